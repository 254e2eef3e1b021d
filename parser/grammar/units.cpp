#include "parser/grammar/units.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <optional>
#include <utility>

#include "core/budget.hpp"
#include "parser/grammar/grammar.hpp"

namespace pmsc::parser::syntax {
namespace {

struct Construct {
  Tag opening;
  Tag closing;
  std::string_view keyword;
};

constexpr std::array<Construct, 9> constructs{{
    {Tag::if_then, Tag::end_if, "IF"},
    {Tag::do_loop, Tag::end_do, "DO"},
    {Tag::select_case, Tag::end_select, "SELECT"},
    {Tag::where, Tag::end_where, "WHERE"},
    {Tag::forall, Tag::end_forall, "FORALL"},
    {Tag::block, Tag::end_block, "BLOCK"},
    {Tag::associate, Tag::end_other, "ASSOCIATE"},
    {Tag::select_type, Tag::end_select, "SELECT"},
    {Tag::other_construct, Tag::end_other, "CRITICAL"},
}};

const Construct* opened_by(const Node& statement) {
  const bool selects =
      statement.is(Tag::other_construct) && statement[1].text.starts_with("select");
  const Tag tag = selects ? Tag::select_case : statement.tag;
  const auto* found = std::find_if(constructs.begin(), constructs.end(),
                                   [&](const Construct& c) { return c.opening == tag; });
  return found == constructs.end() ? nullptr : found;
}

/// The tag of the statement that opens the construct which `arm` goes on with.
Tag owner_of(const Node& arm) {
  if (arm.is(Tag::else_if) || arm.is(Tag::else_arm)) return Tag::if_then;
  if (arm.is(Tag::case_arm)) return Tag::select_case;
  if (arm.is(Tag::type_guard)) return Tag::select_type;
  return arm.is(Tag::else_where) ? Tag::where : Tag::absent;
}

bool ends_body(const Node& statement) {
  return statement.is(Tag::end_unit) || statement.is(Tag::contains) ||
         owner_of(statement) != Tag::absent ||
         std::any_of(constructs.begin(), constructs.end(),
                     [&](const Construct& c) { return statement.is(c.closing); });
}

bool is_last_arm(const Node& arm) {
  return arm.is(Tag::else_arm) || (arm.is(Tag::else_where) && !arm[0].present());
}

void check_construct_name(const Node& opening, const Node& other) {
  const Node& given = other.children.back();
  if (!given.present() || given.text == opening[0].text) return;
  invalid(given, opening[0].present()
                     ? fmt::format("expected the construct name '{}'", opening[0].text)
                     : "expected no name here, since the construct has none");
}

std::string_view keyword_of(Unit::Kind kind) {
  constexpr std::array<std::string_view, 5> keywords{"program", "module", "blockdata", "subroutine",
                                                     "function"};
  return keywords.at(static_cast<std::size_t>(kind));
}

class Nester {
 public:
  Nester(ParsedFile& file, bool preprocessed)
      : file_(file), lines_(file.lines), preprocessed_(preprocessed) {}

  std::vector<Unit> units() {
    std::vector<Unit> all;
    try {
      while (peek(Place::between_units) != nullptr) all.push_back(unit());
    } catch (const Error& error) {
      check_budget_now();
      // A statement that was left out may be why the others do not nest.
      const Diagnostic first = first_unparsed_.value_or(error.diagnostic());
      throw Error(absent_ ? excused(first, *absent_) : first);
    }
    return all;
  }

 private:
  const Node* peek(Place place = Place::in_unit) {
    while (!ahead_ && next_ < lines_.size()) read(lines_[next_++], place);
    return ahead_ ? &*ahead_ : nullptr;
  }

  /// Makes the line the statement ahead, or else a gap in the open unit.
  void read(const Line& line, Place place) {
    if (line.clean.unread) {
      if (!absent_) absent_ = *line.clean.unread;
      if (!open_.empty()) return open_.back()->gaps.push_back(gap_of_include(line));
      if (!header_) header_ = Gap{Gap::Kind::header, *line.clean.unread};
      return;
    }
    try {
      std::vector<Gap> macros = gaps_of_macros(line, preprocessed_, file_.missing);
      ahead_ = parse_statement(line, place);
      if (!open_.empty()) note_gaps(*open_.back(), std::move(macros));
    } catch (const Error& error) {
      if (open_.empty() || error.diagnostic().line == 0) throw;
      note_unparsed(line, error.diagnostic());
    }
  }

