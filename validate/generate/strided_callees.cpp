#include "validate/generate/strided_callees.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace pmsc::validate::strided {
namespace {

std::string callee_name(Additions& program) { return fmt::format("@f{}", ++program.names); }

std::string bounds_from(int first, const std::string& last) {
  return first == 1 ? last : fmt::format("{}:{}", first, last);
}

class KernelWriter {
 public:
  KernelWriter(Unit& caller, Chooser choose, const Passing& passing)
      : caller_(caller),
        choose_(std::move(choose)),
        passing_(passing),
        name_(callee_name(caller.program)),
        unit_{.program = caller.program, .declarations = locals_, .depth = caller.depth + 1},
        is_function_(choose_.percent(12)),
        is_leaf_(unit_.depth > 1 || !choose_.percent(25)),
        recursive_(!is_function_ && choose_.percent(6)) {}

  std::string write() && {
    take_scalars();
    for (const Part& part : passing_.parts) take(part, choose_.part());
    const std::string checks = argument_checks(choose_.part());
    const std::string returns = quick_returns(choose_.part());
    const std::string work = statements(choose_.part());
    define(checks + returns + work);
    const std::string call = fmt::format("{}({})", name_, fmt::join(actuals_, ", "));
    return before_ + (is_function_ ? caller_.total + " = " : "call ") + call + ";" + after_;
  }

 private:
  void pass(const std::string& type, const std::string& dummy, const std::string& actual,
            const std::string& bounds = {}) {
    interface_ += fmt::format("{} {}{};", type, dummy, bounds.empty() ? "" : "(" + bounds + ")");
    dummies_.push_back(dummy);
    actuals_.push_back(actual);
  }

  /// A variable of the caller with this value, for the callee to change.
  std::string changeable(const std::string& value) {
    std::string copy = fresh_variable(caller_, "kc");
    before_ += fmt::format("{} = {};", copy, value);
    after_ += fmt::format("{0} = {0} + {1};", caller_.total, copy);
    return copy;
  }

  void take_scalars() {
    if (choose_.percent(35)) {
      unit_.flag = "uplo";
      const std::string passed_on = caller_.flag.empty() ? "'L'" : caller_.flag;
      pass("character", "uplo",
           choose_.one_of({"'U'", "'Lower'", "'u'", passed_on, passed_on, passed_on, "'X'"}));
    }
    changes_n_ = !is_function_ && !recursive_ && choose_.percent(10);
    const std::string n = changes_n_ ? changeable(passing_.n) : passing_.n;
    pass("integer", "m", passing_.m);
    pass("integer", "n", n);
    pass("real(8)", "alpha",
         choose_.one_of({"2d0", caller_.alpha, caller_.alpha, "(-1d0)", "0d0", "1d0"}));
    if (!is_function_ && choose_.percent(30)) {
      pass("real(8)", "own", caller_.total);
    } else {
      has_local_total_ = true;
    }
    const auto along_n = std::ranges::find(passing_.parts, "n", &Part::length);
    if (changes_n_ && along_n != passing_.parts.end()) {
      after_ +=
          fmt::format("if ({} >= 1) then;{}end if;", n,
                      update_of(caller_, choose_.part(), {{along_n->cell(n), along_n->writable}}));
    }
  }

  void take(const Part& part, Chooser choose) {
    const auto letter =
        static_cast<char>((part.length.empty() ? 'a' : 'u') + unit_.operands.size());
    Operand operand{.name = {letter}, .length = part.length};
    operand.writable =
        part.writable && !is_function_ && !choose.percent(unit_.operands.empty() ? 5 : 40);
    if (choose.percent(20)) operand.first = choose.percent(50) ? 0 : -2;
    if (part.length.empty() && choose.percent(20)) operand.first_column = 0;
    const bool by_section = part.start.empty() || (!part.section.empty() && choose.percent(25));
    const std::string& actual = by_section ? part.section : part.start;
    const std::string rows = "max(1, " + passing_.m + ")";
    const std::string dense = part.length.empty() ? rows : "1";
    if (by_section && choose.percent(60)) {
      take_with_assumed_shape(operand, actual);
    } else if (part.length.empty()) {
      take_matrix(operand, actual, by_section ? dense : part.step, choose);
    } else {
      take_vector(operand, actual, by_section ? dense : part.step, choose);
    }
    unit_.operands.push_back(std::move(operand));
  }

