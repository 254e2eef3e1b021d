#include "validate/generate/write_statements.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <map>
#include <sstream>
#include <utility>

#include "validate/generate/idioms.hpp"
#include "validate/generate/strided.hpp"

namespace pmsc::validate {
namespace {

class StatementWriter {
 public:
  StatementWriter(const Sketch& sketch, ExpressionWriter& expressions, Additions& additions)
      : sketch_(sketch), expressions_(expressions), additions_(additions) {}

  std::vector<Line> lines() && {
    block(sketch_.body);
    return std::move(lines_);
  }

 private:
  struct OpenBlock {
    std::size_t size = 0;
    std::size_t current = 0;
    std::map<std::size_t, int> labels;  ///< By the statement that they precede.
  };

  struct OpenLoop {
    bool is_do = true;  ///< Else it is made of GOTOs, and so are its EXIT and CYCLE.
    std::string name;
    int again = 0;  ///< Labels, 0 until they are needed.
    int after = 0;
  };

  template <typename... Parts>
  void put(fmt::format_string<Parts...> pattern, Parts&&... parts) {
    lines_.push_back({fmt::format(pattern, std::forward<Parts>(parts)...), indent_});
  }

  void put_label(int label) {
    if (label != 0) lines_.push_back({"continue", indent_, label});
  }

  int needed(int& label) { return label != 0 ? label : label = last_label_ += 10; }
  std::string text(const Term& term) { return expressions_.text(term, spot_); }
  std::string place(const Term& term) { return expressions_.place(term, spot_); }

  void block(const Term& term) {
    ++indent_;
    blocks_.push_back({term.parts.size()});
    for (std::size_t at = 0; at < term.parts.size(); ++at) {
      blocks_.back().current = at;
      const int label = blocks_.back().labels[at];
      const auto first = lines_.size();
      statement(term.parts[at]);
      // Only a jump from an earlier statement sets a label, and this line has none of its own.
      if (label != 0) lines_[first].label = label;
    }
    put_label(blocks_.back().labels[term.parts.size()]);
    blocks_.pop_back();
    --indent_;
  }

  void statement(const Term& term) {
    switch (term.shape) {
      case Shape::assign_flag:
        return put("{} = {}", expressions_.name("flag"), text(term.parts[0]));
      case Shape::branch:
        return branch(term);
      case Shape::counted:
        return counted(term);
      case Shape::repeat:
        return repeat(term);
      case Shape::jump:
        return jump(term);
      case Shape::select:
        return select(term);
      case Shape::array_assign:
        return array_assign(term.parts[0], term.parts[2], term.a == 0 ? &term.parts[1] : nullptr);
      case Shape::where:
        return where(term);
      case Shape::concurrent:
        return concurrent(term);
      case Shape::idiom:
        return idiom(term);
      case Shape::call:
        return call(term);
      case Shape::transfer:
        return transfer(term);
      default:
        return put("{} = {}", place(term.parts[0]), text(term.parts[1]));
    }
  }

  static bool fits_in_logical_if(const Term& block) {
    if (block.parts.size() != 1) return false;
    const Shape shape = block.parts.front().shape;
    return shape <= Shape::assign_flag || shape == Shape::jump || shape >= Shape::call;
  }

  void branch(const Term& term) {
    const auto test = text(term.parts[0]);
    if (term.a != 0 && term.parts[2].parts.empty() && fits_in_logical_if(term.parts[1])) {
      statement(term.parts[1].parts.front());
      lines_.back().text.insert(0, fmt::format("if ({}) ", test));
      return;
    }
    put("if ({}) then", test);
    block(term.parts[1]);
    const Term* rest = &term.parts[2];
    while (rest->parts.size() == 1 && rest->parts.front().shape == Shape::branch) {
      const Term& next = rest->parts.front();
      put("else if ({}) then", text(next.parts[0]));
      block(next.parts[1]);
      rest = &next.parts[2];
    }
    if (!rest->parts.empty()) {
      put("else");
      block(*rest);
    }
    put("end if");
  }

