// The operands of the routine itself, and the ways in which a unit cuts its operands up for a call.

#include <fmt/format.h>

#include <algorithm>
#include <array>

#include "validate/generate/strided_callees.hpp"

namespace pmsc::validate::strided {
namespace {

std::string triplet(const std::string& from, const std::string& to, int first) {
  return plus(from, first - 1) + ":" + plus(to, first - 1);
}

Part whole_vector(const Operand& vector, const std::string& length, const std::string& count) {
  Part part{length,          vector.sequence ? nth_cell(vector, "1") : "",
            vector.step,     "",
            vector.writable, [vector](const std::string& k) { return nth_cell(vector, k); }};
  if (vector.step == "1") {
    part.section = fmt::format("{}({})", vector.name, triplet("1", count, vector.first));
  } else if (vector.step == "2") {
    part.section = fmt::format("{0}({1} + 2*({2} - 1):{1}:-2)", vector.name, vector.first, count);
  }
  return part;
}

/// Rows or columns from `from` to `to`. With no `to` it is one, and no dimension of the part.
struct Span {
  std::string from;
  std::string to;
};

Part part_of_matrix(const Operand& matrix, const std::string& length, const Span& rows,
                    const Span& columns) {
  const auto subscript = [](const Span& span, int first) {
    return span.to.empty() ? plus(span.from, first - 1) : triplet(span.from, span.to, first);
  };
  const bool is_column = columns.to.empty();
  Part part{length, matrix.sequence ? matrix_cell(matrix, rows.from, columns.from) : "",
            is_column ? "1" : matrix.step, "", matrix.writable};
  if (!matrix.flat) {
    part.section = fmt::format("{}({}, {})", matrix.name, subscript(rows, matrix.first),
                               subscript(columns, matrix.first_column));
  }
  part.cell = [=](const std::string& k) {
    const auto kth = [&](const Span& span) {
      return span.from == "1" ? k : fmt::format("{} + {} - 1", span.from, k);
    };
    return is_column ? matrix_cell(matrix, kth(rows), columns.from)
                     : matrix_cell(matrix, rows.from, kth(columns));
  };
  return part;
}

class Cutter {
 public:
  Cutter(Unit& unit, Chooser choose) : unit_(unit), choose_(std::move(choose)) {}

  std::string write() && {
    const auto matrix = std::ranges::find(unit_.operands, "", &Operand::length);
    if (matrix == unit_.operands.end()) return everything();
    const Operand& main = *matrix;
    switch (choose_.below(10)) {
      case 1:
      case 2:
        return lines();
      case 3:
      case 4:
        return elimination(main);
      case 5:
        return blocks();
      case 6:
        return pivoting(main);
      case 7:
        return main.sequence ? diagonal(main) : lines();
      case 8:
        return main.sequence ? reshaped(main) : lines();
      default:
        return everything();
    }
  }

 private:
  std::string call(const Passing& passing) {
    const auto vector = std::ranges::find(passing.parts, "n", &Part::length);
    if (vector == passing.parts.end() || !choose_.percent(10)) {
      return call_of_kernel(unit_, choose_.part(), passing);
    }
    const std::string found = fresh_variable(unit_, "jp");
    const std::string search = call_of_search(unit_, choose_.part(), passing.n, *vector);
    return fmt::format("{0} = {1};if ({0} >= 1) then;{2}end if;", found, search,
                       update_of(unit_, choose_.part(), {{vector->cell(found), vector->writable}}));
  }

  /// Adds the vectors of one length, or all if that is empty, as vectors of the callee's length.
  void add_vectors(Passing& passing, const std::string& own, const std::string& callees) const {
    for (const Operand& vector : unit_.operands) {
      if (vector.length.empty() || (!own.empty() && vector.length != own)) continue;
      passing.parts.push_back(
          whole_vector(vector, callees, callees == "n" ? passing.n : passing.m));
    }
  }

  void add_matrices(Passing& passing, const std::string& length, const Span& rows,
                    const Span& columns) const {
    for (const Operand& matrix : unit_.operands) {
      if (matrix.length.empty())
        passing.parts.push_back(part_of_matrix(matrix, length, rows, columns));
    }
  }