  void take_with_assumed_shape(Operand& operand, const std::string& actual) {
    needs_interface_ = true;
    operand.sequence = false;
    const auto open = [](int first) { return first == 1 ? ":" : bounds_from(first, ""); };
    pass("real(8)", operand.name, actual,
         open(operand.first) + (operand.length.empty() ? ", " + open(operand.first_column) : ""));
  }

  void take_vector(Operand& vector, const std::string& actual, const std::string& step,
                   Chooser& choose) {
    const bool strided = step != "1" || choose.percent(60);
    const bool sized = !strided && choose.percent(50);
    pass("real(8)", vector.name, actual,
         bounds_from(vector.first, sized ? plus(vector.length, vector.first - 1) : "*"));
    if (!strided) return;
    vector.step = "inc" + vector.name;
    pass("integer", vector.step, step);
  }

  void take_matrix(Operand& matrix, const std::string& actual, const std::string& step,
                   Chooser& choose) {
    matrix.step = "ld" + matrix.name;
    matrix.flat = choose.percent(20);
    // The shape of a dummy is settled on entry, whatever becomes of its leading dimension.
    const bool spoils =
        is_leaf_ && !recursive_ && !is_function_ && !matrix.flat && choose.percent(6);
    if (spoils) opening_ += fmt::format("{0} = {0} + 1;", matrix.step);
    pass("integer", matrix.step, spoils ? changeable(step) : step);
    const std::string columns = choose.percent(20) ? plus("n", matrix.first_column - 1) : "*";
    pass("real(8)", matrix.name, actual,
         matrix.flat ? bounds_from(matrix.first, "*")
                     : bounds_from(matrix.first, plus(matrix.step, matrix.first - 1)) + ", " +
                           bounds_from(matrix.first_column, columns));
  }

  std::string argument_checks(Chooser choose) {
    if (!choose.percent(unit_.flag.empty() ? 25 : 70)) return "";
    std::vector<std::string> faults{"m < 0", "n < 0"};
    if (!unit_.flag.empty()) {
      const std::string upper = flag_is(unit_, 'U');
      faults.insert(faults.begin(),
                    fmt::format(".not. {} .and. .not. {}", upper, flag_is(unit_, 'L')));
    }
    for (const Operand& operand : unit_.operands) {
      if (operand.step == "1" || choose.percent(20)) continue;
      faults.push_back(operand.step + (operand.length.empty() ? " < max(1, m)" : " == 0"));
    }
    if (!is_function_ && choose.percent(40)) {
      pass("integer", "info", changeable("0"));
    } else {
      locals_ += "integer info;";
    }
    std::string text = "info = 0;";
    for (std::size_t k = 0; k < faults.size(); ++k) {
      text += fmt::format("{}if ({}) then;info = {};", k == 0 ? "" : "else ", faults[k], k + 1);
    }
    return text + "end if;if (info /= 0) return;";
  }

  std::string quick_returns(Chooser choose) {
    if (!choose.percent(50)) return "";
    const Operand& first = unit_.operands.front();
    return fmt::format("if ({}) return;",
                       choose.one_of({"n <= 0", "alpha == 0", "m == 0 .or. n == 0 .or. alpha == 0",
                                      "n <= 0 .or. " + first.step + " <= 0", "alpha == 1"}));
  }