  OpenLoop loop_body(const Term& body, const std::string& variable, OpenLoop loop) {
    loops_.push_back(std::move(loop));
    spot_.indices.push_back(variable);
    block(body);
    spot_.indices.pop_back();
    loop = std::move(loops_.back());
    loops_.pop_back();
    return loop;
  }

  void end_do(const OpenLoop& loop, std::size_t head) {
    if (loop.name.empty()) return put("end do");
    lines_[head].text.insert(0, loop.name + ": ");
    put("end do {}", loop.name);
  }

  void counted(const Term& term) {
    const auto variable = expressions_.name(index_name(spot_.indices.size()));
    const Term& step = term.parts[2];
    const auto stride = step == Term{Shape::number, {}, 1} ? "" : ", " + text(step);
    const auto head = lines_.size();
    put("do {} = {}, {}{}", variable, text(term.parts[0]), text(term.parts[1]), stride);
    OpenLoop loop = loop_body(term.parts[3], variable, {});
    if (term.a == 0 || !loop.name.empty()) return end_do(loop, head);
    lines_[head].text.insert(2, fmt::format(" {}", needed(loop.after)));
    put_label(loop.after);
  }

  /// A counter bounds the turns, and stands for the loop's variable.
  void repeat(const Term& term) {
    const auto form = static_cast<RepeatForm>(term.a);
    const auto counter = expressions_.name(fmt::format("it{}", spot_.indices.size() + 1));
    spot_.indices.push_back(counter);
    const auto test = text(term.parts[0]);
    spot_.indices.pop_back();
    const auto in_time = expressions_.relation(1, counter, fmt::to_string(term.b + 2));
    const auto go_on =
        form == RepeatForm::unbounded ? test : fmt::format("{} .and. ({})", in_time, test);
    put("{} = 0", counter);
    if (form == RepeatForm::test_at_foot || form == RepeatForm::test_at_head) {
      return repeat_by_jumps(term, counter, go_on);
    }
    const auto head = lines_.size();
    put("do{}", form == RepeatForm::bare_do ? "" : fmt::format(" while ({})", go_on));
    ++indent_;
    if (form == RepeatForm::bare_do) put("if (.not. ({})) exit", go_on);
    put("{0} = {0} + 1", counter);
    --indent_;
    end_do(loop_body(term.parts[1], counter, {}), head);
  }

  void repeat_by_jumps(const Term& term, const std::string& counter, const std::string& go_on) {
    const bool at_head = static_cast<RepeatForm>(term.a) == RepeatForm::test_at_head;
    OpenLoop loop{.is_do = false};
    int top = 0;
    put_label(needed(top));
    if (at_head) {
      loop.again = top;
      put("if (.not. ({})) goto {}", go_on, needed(loop.after));
    }
    put("{0} = {0} + 1", counter);
    loop = loop_body(term.parts[1], counter, loop);
    if (at_head) {
      put("goto {}", top);
    } else {
      put_label(loop.again);
      put("if ({}) goto {}", go_on, top);
    }
    put_label(loop.after);
  }

  /// `reach` chooses one of the blocks that are open, and how many of its statements to skip.
  int label_ahead(int reach) {
    const auto levels = std::min<std::size_t>(reach % 4 == 3 ? 0 : reach % 4, blocks_.size() - 1);
    auto& open = blocks_[blocks_.size() - 1 - levels];
    const auto skipped = static_cast<std::size_t>((reach / 4 + 1) % 3);
    return needed(open.labels[std::min(open.current + 1 + skipped, open.size)]);
  }