  void note_gaps(Unit& unit, std::vector<Gap> macros) {
    unit.gaps.insert(unit.gaps.end(), macros.begin(), macros.end());
    const bool in_construct = std::cmp_greater(depth_, open_.size());
    if (!in_construct &&
        (ahead_->is(Tag::use) || ahead_->is(Tag::implicit_none) || ahead_->is(Tag::implicit))) {
      for (Gap& gap : unit.gaps) {
        if (gap.kind == Gap::Kind::include) gap.kind = Gap::Kind::environment;
      }
    } else if (std::optional<Gap> gap = gap_of_declaration(*ahead_)) {
      // An ENTRY is a name of the module around its unit.
      if (gap->kind == Gap::Kind::statement && open_.size() > 1) {
        open_[open_.size() - 2]->gaps.push_back({Gap::Kind::name, gap->reason, gap->names});
      }
      unit.gaps.push_back(*std::move(gap));
      ahead_.reset();
    }
  }

  void note_unparsed(const Line& line, Diagnostic reason) {
    constexpr int most_unparsed = 1'000;
    if (!first_unparsed_) first_unparsed_ = reason;
    if (++unparsed_ > most_unparsed) throw Error(reason);
    for (const Unit* unit : open_) {
      for (const Gap& gap : unit->gaps) {
        if (gap.kind >= Gap::Kind::header) reason = excused(std::move(reason), gap.reason);
      }
    }
    if (!file_.fault && reason.fault != Fault::unsupported) file_.fault = reason;
    open_.back()->gaps.push_back({Gap::Kind::statement, reason, names_declared_by(line)});
  }

  /// With a gap in it, a body may not nest. What follows the point where it fails is passed over.
  void read_body(Unit& unit) {
    const auto has_gap = [&] {
      return std::ranges::any_of(unit.gaps, [](const Gap& gap) {
        return gap.kind == Gap::Kind::statement || gap.kind == Gap::Kind::include;
      });
    };
    const std::size_t open = open_.size();
    const int depth = depth_;
    try {
      while (peek() != nullptr && !ends_body(*peek())) unit.body.push_back(item());
    } catch (const Error&) {
      if (!has_gap() || unit.kind == Unit::Kind::module || open_.size() != open) throw;
      depth_ = depth;
    }
    if (!has_gap() || unit.kind == Unit::Kind::module) return;
    while (peek() != nullptr && !sees(Tag::contains) && !sees(Tag::end_unit)) take();
  }

  bool sees(Tag tag, Place place = Place::in_unit) {
    const Node* next = peek(place);
    return next != nullptr && next->is(tag);
  }

  Node take() {
    check_budget();
    Node statement = *std::exchange(ahead_, std::nullopt);
    last_label_ = label_of(statement);
    last_line_ = last_line(statement);
    return statement;
  }

  void descend(const Node& statement) {
    if (++depth_ <= max_construct_depth) return;
    throw Error(
        Fault::limit, position(statement),
        fmt::format("constructs are nested deeper than the limit of {}", max_construct_depth),
        "Each ELSE IF and each CASE counts as a level. Split the routine.");
  }

  Unit unit() {
    Unit result;
    result.position = position(*peek());
    descend(*peek());
    read_heading(result);
    if (header_) result.gaps.push_back(*header_);
    open_.push_back(&result);
    read_body(result);
    if (sees(Tag::contains)) {
      take();
      while (sees(Tag::procedure, Place::in_interface) || sees(Tag::module_procedure)) {
        result.contained.push_back(unit());
      }
    }
    read_end(result);
    open_.pop_back();
    --depth_;
    return result;
  }

  void read_heading(Unit& unit) {
    switch (peek()->tag) {
      case Tag::procedure:
        unit.heading = take();
        unit.kind =
            unit.heading[1].text == "function" ? Unit::Kind::function : Unit::Kind::subroutine;
        unit.name = unit.heading[2].text;
        return;
      case Tag::module_procedure:
        unit.kind = Unit::Kind::subroutine;
        break;
      case Tag::module:
      case Tag::submodule:
        unit.kind = Unit::Kind::module;
        break;
      case Tag::block_data:
        unit.kind = Unit::Kind::block_data;
        break;
      case Tag::program:
        break;
      default:
        unit.name = "main";
        return;
    }
    unit.heading = take();
    unit.name = unit.heading[0].text;
  }

  void read_end(Unit& unit) {
    const std::string what = fmt::format("{} '{}'", keyword_of(unit.kind), unit.name);
    if (peek() == nullptr) {
      throw Error(Fault::invalid, unit.position, fmt::format("expected an END for {}", what));
    }
    if (!sees(Tag::end_unit)) {
      invalid(*peek(), ends_body(*peek())
                           ? "this statement belongs to no construct that is open"
                           : fmt::format("expected a procedure or the END of {}", what));
    }
    unit.end = take();
    if (unit.heading.is(Tag::submodule) || unit.heading.is(Tag::module_procedure)) return;
    if ((unit.end[0].present() && squeezed(unit.end[0]) != keyword_of(unit.kind)) ||
        (unit.end[1].present() && unit.end[1].text != unit.name)) {
      invalid(unit.end, fmt::format("expected the END of {}", what));
    }
  }