  std::string everything() {
    const bool inner = choose_.percent(25);
    const std::string from = inner ? "2" : "1";
    Passing passing{inner ? "m - 1" : "m", inner ? "n - 1" : "n"};
    add_matrices(passing, "", {from, "m"}, {from, "n"});
    add_vectors(passing, "m", "m");
    add_vectors(passing, "n", "n");
    for (Part& part : passing.parts) {
      if (inner || part.start.empty() || !choose_.percent(50)) continue;
      const std::string name = part.start.substr(0, part.start.find('('));
      // The routine's own arrays may begin before their operands do.
      if (unit_.depth > 0 || (name == "mat" && part.start == "mat(1, 1)")) part.start = name;
    }
    if (!inner) return call(passing);
    return fmt::format("if (m > 1 .and. n > 1) then;{}end if;", call(passing));
  }

  /// Each column or row, or its part in a triangle, as a vector.
  std::string lines() {
    const bool by_rows = choose_.percent(40);
    const std::string line = fresh_variable(unit_, "j");
    const std::string across = by_rows ? "n" : "m";
    const std::size_t form = choose_.below(3);
    const Span span{form == 1 ? line : "1", form == 2 ? line + " - 1" : across};
    const std::array<std::string, 3> counts{across, fmt::format("{} - {} + 1", across, line),
                                            span.to};
    Passing passing{"2", counts.at(form)};
    add_matrices(passing, "n", by_rows ? Span{line} : span, by_rows ? span : Span{line});
    add_vectors(passing, across, "n");
    const std::string last = by_rows ? "m" : "n";
    return fmt::format("do {} = 1, {};{}end do;", line, form == 0 ? last : "min(m, n)",
                       call(passing));
  }

  /// Disjoint parts of one matrix, as in an LU or a Cholesky factorisation.
  std::string elimination(const Operand& matrix) {
    const std::string j = fresh_variable(unit_, "j");
    const Span below{j + " + 1", "m"};
    const Span right{j + " + 1", "n"};
    const Span left{"1", j + " - 1"};
    const bool looks_left = choose_.percent(35);
    Passing passing{"m - " + j, looks_left ? left.to : "n - " + j};
    passing.parts = {part_of_matrix(matrix, "", below, looks_left ? left : right),
                     part_of_matrix(matrix, "m", below, {j}),
                     part_of_matrix(matrix, "n", {j}, looks_left ? left : right)};
    if (looks_left) std::swap(passing.parts[0], passing.parts[1]);
    return fmt::format("do {} = 1, min(m, n) - 1;{}end do;", j, call(passing));
  }

  std::string blocks() {
    const std::string j = fresh_variable(unit_, "j");
    const std::string size = fresh_variable(unit_, "nb");
    const std::string block =
        choose_.one_of({"2", unit_.depth == 0 ? "abs(inc)" : "3", "max(1, m)"});
    Passing passing{"m", size};
    add_matrices(passing, "", {"1", "m"}, {j, fmt::format("{} + {} - 1", j, size)});
    add_vectors(passing, "m", "m");
    return fmt::format("do {0} = 1, n, {1};{2} = min({1}, n - {0} + 1);{3}end do;", j, block, size,
                       call(passing));
  }

  std::string pivoting(const Operand& matrix) {
    const std::string j = fresh_variable(unit_, "j");
    const std::string pivot = fresh_variable(unit_, "jp");
    const std::string search = call_of_search(unit_, choose_.part(), "m - " + j + " + 1",
                                              part_of_matrix(matrix, "n", {j, "m"}, {j}));
    const Passing rows{"2",
                       "n",
                       {part_of_matrix(matrix, "n", {j}, {"1", "n"}),
                        part_of_matrix(matrix, "n", {pivot}, {"1", "n"})}};
    return fmt::format(
        "do {0} = 1, min(m, n);{1} = {0} - 1 + {2};if ({1} > {0}) then;{3}end if;end do;", j, pivot,
        search, call(rows));
  }

  std::string diagonal(const Operand& matrix) {
    const bool rising = choose_.percent(25);
    const std::string count = "min(m, n)";
    const auto cell = [=](const std::string& k) {
      return matrix_cell(matrix, rising ? fmt::format("m + 1 - {}", k) : k, k);
    };
    Passing passing{"2", count};
    passing.parts.push_back({"n", matrix_cell(matrix, rising ? "m" : "1", "1"),
                             plus(matrix.step, rising ? -1 : 1), "", matrix.writable, cell});
    add_vectors(passing, "", "n");
    return fmt::format("if (m > 0 .and. n > 0) then;{}end if;", call(passing));
  }