  void jump(const Term& term) {
    const auto form = static_cast<JumpForm>(term.a);
    if (form == JumpForm::leave) return put("return");
    if (form == JumpForm::stop) return put("stop");
    if (form < JumpForm::leave && !loops_.empty()) return leave_turn(form, term.b);
    if (form <= JumpForm::forward) return put("goto {}", label_ahead(term.b));
    const std::array labels{label_ahead(term.b), label_ahead(term.b + 4), label_ahead(term.b + 9)};
    if (form == JumpForm::computed) {
      return put("goto ({}), {}", fmt::join(labels, ", "), text(term.parts[0]));
    }
    put("if ({} - 2) {}", text(term.parts[0]), fmt::join(labels, ", "));
  }

  void leave_turn(JumpForm form, int reach) {
    const bool exit = form == JumpForm::exit;
    auto& loop = loops_[loops_.size() - 1 - (reach % loops_.size())];
    if (!loop.is_do) return put("goto {}", needed(exit ? loop.after : loop.again));
    if (reach != 0 && loop.name.empty()) loop.name = fmt::format("loop{}", ++names_);
    put("{}{}", exit ? "exit" : "cycle", reach == 0 ? "" : " " + loop.name);
  }

  void select(const Term& term) {
    constexpr std::array<std::array<const char*, 3>, select_forms> cases{{
        {"(1)", "(2)", "default"},
        {"(:1)", "(2:3)", "(4:)"},
        {"(0, 2)", "default", "(3:4, 1)"},
        {"(3)", "(-1:1)", "(5)"},
    }};
    put("select case ({})", text(term.parts[0]));
    for (std::size_t arm = 0; arm < 3; ++arm) {
      if (term.parts[arm + 1].parts.empty()) continue;
      put("case {}", cases.at(term.a).at(arm));
      block(term.parts[arm + 1]);
    }
    put("end select");
  }

  void array_assign(const Term& target, const Term& value, const Term* length) {
    const Spot spot = array_spot(spot_, length);
    put("{} = {}", expressions_.section(target, spot, true), expressions_.text(value, spot));
  }

  void where(const Term& term) {
    const Term* length = &term.parts[1];
    const Spot spot = array_spot(spot_, length);
    const auto mask = expressions_.relation(0, expressions_.section(term.parts[0], spot),
                                            expressions_.text(term.parts[2], spot));
    if (term.a == 0) {
      array_assign(term.parts[3], term.parts[4], length);
      lines_.back().text.insert(0, fmt::format("where ({}) ", mask));
      return;
    }
    put("where ({})", mask);
    array_assign(term.parts[3], term.parts[4], length);
    ++lines_.back().indent;
    put("elsewhere");
    array_assign(term.parts[0], term.parts[5], length);
    ++lines_.back().indent;
    put("end where");
  }

  /// Each iteration writes its own cell. One of a DO CONCURRENT may not read another's, but
  /// the mask may.
  void concurrent(const Term& term) {
    const Term cell = ExpressionWriter::as_element(term.parts[0], true);
    const auto variable = expressions_.name(fmt::format("ix{}", spot_.indices.size() + 1));
    Spot spot = spot_;
    spot.pure = true;
    spot.shielded = cell.a;
    const auto target =
        fmt::format("{}({} + {}{})", expressions_.name(array_names.at(cell.a)),
                    expressions_.text(cell.parts[0], spot), variable,
                    cell.a == matrix ? ", " + expressions_.text(cell.parts[1], spot) : "");
    auto header = fmt::format("{} = 1:{}", variable, expressions_.text(term.parts[1], spot));
    spot.indices.push_back(variable);
    spot.shielded = -1;
    if (term.b != 0) header += ", " + expressions_.text(term.parts[3], spot);
    if (term.a == 0) spot.shielded = cell.a;
    const auto value = expressions_.text(term.parts[2], spot);
    if (term.a != 0) return put("forall ({}) {} = {}", header, target, value);
    put("do concurrent ({})", header);
    put("{0} = {0} + {1}", target, value);
    ++lines_.back().indent;
    put("end do");
  }

