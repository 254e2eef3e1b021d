#include "validate/generate/expand.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <climits>
#include <utility>
#include <vector>

#include "validate/generate/object_fragments.hpp"
#include "validate/generate/write_expressions.hpp"
#include "validate/search/dice.hpp"

namespace pmsc::validate {
namespace {

std::vector<std::string_view> pieces_of(std::string_view text, std::string_view separator) {
  std::vector<std::string_view> pieces;
  while (!text.empty()) {
    const auto end = std::min(text.find(separator), text.size());
    pieces.push_back(text.substr(0, end));
    text.remove_prefix(std::min(end + separator.size(), text.size()));
  }
  return pieces;
}

bool mentions(std::string_view text, std::string_view part) {
  return text.find(part) != std::string_view::npos;
}

/// The traits of a variable, or the facts of a place in the program.
struct Words : UsedNames {
  void set(const std::string& word, bool holds) {
    if (holds) {
      insert(word);
    } else {
      erase(word);
    }
  }

  [[nodiscard]] bool has_all(std::string_view words) const {
    return std::ranges::all_of(pieces_of(words, " "), [&](auto word) { return contains(word); });
  }
};

/// A variable that fragments may use.
struct Datum {
  std::string name;
  Words traits;
  std::string rows;
  std::string columns;
  std::string storage;  ///< Two that may overlap have the same.
};

/// From `NAME & TRAITS & N & M`. Unless it is `writable` or `fixed`, it is as writable as `origin`.
Datum datum_of(std::string_view text, const Datum& origin = {}) {
  auto fields = pieces_of(text, " & ");
  fields.resize(4);
  Datum datum{std::string(fields[0]), {}, std::string(fields[2]), std::string(fields[3])};
  for (const auto trait : pieces_of(fields[1], " ")) datum.traits.emplace(trait);
  datum.storage = datum.traits.contains("writable") ? datum.name : origin.storage;
  if (origin.traits.contains("writable") && !datum.traits.contains("fixed")) {
    datum.traits.emplace("writable");
  }
  return datum;
}

/// A procedure whose call is being written.
struct Callee {
  std::string name;
  std::string home;
  std::vector<std::string> dummies;
  std::vector<std::string> actuals;  ///< Empty for an absent one.
  bool keywords = false;
  bool may_stop = true;
  std::string interface;  ///< The declarations of its dummies.
  std::string opening;
  UnitParts parts;
  std::vector<Datum> given;
};

std::string actuals_of(const Callee& callee) {
  std::vector<std::string> listed;
  bool named = false;
  for (std::size_t a = 0; a < callee.actuals.size(); ++a) {
    named = named || callee.keywords || callee.actuals[a].empty();
    if (callee.actuals[a].empty()) continue;
    listed.push_back((named ? callee.dummies[a] + "=" : "") + callee.actuals[a]);
  }
  if (callee.keywords) std::ranges::reverse(listed);
  return fmt::to_string(fmt::join(listed, ", "));
}

/// All that a fragment depends on. Each fragment changes only its own copy.
struct Surroundings {
  UnitParts* unit = nullptr;
  Words facts;
  std::vector<Datum> reach;
  Datum about;
  std::string fresh;
  std::string generic;
  Callee* callee = nullptr;
  Words* taken = nullptr;  ///< The storage that the call has given away.
  int nesting = 0;
};

struct Pick {
  const Fragment* fragment = nullptr;
  const Datum* about = nullptr;
};

bool suits(const Fragment& fragment, const Datum& datum, const Surroundings& here, bool goes_on) {
  if (fragment.about.empty() || !datum.traits.has_all(fragment.about)) return false;
  const bool gives = mentions(fragment.text, "give:") || mentions(fragment.text, "pass:");
  return goes_on || !gives || here.taken == nullptr || !here.taken->contains(datum.storage);
}

/// Half of the time, one that a fragment around this one has brought in, so that it is used.
const Datum* pick_datum(const std::vector<const Fragment*>& options, const Surroundings& here,
                        Dice& dice) {
  std::vector<const Datum*> all;
  std::vector<const Datum*> near;
  for (const Datum& datum : here.reach) {
    if (std::ranges::none_of(options, [&](auto* one) { return suits(*one, datum, here, false); })) {
      continue;
    }
    all.push_back(&datum);
    if (datum.traits.contains("near")) near.push_back(&datum);
  }
  if (all.empty()) return nullptr;
  return dice.among(!near.empty() && dice.percent(50) ? near : all);
}

Pick pick_fragment(std::string_view rule, const Surroundings& here, bool goes_on, int seed) {
  const Pick simplest{&*std::ranges::find(all_fragments, rule, &Fragment::rule)};
  if (seed == 0) return simplest;
  std::vector<const Fragment*> options;
  for (const Fragment& fragment : all_fragments) {
    if (fragment.rule == rule && here.facts.has_all(fragment.facts)) options.push_back(&fragment);
  }
  Dice dice(static_cast<std::uint64_t>(seed));
  const Datum* datum = goes_on ? &here.about : pick_datum(options, here, dice);
  std::vector<Pick> tickets;
  for (const Fragment* fragment : options) {
    const bool general = fragment->about.empty();
    if (!general && (datum == nullptr || !suits(*fragment, *datum, here, goes_on))) continue;
    tickets.insert(tickets.end(), fragment->weight, {fragment, general ? nullptr : datum});
  }
  return tickets.empty() ? simplest : dice.among(tickets);
}

class Expander {
 public:
  Expander(const IdiomSite& where, Additions& additions) : where_(where), additions_(additions) {}