  /// The storage of a matrix, seen with another leading dimension or as one long vector.
  std::string reshaped(const Operand& matrix) {
    Part part{"", matrix_cell(matrix, "1", "1"), "m", "", matrix.writable};
    Passing passing{"m", "n"};
    const std::size_t form = choose_.below(4);
    if (form == 1 || form == 2) {
      passing.n = "n/2";
      part.step = form == 1 ? "2*" + matrix.step : plus(matrix.step, 1);
    } else if (form == 3) {
      // It runs from the second row of one column to the first of the next.
      passing.n = matrix.step;
      part = {"n",
              matrix_cell(matrix, "2", "1"),
              "1",
              "",
              matrix.writable,
              [matrix](const std::string& /*k*/) { return matrix_cell(matrix, "1", "2"); }};
    }
    passing.parts.push_back(std::move(part));
    return fmt::format("if (m > 1 .and. n > 1) then;{}end if;", call(passing));
  }

  Unit& unit_;
  Chooser choose_;
};

Operand vector_of_routine(Chooser choose, std::string name) {
  Operand vector{.name = std::move(name), .length = choose.percent(25) ? "m" : "n", .wide = true};
  vector.step = choose.one_of({"1", "incx", "incx", "inc", "2", "1", "(-1)", "incx", "0"});
  vector.first = std::stoi(choose.one_of({"1", "1", "0", "-2"}));
  vector.writable = vector.name != "x";
  return vector;
}

Operand matrix_of_routine(Chooser choose, const std::string& name) {
  Operand matrix{.name = name, .step = name == "tile" ? "6" : "lda", .flat = name == "work"};
  if (name == "c") matrix.step = "(2*ub + 1)";
  if (name == "work") matrix.step = choose.one_of({"lda", "lda", "m", "(m + 1)", "5"});
  if (choose.percent(20)) matrix.first = name == "c" ? -1 : 2;
  if (choose.percent(20)) matrix.first_column = name == "c" ? 0 : 2;
  return matrix;
}

std::vector<Operand> operands_of_routine(Chooser choose) {
  std::vector<Operand> operands;
  const auto is_new = [&](const std::string& name) {
    return std::ranges::count(operands, name, &Operand::name) == 0;
  };
  for (const std::size_t chance : {60U, 15U}) {
    const std::string name = choose.one_of({"mat", "mat", "mat", "work", "work", "c", "tile"});
    if (choose.percent(chance) && is_new(name))
      operands.push_back(matrix_of_routine(choose.part(), name));
  }
  for (const std::size_t chance : {50U, 30U}) {
    const std::string name = choose.one_of({"a", "a", "b", operands.empty() ? "w" : "x"});
    if ((operands.empty() || choose.percent(chance)) && is_new(name)) {
      operands.push_back(vector_of_routine(choose.part(), name));
    }
  }
  return operands;
}

}  // namespace

std::string call_with_parts(Unit& unit, Chooser choose) {
  return Cutter(unit, std::move(choose)).write();
}

std::string idiom_text(Feature feature, const Term& choice, const IdiomSite& where,
                       Additions& program) {
  Chooser choose(choice);
  Unit unit{program, program.routine.declarations, operands_of_routine(choose.part()), "s", "r"};
  if (choose.percent(50)) unit.flag = "uplo";
  std::string text = feature == Feature::blas ? call_with_parts(unit, choose.part())
                                              : sweep_over(unit, choose.part());
  // A second sweep or call reads what the first wrote.
  if (choose.percent(40)) {
    const bool calls = feature == Feature::blas && choose.percent(40);
    text += calls ? call_with_parts(unit, choose.part()) : sweep_over(unit, choose.part());
  }
  const Operand& main = unit.operands.front();
  if (choose.percent(50)) {
    const std::string cell =
        main.length.empty() ? matrix_cell(main, "m", "n") : nth_cell(main, main.length);
    text += fmt::format("if (m > 0 .and. n > 0) {} = {};", where.hole('p'), cell);
  }
  if (main.step != "lda" || !choose.percent(50)) return text;
  return fmt::format("if (lda >= max(1, {})) then;{}end if;", plus("m", main.first - 1), text);
}

}  // namespace pmsc::validate::strided