  /// Reads up to the end of an arm, or through the statement labelled `terminal`.
  std::vector<Item> body(int terminal) {
    std::vector<Item> items;
    while (peek() != nullptr && !ends_body(*peek())) {
      items.push_back(item());
      if (terminal != 0 && last_label_ == terminal) break;
    }
    return items;
  }

  Item item() {
    Item result{take()};
    const int outer_depth = depth_;
    if (result.node.is(Tag::interface)) {
      read_interface(result);
    } else if (result.node.is(Tag::type_definition)) {
      read_type_definition(result);
    } else if (const Construct* construct = opened_by(result.node)) {
      read_construct(result, *construct);
    }
    depth_ = outer_depth;
    result.end_line = last_line_;
    return result;
  }

  void read_construct(Item& item, const Construct& construct) {
    const Node& head = item.node;
    descend(head);
    const int terminal = head.is(Tag::do_loop) && head[1].present() ? label_value(head[1]) : 0;
    item.body = body(terminal);
    if (terminal != 0 && !item.body.empty() && last_label_ == terminal) return;
    while (peek() != nullptr && owner_of(*peek()) == head.tag) {
      if (!item.arms.empty() && is_last_arm(item.arms.back().head)) break;
      Node arm = take();
      check_construct_name(head, arm);
      if (!arm.is(Tag::else_arm)) descend(arm);
      item.arms.push_back({std::move(arm), body(0)});
    }
    if (!sees(construct.closing) || (terminal != 0 && label_of(*peek()) != terminal)) {
      report_unclosed(head, construct, terminal);
    }
    item.end = take();
    check_construct_name(head, item.end);
  }

  [[noreturn]] void report_unclosed(const Node& head, const Construct& construct, int terminal) {
    const std::string wanted = terminal != 0 ? fmt::format("a statement labelled {}", terminal)
                                             : fmt::format("END {}", construct.keyword);
    const std::string limit =
        peek() == nullptr ? "the end of the file" : fmt::format("line {}", position(*peek()).line);
    invalid(head, fmt::format("this {} is not closed: expected {} before {}", construct.keyword,
                              wanted, limit));
  }

  void read_interface(Item& item) {
    while (!sees(Tag::end_interface, Place::in_interface)) {
      if (sees(Tag::procedure)) {
        item.interfaces.push_back(unit());
      } else if (sees(Tag::module_procedure)) {
        item.body.push_back({take()});
      } else {
        invalid(peek() != nullptr ? *peek() : item.node, "expected a procedure or END INTERFACE");
      }
    }
    item.end = take();
  }

  void read_type_definition(Item& item) {
    while (!sees(Tag::end_type, Place::in_type)) {
      if (!sees(Tag::declaration) && !sees(Tag::binding) && !sees(Tag::ignored)) {
        if (peek() == nullptr || ends_body(*peek())) {
          invalid(item.node, "this TYPE is not closed: expected END TYPE");
        }
        invalid(*peek(), "expected a component, a binding or END TYPE");
      }
      item.body.push_back({take()});
    }
    item.end = take();
  }

  ParsedFile& file_;
  const std::vector<Line>& lines_;
  bool preprocessed_;
  std::vector<Unit*> open_;
  std::optional<Gap> header_;
  std::optional<Diagnostic> absent_;  ///< The first included file that was not read.
  std::optional<Diagnostic> first_unparsed_;
  int unparsed_ = 0;
  std::size_t next_ = 0;
  std::optional<Node> ahead_;
  int last_label_ = 0;
  int last_line_ = 0;
  int depth_ = 0;
};

}  // namespace

std::unique_ptr<const ParsedFile> parse_file(ScannedFile scanned) {
  auto file = std::make_unique<ParsedFile>();
  file->sources = std::move(scanned.sources);
  file->lines.reserve(scanned.statements.size());
  int offset = 0;
  for (StatementText& statement : scanned.statements) {
    const int length = static_cast<int>(statement.text.size());
    file->lines.push_back({std::move(statement), offset});
    offset += length + 1;
  }
  file->missing = std::move(scanned.missing);
  file->units = Nester(*file, scanned.preprocessed).units();
  return file;
}

}  // namespace pmsc::parser::syntax