  /// The choices of a fragment: its holes take the parts in turn.
  struct Choices {
    const Term& term;
    std::size_t used = 0;
  };

  std::string statements(std::string_view text, Surroundings& here, Choices& choices) {
    std::vector<std::string> made;
    for (const auto statement : pieces_of(text, ";")) {
      const auto colon = statement.find_first_not_of("abcdefghijklmnopqrstuvwxyz");
      if (colon != std::string_view::npos && statement[colon] == ':') {
        obey(statement.substr(0, colon), fill(statement.substr(colon + 1), here, choices), here);
      } else if (auto filled = fill(statement, here, choices); !filled.empty()) {
        made.push_back(std::move(filled));
      }
    }
    return fmt::to_string(fmt::join(made, ";"));
  }

 private:
  std::string fill(std::string_view text, Surroundings& here, Choices& choices) {
    std::string filled;
    for (auto open = text.find('{'); open != std::string_view::npos; open = text.find('{')) {
      const auto close = text.find('}', open);
      filled += text.substr(0, open);
      filled += hole(text.substr(open + 1, close - open - 1), here, choices);
      text.remove_prefix(close + 1);
    }
    return filled.append(text);
  }

  std::string hole(std::string_view name, Surroundings& here, Choices& choices) {
    constexpr std::size_t own_dummies_of_recursion = 3;
    if (name == "d") return here.fresh;
    if (name == "v") return here.about.name;
    if (name == "n") return here.about.rows;
    if (name == "m") return here.about.columns;
    if (name == "g") return here.generic;
    if (name == "f") return here.callee->name;
    if (name.size() == 1) return where_.hole(name[0]);
    if (name == "actuals") return actuals_of(*here.callee);
    if (name == "dummies") return fmt::to_string(fmt::join(here.callee->dummies, ", "));
    if (name == "others") {
      std::string others;
      const auto& dummies = here.callee->dummies;
      for (auto d = own_dummies_of_recursion; d < dummies.size(); ++d) others += ", " + dummies[d];
      return others;
    }
    const Term choice = part_of_choice(choices.term, choices.used++);
    const bool marked = name[0] == '+' || name[0] == '-';
    std::string text = expand(name.substr(marked ? 1 : 0), here, name[0] == '+', choice);
    return name[0] == '-' ? "" : text;
  }

