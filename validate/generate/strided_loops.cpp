#include <fmt/format.h>

#include <algorithm>
#include <optional>

#include "core/text/characters.hpp"
#include "validate/generate/strided.hpp"

namespace pmsc::validate::strided {
namespace {

bool is_natural(const std::string& text) {
  return std::ranges::all_of(text, [](char letter) { return core::is_ascii_digit(letter); });
}

/// The number of strides from the first cell to the `k`-th, times `step`.
std::string distance_to(const std::string& k, const std::string& step) {
  return k == "1" ? "" : fmt::format(" + ({} - 1)*{}", k, step);
}

std::vector<Operand> operands_of_length(const Unit& unit, const std::string& length) {
  std::vector<Operand> found = unit.operands;
  std::erase_if(found, [&](const Operand& operand) { return operand.length != length; });
  return found;
}

/// The statements of a loop, given its index and the cells of the vectors there.
using LoopBody = std::function<std::string(const std::string&, const Places&)>;

/// How a loop steps through its vectors.
struct Walk {
  std::string before;
  std::string at_top;
  std::string at_foot;
  Places places;
};

void walk_through(Unit& unit, Chooser choose, const Operand& vector, const std::string& index,
                  Walk& walk) {
  const auto use = [&](const std::string& cell) { walk.places.push_back({cell, vector.writable}); };
  if (!choose.percent(vector.step == "1" ? 20 : 85)) return use(nth_cell(vector, index));
  const std::string at = fresh_variable(unit, "kx");
  walk.before += fmt::format("{} = {};", at, vector.first);
  if (!is_natural(vector.step) && (!vector.wide || choose.percent(50))) {
    walk.before += fmt::format("if ({0} < 0) {1} = {2} + (1 - {3})*{0};", vector.step, at,
                               vector.first, vector.length);
  }
  if (choose.percent(25)) {
    return use(fmt::format("{}({}{})", vector.name, at, distance_to(index, vector.step)));
  }
  const bool early = choose.percent(20);
  if (early) walk.before += fmt::format("{0} = {0} - {1};", at, vector.step);
  (early ? walk.at_top : walk.at_foot) += fmt::format("{0} = {0} + {1};", at, vector.step);
  use(fmt::format("{}({})", vector.name, at));
}

/// What stands around the body of a loop that gives `index` some of the values from 1 to `length`.
struct LoopFrame {
  std::string head;
  std::string foot = "end do;";
};

LoopFrame blocked_loop(Unit& unit, Chooser& choose, const std::string& index,
                       const std::string& length) {
  const std::string start = fresh_variable(unit, "jb");
  const std::string size = fresh_variable(unit, "nb");
  const std::string other = length == "n" ? "m" : "n";
  const std::string block = choose.one_of({"2", other, other, unit.depth == 0 ? "inc" : "3"});
  const std::string guard = block == other ? fmt::format("if ({} >= 1) then;", other) : "";
  return {fmt::format("{0}do {1} = 1, {2}, {3};{4} = min({3}, {2} - {1} + 1);"
                      "do {5} = {1}, {1} + {4} - 1;",
                      guard, start, length, block, size, index),
          guard.empty() ? "end do;end do;" : "end do;end do;end if;"};
}

LoopFrame loop_either_way(Unit& unit, Chooser& choose, const std::string& index,
                          const std::string& length) {
  const std::string from = fresh_variable(unit, "kf");
  const std::string to = fresh_variable(unit, "kl");
  const std::string step = fresh_variable(unit, "ks");
  return {
      fmt::format("if ({0}) then;{1} = 1;{2} = {4};{3} = 1;else;{1} = {4};{2} = 1;{3} = -1;"
                  "end if;do {5} = {1}, {2}, {3};",
                  any_test(unit, choose), from, to, step, length, index)};
}

LoopFrame loop_to_run_time_bound(Unit& unit, Chooser& choose, const std::string& index,
                                 const std::string& length) {
  const std::string bound = fresh_variable(unit, "kb");
  const std::string value = unit.depth == 0 ? choose.one_of({"p(1)", "p(n) + 1", "int(s)"})
                                            : "int(min(abs(alpha), 9d0)) + 1";
  const std::string range =
      choose.one_of({"1, " + bound, fmt::format("{}, {}", bound, length),
                     fmt::format("{} - 1, 1, -1", bound), fmt::format("{0} - 1, {0}", bound)});
  return {fmt::format("{0} = {1};if ({0} > 1 .and. {0} <= {2}) then;do {3} = {4};", bound, value,
                      length, index, range),
          "end do;end if;"};
}

LoopFrame any_loop(Unit& unit, Chooser choose, const std::string& index,
                   const std::string& length) {
  const auto over = [&](const std::string& range) {
    return LoopFrame{fmt::format("do {} = {};", index, range)};
  };
  switch (choose.below(unit.depth == 0 ? 10 : 20)) {
    case 1:
      return over(length + ", 1, -1");
    case 2:
      return over(choose.one_of({"2, " + length, "1, " + length + " - 1", "1, " + length + ", 2"}));
    case 3:
      return {fmt::format("{0} = 0;do while ({0} < {1});{0} = {0} + 1;", index, length)};
    case 4:
      return blocked_loop(unit, choose, index, length);
    case 5:
      return loop_either_way(unit, choose, index, length);
    case 6:
      return loop_to_run_time_bound(unit, choose, index, length);
    default:
      return over("1, " + length);
  }
}

std::string early_exit(const Unit& unit, Chooser choose, const Places& places) {
  if (places.empty() || !choose.percent(12)) return "";
  const std::string cell = choose.among(places).text;
  const std::string test = choose.one_of({" == 0", " > 2", " < -1"});
  return fmt::format("if ({}{}) {};", cell, test,
                     choose.one_of({"exit", "cycle", unit.depth == 0 ? "exit" : "return"}));
}

std::string loop_along(Unit& unit, Chooser choose, const std::string& length,
                       const LoopBody& body) {
  const std::string index = fresh_variable(unit, length == "n" ? "j" : "i");
  Walk walk;
  for (const Operand& vector : operands_of_length(unit, length)) {
    walk_through(unit, choose.part(), vector, index, walk);
  }
  const LoopFrame frame = any_loop(unit, choose.part(), index, length);
  const std::string exit = early_exit(unit, choose.part(), walk.places);
  return walk.before + frame.head + walk.at_top + exit + body(index, walk.places) + walk.at_foot +
         frame.foot;
}

/// The branch that BLAS has for unit strides, around the general loop.
std::string unrolled_sweep(Unit& unit, const Chooser& update, const std::string& length,
                           const std::string& general) {
  std::vector<Operand> vectors = operands_of_length(unit, length);
  std::vector<std::string> tests;
  for (Operand& vector : vectors) tests.push_back(std::exchange(vector.step, "1") + " == 1");
  const std::string index = fresh_variable(unit, "i");
  const std::string rest = fresh_variable(unit, "kr");
  const auto turn = [&](int ahead) {
    Places places;
    for (const Operand& vector : vectors) {
      places.push_back({nth_cell(vector, plus(index, ahead)), vector.writable});
    }
    return update_of(unit, update, places);
  };
  return fmt::format(
      "if ({0}) then;{1} = mod({2}, 3);do {3} = 1, {1};{4}end do;do {3} = {1} + 1, {2}, 3;{4}{5}{6}"
      "end do;else;{7}end if;",
      fmt::join(tests, " .and. "), rest, length, index, turn(0), turn(1), turn(2), general);
}

std::string vector_sweep(Unit& unit, Chooser choose, const Operand& vector) {
  const Chooser update = choose.part();
  if (vector.step != "1" && vector.step != "0" && choose.percent(15)) {
    const std::string index = fresh_variable(unit, "i");
    const Place cell{fmt::format("{}({})", vector.name, plus(index, vector.first - 1)),
                     vector.writable};
    return fmt::format("if ({0} > 0) then;do {1} = 1, {2}*{0}, {0};{3}end do;end if;", vector.step,
                       index, vector.length, update_of(unit, update, {cell}));
  }
  std::string general = loop_along(
      unit, choose.part(), vector.length,
      [&](const auto& /*index*/, const auto& places) { return update_of(unit, update, places); });
  if (is_natural(vector.step) || !choose.percent(25)) return general;
  return unrolled_sweep(unit, update, vector.length, general);
}

/// The part of one column, or row, that a triangle or band has. `across` is its full length.
std::string range_in_line(Chooser& choose, const std::string& line, const std::string& across) {
  return fmt::format(fmt::runtime(choose.one_of(
                         {"1, min({0}, {1})", "{0}, {1}", "1, min({0} - 1, {1})", "{0} + 1, {1}",
                          "{1}, {0}, -1", "max(1, {0} - 1), min({1}, {0} + 1)"})),
                     line, across);
}

std::string matrix_sweep(Unit& unit, Chooser choose) {
  const bool by_rows = choose.percent(25);
  const std::string across = by_rows ? "n" : "m";
  const auto in_line = [&](const std::string& line, const Places& outer) {
    const auto at = [&](const std::string& index, Places places) {
      for (const Operand& matrix : operands_of_length(unit, "")) {
        places.insert(places.begin(), {by_rows ? matrix_cell(matrix, line, index)
                                               : matrix_cell(matrix, index, line),
                                       matrix.writable});
      }
      places.insert(places.end(), outer.begin(), outer.end());
      return update_of(unit, choose.part(), places);
    };
    const auto triangle = [&] {
      const std::string index = fresh_variable(unit, "i");
      const std::string range = range_in_line(choose, line, across);
      Places places;
      for (const Operand& vector : operands_of_length(unit, across)) {
        places.push_back({nth_cell(vector, index), vector.writable});
      }
      return fmt::format("do {} = {};{}end do;", index, range, at(index, places));
    };
    const std::size_t form = choose.below(8);
    std::string text;
    if (form < 4) text = loop_along(unit, choose.part(), across, at);
    if (form >= 4 && form < 7) text = triangle();
    if (form >= 6) text += fmt::format("if ({} <= {}) then;{}end if;", line, across, at(line, {}));
    if (form >= 4 && !unit.flag.empty() && choose.percent(70)) {
      const std::string upper = flag_is(unit, 'U');
      text = fmt::format("if ({}) then;{}else;{}end if;", upper, text, triangle());
    }
    if (outer.empty() || !choose.percent(35)) return text;
    return fmt::format("if ({} /= 0) then;{}end if;", outer.front().text, text);
  };
  return loop_along(unit, choose.part(), by_rows ? "m" : "n", in_line);
}

}  // namespace

Term Chooser::next() {
  // Shrinking writes out only so many parts, so the last of them holds all further decisions.
  constexpr std::size_t last_part = 7;
  if (used_ == last_part) choice_ = part_of_choice(choice_, std::exchange(used_, 0));
  return part_of_choice(choice_, used_++);
}

std::string plus(const std::string& term, int number) {
  if (is_natural(term)) return std::to_string(std::stoi(term) + number);
  if (number == 0) return term;
  return fmt::format("{} {} {}", term, number < 0 ? '-' : '+', std::abs(number));
}

std::string nth_cell(const Operand& vector, const std::string& k) {
  if (vector.step == "1") return fmt::format("{}({})", vector.name, plus(k, vector.first - 1));
  const std::string step = is_natural(vector.step) ? vector.step : "abs(" + vector.step + ")";
  return fmt::format("{}({}{})", vector.name, vector.first, distance_to(k, step));
}

std::string matrix_cell(const Operand& matrix, const std::string& i, const std::string& j) {
  const std::string row = plus(i, matrix.first - 1);
  if (matrix.flat) return fmt::format("{}({}{})", matrix.name, row, distance_to(j, matrix.step));
  return fmt::format("{}({}, {})", matrix.name, row, plus(j, matrix.first_column - 1));
}

std::string fresh_variable(Unit& unit, std::string_view stem, std::string_view type) {
  // The routine's other statements have names such as j1.
  std::string name = fmt::format("{}{}{}", stem, unit.depth == 0 ? "q" : "", ++unit.program.names);
  unit.declarations += fmt::format("{} {};", type, name);
  return name;
}

std::string flag_is(Unit& unit, char letter) {
  const auto add_once = [](std::string& text, std::string_view part) {
    if (text.find(part) == std::string::npos) text += part;
  };
  add_once(unit.declarations, "logical, external :: @same;");
  add_once(unit.program.externals,
           "logical function @same(ca, cb);character ca, cb;integer code;@same = ca == cb;"
           "if (@same) return;code = ichar(ca);if (code >= 97 .and. code <= 122) code = code - 32;"
           "@same = code == ichar(cb);end function;");
  return fmt::format("@same({}, '{}')", unit.flag, letter);
}

std::string any_test(Unit& unit, Chooser& choose) {
  if (!unit.flag.empty() && choose.percent(50)) return flag_is(unit, 'U');
  return choose.one_of({"m < n", unit.alpha + " > 0", unit.total + " > 0"});
}

std::string update_of(const Unit& unit, Chooser choose, const Places& places) {
  Places targets = places;
  std::erase_if(targets, [](const Place& place) { return !place.writable; });
  const std::string read = choose.among(places).text;
  if (targets.empty() || choose.percent(10)) {
    return fmt::format("{0} = 0.5d0*{0} + {1};", unit.total, read);
  }
  const std::string target = (choose.percent(40) ? choose.among(targets) : targets.front()).text;
  const std::string form = choose.one_of(
      {"{0} = {1} + 1;", "{0} = {0} + {2}*{1};", "{0} = {0} - {1} - 1;", "{0} = {2};", "{0} = {1};",
       "{0} = {2}*{0};", "if ({1} /= 0) {0} = {0} - 1;",
       "if ({1} > 0) then;{0} = 1;else;{0} = {1} - 1;end if;", "{3} = {0};{0} = {4};{4} = {3};"});
  return fmt::format(fmt::runtime(form), target, read, unit.alpha, unit.total, targets.back().text);
}

std::string sweep_over(Unit& unit, Chooser choose) {
  const Operand& main = choose.among(unit.operands);
  const bool has_matrix = !operands_of_length(unit, "").empty();
  if (main.length.empty() || (has_matrix && choose.percent(70))) {
    return matrix_sweep(unit, choose.part());
  }
  return vector_sweep(unit, choose.part(), main);
}

}  // namespace pmsc::validate::strided