  void idiom(const Term& term) {
    std::map<char, int> labels;
    const auto hole = [&](char letter) {
      if (letter == 'p') return place(term.parts[0]);
      if (letter == 'e') return expressions_.factor(term.parts[1], spot_);
      if (letter == 'i') return expressions_.factor(term.parts[2], spot_);
      if (letter == 't') return text(term.parts[3]);
      if (letter == 'j' || letter == 'h') return expressions_.name(letter == 'j' ? "j0" : "j1");
      return fmt::to_string(needed(labels[letter]));
    };
    const IdiomSite where{hole, spot_.indices.empty() ? "" : spot_.indices.back()};
    const Idiom& chosen = idioms.at(term.a);
    const auto filled =
        chosen.kind == Idiom::Kind::strided
            ? strided::idiom_text(chosen.feature, term.parts[4], where, additions_)
            : expand_idiom(chosen.statements, term.parts[4], where, sketch_, additions_);
    expressions_.name_variables_in(filled);
    for (Line& line : split_lines(filled, indent_)) lines_.push_back(std::move(line));
  }

  void call(const Term& term) {
    const Term element = ExpressionWriter::as_element(term.parts[0], true);
    const auto array = term.a == 0 ? text(element) : expressions_.name(array_names.at(element.a));
    put("call mist({}, {})", array, expressions_.name(scalar_names[0]));
  }

  void transfer(const Term& term) {
    const Spot spot = array_spot(spot_, &term.parts[1]);
    if (term.a == 0) return put("print *, {}", place(term.parts[0]));
    if (term.a == 1) return put("write (*, *) {}", expressions_.section(term.parts[0], spot));
    if (term.a == 3) return put("read (*, *) {}", place(term.parts[0]));
    Spot implied = spot_;
    implied.indices.push_back(expressions_.name(index_name(spot_.indices.size())));
    const Term element = ExpressionWriter::as_element(term.parts[0], true);
    put("{} (*, *) ({}, {} = 1, {})", term.a == 2 ? "write" : "read",
        expressions_.text(element, implied), implied.indices.back(), text(term.parts[1]));
  }

  const Sketch& sketch_;
  ExpressionWriter& expressions_;
  Additions& additions_;
  Spot spot_;
  std::vector<Line> lines_;
  std::vector<OpenBlock> blocks_;
  std::vector<OpenLoop> loops_;
  int indent_ = 0;
  int last_label_ = 0;
  int names_ = 0;
};

bool opens_construct(std::string_view text) {
  const auto has = [&](std::string_view part) { return text.find(part) != std::string_view::npos; };
  if (text.starts_with("where") || text.starts_with("forall")) return !has(") = ");
  if (text.starts_with("do ")) return text[3] > '9';
  return !text.starts_with("end ") &&
         (text.ends_with(" then") || text.ends_with("block") || text.starts_with("select") ||
          text.starts_with("interface") || text.starts_with("associate") ||
          text.starts_with("type @") || text.starts_with("type,") || text == "module @m" ||
          has("subroutine ") || has("function ") || text.starts_with("module procedure @e"));
}

}  // namespace

std::vector<Line> split_lines(std::string_view statements, int indent) {
  std::vector<Line> lines;
  std::istringstream list{std::string(statements)};
  for (std::string text; std::getline(list, text, ';');) {
    const auto start = text.find_first_not_of("0123456789 ");
    const int label = start == 0 ? 0 : std::stoi(text);
    text.erase(0, start);
    const bool divides = text.starts_with("else") || text.starts_with("case") ||
                         text == "contains" || text.starts_with("type is") ||
                         text.starts_with("class ");
    if (divides || text.starts_with("end ")) --indent;
    lines.push_back({text, indent, label});
    if (divides || opens_construct(text)) ++indent;
  }
  return lines;
}

std::vector<Line> statement_lines(const Sketch& sketch, ExpressionWriter& expressions,
                                  Additions& additions) {
  return StatementWriter(sketch, expressions, additions).lines();
}

}  // namespace pmsc::validate