  std::string expand(std::string_view rule, Surroundings here, bool goes_on, const Term& choice) {
    constexpr int most_nesting = 2;
    if (here.nesting >= most_nesting) here.facts.erase("room");
    if (here.callee != nullptr) {
      here.facts.set("interface", here.callee->home != "external");
      here.facts.set("contained", here.callee->home == "internal");
      here.facts.set("modular", here.callee->home == "module");
    }
    const auto [fragment, about] = pick_fragment(rule, here, goes_on, choice.a);
    const std::string_view text = fragment->text;
    if (fragment->facts.starts_with("room")) ++here.nesting;
    if (!goes_on) {
      here.about = about == nullptr ? Datum{} : *about;
      if (mentions(text, "{d}") || mentions(text, "{+"))
        here.fresh = fmt::format("d{}", ++additions_.names);
    }
    Choices choices{choice};
    const auto bar = text.find('|');
    if (bar == std::string_view::npos) return statements(text, here, choices);

    // A procedure that is an argument may run at any time in the call. So it competes with the
    // other arguments for storage, and its own callees reach no global.
    const bool is_argument = here.taken != nullptr;
    Words taken;
    Callee callee{.name = fmt::format("@f{}", ++additions_.names), .may_stop = !is_argument};
    if (!is_argument) here.taken = &taken;
    here.callee = &callee;
    std::string call = statements(text.substr(0, bar), here, choices);
    for (const Datum& datum : here.reach) {
      if (is_argument || !datum.traits.contains("global")) continue;
      if (!taken.contains(datum.storage)) callee.given.push_back(datum);
    }
    define(text.substr(bar + 1), here, choices);
    return call;
  }

  /// Writes the callee, puts it in its home, and tells the caller of it.
  void define(std::string_view text, const Surroundings& caller, Choices& choices) {
    Callee& callee = *caller.callee;
    const bool internal = callee.home == "internal";
    Surroundings inside = caller;
    inside.unit = &callee.parts;
    inside.reach = callee.given;
    inside.taken = nullptr;
    for (const char* fact : {"root", "looping"}) inside.facts.erase(fact);
    inside.facts.insert({"callee", "outer"});
    if (!callee.may_stop) inside.facts.erase("stops");
    inside.facts.set("host", !internal);
    if (!internal) inside.facts.set("in_module", callee.home == "module");
    const std::string body = statements(text, inside, choices);
    const auto end_of_heading = body.find(';');
    const std::string heading = body.substr(0, end_of_heading);
    const bool is_function = mentions(heading, "function");
    const char* kind = is_function ? "function" : "subroutine";
    const bool has_own = mentions(body, "own");
    const UnitParts& parts = callee.parts;
    const std::string definition =
        fmt::format("{};{}{}{}{}{}{}{};{}{}end {};", heading,
                    parts.uses_module && !inside.facts.contains("in_module") ? "use @m;" : "",
                    callee.interface, has_own ? "real(8) own;" : "", parts.declarations,
                    has_own ? "own = 1;" : "", callee.opening, body.substr(end_of_heading + 1),
                    parts.contained.empty() ? "" : "contains;", parts.contained, kind);
    UnitParts& outer = *caller.unit;
    if (internal) {
      outer.contained += definition;
    } else if (callee.home == "module") {
      outer.uses_module = true;
      additions_.module_procedures += definition;
    } else {
      additions_.externals += definition;
      outer.declarations +=
          callee.home == "declared"
              ? fmt::format("interface;{};{}{}end {};end interface;", heading, callee.interface,
                            is_function ? "real(8) own;" : "", kind)
              : fmt::format("{}external :: {};", is_function ? "real(8), " : "", callee.name);
    }
  }