  /// The same call, without the first column and the first cell of each vector along it.
  [[nodiscard]] std::string recursion() const {
    std::vector<std::string> actuals = dummies_;
    for (std::string& actual : actuals) {
      const auto operand = std::ranges::find(unit_.operands, actual, &Operand::name);
      if (actual == "n") actual = "n - 1";
      if (operand == unit_.operands.end() || !operand->sequence || operand->length == "m") continue;
      actual = operand->length.empty() ? matrix_cell(*operand, "1", "2") : nth_cell(*operand, "2");
    }
    return fmt::format("if (n > 1 .and. m > 0) call {}({});", name_, fmt::join(actuals, ", "));
  }

  std::string statements(Chooser choose) {
    std::string text =
        is_leaf_ ? sweep_over(unit_, choose.part()) : call_with_parts(unit_, choose.part());
    if (choose.percent(25)) {
      const std::string more = sweep_over(unit_, choose.part());
      text = choose.percent(50) ? text + more
                                : fmt::format("if ({}) then;{}else;{}end if;",
                                              any_test(unit_, choose), text, more);
    }
    const std::string extra = recursive_ ? recursion() : "";
    if (changes_n_) return choose.percent(50) ? text + "n = n/2;" : "n = n - 1;" + text;
    return choose.percent(50) ? text + extra : extra + text;
  }

  void define(const std::string& body) {
    const std::string kind = is_function_ ? "function" : "subroutine";
    const std::string heading =
        fmt::format("{}{} {}({}){};{}{}", recursive_ ? "recursive " : "", kind, name_,
                    fmt::join(dummies_, ", "), is_function_ ? " result(own)" : "", interface_,
                    has_local_total_ ? "real(8) own;" : "");
    unit_.program.externals +=
        fmt::format("{}{}{}{}{}end {};", heading, locals_, has_local_total_ ? "own = 1;" : "",
                    opening_, body, kind);
    if (needs_interface_) {
      caller_.declarations += fmt::format("interface;{}end {};end interface;", heading, kind);
    } else if (is_function_) {
      caller_.declarations += fmt::format("real(8), external :: {};", name_);
    }
  }

  Unit& caller_;
  Chooser choose_;
  const Passing& passing_;
  std::string name_;
  std::string locals_;
  Unit unit_;
  bool is_function_;
  bool is_leaf_;
  bool recursive_;
  bool changes_n_ = false;
  bool has_local_total_ = false;
  bool needs_interface_ = false;
  std::vector<std::string> dummies_;
  std::vector<std::string> actuals_;
  std::string interface_;  ///< The declarations of the dummies.
  std::string opening_;
  std::string before_;  ///< The caller's statements around the call.
  std::string after_;
};

}  // namespace

std::string call_of_kernel(Unit& caller, Chooser choose, const Passing& passing) {
  return KernelWriter(caller, std::move(choose), passing).write();
}

std::string call_of_search(Unit& caller, Chooser choose, const std::string& length,
                           const Part& vector) {
  const std::string name = callee_name(caller.program);
  const std::string search = choose.one_of(
      {"best = 1;top = abs(x(1));ix = 1 + incx;do i = 2, n;if (abs(x(ix)) > top) then;best = i;"
       "top = abs(x(ix));end if;ix = ix + incx;end do;",
       "do i = 1, n;if (x(1 + (i - 1)*incx) > 0) then;best = i;return;end if;end do;",
       "do best = n, 1, -1;if (x(1 + (best - 1)*incx) > 0) exit;end do;",
       "do i = 1, n*incx, incx;if (x(i) > 0) best = best + 1;end do;"});
  caller.program.externals += fmt::format(
      "function {}(n, x, incx) result(best);integer n, incx, best, i, ix;real(8) x(*), top;"
      "best = 0;if (n < 1 .or. incx <= 0) return;{}end function;",
      name, search);
  caller.declarations += fmt::format("integer, external :: {};", name);
  return fmt::format(
      "{}({}, {})", name, length,
      vector.start.empty() ? vector.section + ", 1" : vector.start + ", " + vector.step);
}

}  // namespace pmsc::validate::strided