  void obey(std::string_view directive, const std::string& text, Surroundings& here) {
    if (directive == "declare") {
      here.unit->declarations += text + ";";
    } else if (directive == "export") {
      additions_.module_declarations += text + ";";
    } else if (directive == "define") {
      additions_.module_procedures += text + ";";
    } else if (directive == "types") {
      if (std::exchange(additions_.has_types, true)) return;
      here.unit->uses_module = true;
      additions_.module_declarations += object_declarations;
      additions_.module_procedures += object_procedures;
    } else if (directive == "let") {
      here.about = datum_of(text, here.about);
      here.reach.push_back(here.about);
      here.reach.back().traits.emplace("near");
    } else if (directive == "fact") {
      here.facts.insert(text);
    } else if (directive == "unfact") {
      here.facts.erase(text);
    } else if (directive == "generic") {
      here.generic = text;
    } else if (directive == "pure") {
      here.facts.erase("effects");
      for (Datum& datum : here.reach) datum.traits.erase("writable");
    } else {
      tell_callee(directive, text, here);
    }
  }

  static void tell_callee(std::string_view directive, const std::string& text, Surroundings& here) {
    Callee& callee = *here.callee;
    if (directive == "home") callee.home = text;
    if (directive == "keywords") callee.keywords = true;
    if (directive == "copies") callee.may_stop = false;
    if (directive == "use") callee.parts.uses_module = true;
    if (directive == "dummy") callee.interface += text + ";";
    if (directive == "local") callee.parts.declarations += text + ";";
    if (directive == "first") callee.opening += text + ";";
    if (directive == "freeze") callee.given.back().traits.erase("writable");
    if (directive == "pass") {
      callee.dummies.push_back(text.substr(0, text.find('=')));
      callee.actuals.push_back(text.substr(text.find('=') + 1));
    }
    if (directive == "give") {
      here.taken->insert(here.about.storage);
      Datum& datum = callee.given.emplace_back(datum_of(text, here.about));
      datum.storage = datum.name;
      datum.traits.emplace("hosted");
    }
  }

  const IdiomSite& where_;
  Additions& additions_;
};

/// The idiom's own place comes last, and is near, since the routine's other statements use it.
std::vector<Datum> reach_of_routine(const IdiomSite& where, const Words& facts) {
  const std::string place = where.hole('p');
  const std::string storage = place.substr(0, place.find('('));
  std::vector<Datum> reach;
  for (const Reachable& each : reachables) {
    if (!facts.has_all(each.feature)) continue;
    Datum& datum = reach.emplace_back(datum_of(each.variable));
    datum.storage = each.storage;
    if (datum.storage == storage) datum.traits.emplace("near");
  }
  if (!where.index.empty()) reach.push_back({where.index, {{"integer"}}, "", "", where.index});
  reach.push_back(datum_of(place + " & scalar writable near"));
  reach.back().storage = storage;
  return reach;
}

}  // namespace

Term part_of_choice(const Term& choice, std::size_t n) {
  if (n < choice.parts.size()) return choice.parts[n];
  const auto seed = core::mix(static_cast<std::uint64_t>(choice.a), n) % INT_MAX;
  return {Shape::choice, {}, choice.a == 0 ? 0 : static_cast<int>(seed) + 1};
}

std::string expand_idiom(std::string_view statements, const Term& choice, const IdiomSite& where,
                         const Sketch& sketch, Additions& additions) {
  Surroundings here{.unit = &additions.routine};
  here.facts.insert({"root", "room", "effects", "stops", "host"});
  if (where.index.empty()) here.facts.emplace("outer");
  if (!sketch.initialised) here.facts.emplace("undefined");
  for (const Feature feature : sketch.features) {
    here.facts.emplace(feature_names.at(static_cast<std::size_t>(feature)));
  }
  if (choice.a != 0) here.reach = reach_of_routine(where, here.facts);
  Expander::Choices choices{choice};
  return Expander(where, additions).statements(statements, here, choices);
}

}  // namespace pmsc::validate
