#include "validate/compile/driver.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <utility>
#include <vector>

#include "validate/compile/exchange.hpp"
#include "validate/compile/objects.hpp"

namespace pmsc::validate {
namespace {

/// The buffer is written at exit, which a STOP reaches too. Each case is called a second time
/// then, to copy the globals back.
constexpr std::string_view driver_frame = R"(module pmsc_buffer
  use iso_c_binding, only: pmsc_point => c_f_pointer, c_ptr, c_loc
  integer(8) :: pmsc_case, pmsc_returned, pmsc_sizes(2)
  character(12) :: pmsc_file
  integer(8), allocatable :: pmsc_table(:)
  integer(1), allocatable, target :: pmsc_data(:)
  private :: c_ptr, c_loc
contains
  type(c_ptr) function pmsc_at(row)
    integer, value :: row
    pmsc_at = c_loc(pmsc_data(pmsc_table(row)))
  end function
end module
{0}subroutine pmsc_run(pmsc_ending)
  use pmsc_buffer
  logical :: pmsc_ending
  select case (pmsc_case)
{1}  end select
end subroutine
subroutine pmsc_unknown()
  call abort()
end subroutine
subroutine pmsc_end() bind(c)
  use pmsc_buffer
  call pmsc_run(.true.)
  open (newunit=k, file=trim(pmsc_file) // '.out', access='stream')
  write (k) pmsc_case, pmsc_returned, pmsc_sizes, pmsc_table, pmsc_data
  close (k)
end subroutine
program pmsc_driver
  use pmsc_buffer
  use iso_c_binding
  interface
    integer(c_int) function atexit(handler) bind(c)
      import
      type(c_funptr), value :: handler
    end function
    subroutine pmsc_end() bind(c)
    end subroutine
    integer(c_int) function fork() bind(c)
      import
    end function
    integer(c_int) function wait_for_child(status) bind(c, name='wait')
      import
      integer(c_int) :: status
    end function
    integer(c_int) function set_alarm(seconds) bind(c, name='alarm')
      import
      integer(c_int), value :: seconds
    end function
  end interface
  logical :: found
  do number = 0, huge(0) - 1
    write (pmsc_file, '(i0)') number
    inquire (file=trim(pmsc_file) // '.in', exist=found)
    if (.not. found) stop
    if (fork() == 0) exit
    k = wait_for_child(istatus)
  end do
  k = set_alarm(10)
  open (newunit=k, file=trim(pmsc_file) // '.in', access='stream')
  read (k) pmsc_case, pmsc_returned, pmsc_sizes
  allocate (pmsc_table(pmsc_sizes(1)), pmsc_data(pmsc_sizes(2)))
  read (k) pmsc_table, pmsc_data
  close (k)
  if (atexit(c_funloc(pmsc_end)) /= 0) call abort()
  call pmsc_run(.false.)
  pmsc_returned = 1
end program
)";

/// The caller deallocates an allocatable for an INTENT(OUT) dummy, so it must know of that.
std::string attributes_of(const core::Dummy& dummy) {
  std::string text = dummy.by_value ? ", value" : "";
  if (dummy.optional) text += ", optional";
  if (dummy.allocatable) text += dummy.pointer ? ", pointer" : ", allocatable";
  const bool is_object = dummy.allocatable || !dummy.derived.empty();
  if (is_object && dummy.intent == core::Intent::out) text += ", intent(out)";
  return text;
}

/// Writes the subroutine that calls one routine. Variable `n` of the routine is its `pmsc_vn`.
class CaseWriter {
 public:
  explicit CaseWriter(const core::Routine& routine) : routine_(routine) {}

  std::string write(std::size_t number) && {
    std::size_t row = 1;
    for (const core::VariableId id : exchanged_variables(routine_)) {
      declare(id, row);
      row += 2 + routine_.variables[id].dimensions.size();
    }
    const ObjectText objects = object_text(routine_, row);
    uses_ += objects.uses;
    declarations_ += objects.declarations;
    copy_in_ += objects.copy_in;
    copy_out_ += objects.copy_out;
    for (const auto& [block, bytes] : commons_) {
      declarations_ += fmt::format("  integer(1) :: {0}({1})\n  common {2} {0}\n",
                                   common_name(block), bytes, block);
    }
    if (routine_.module.empty()) {
      declarations_ += interface();
    } else {
      uses_ += fmt::format("  use {}, only: {}\n", routine_.module, routine_.name);
    }
    return fmt::format(
        "subroutine pmsc_case{}(pmsc_ending)\n  use pmsc_buffer\n{}  logical :: pmsc_ending\n"
        "  external pmsc_unknown\n{}{}  if (pmsc_ending) then\n{}    return\n  end if\n{}  {}\n"
        "end subroutine\n",
        number, uses_, declarations_, pointing_, copy_out_, copy_in_, call());
  }

 private:
  static std::string common_name(const std::string& block) {
    return "pmsc_c" + block.substr(1, block.size() - 2);
  }

  void declare(core::VariableId id, std::size_t row) {
    const core::Variable& variable = routine_.variables[id];
    const std::size_t rank = variable.dimensions.size();
    const std::string name = fmt::format("pmsc_v{}", id);
    const std::string type = declared_type(variable.type, fmt::format("pmsc_table({})", row + 1));
    declarations_ += fmt::format("  {}, pointer{} :: {}{}\n", type, rank > 0 ? ", contiguous" : "",
                                 name, colons(rank));
    const auto shape = rank == 0 ? "" : fmt::format(", pmsc_table({}:{})", row + 2, row + 1 + rank);
    pointing_ += fmt::format("  call pmsc_point(pmsc_at({}), {}{})\n", row, name, shape);
    if (variable.storage == core::Storage::result) result_ = id;
    if (variable.storage != core::Storage::global) return;
    if (variable.common_offset >= 0) {
      const std::int64_t end = variable.common_offset + variable.common_bytes;
      commons_[variable.identity] = std::max(commons_[variable.identity], end);
      return share(
          fmt::format("{}({}:{})", common_name(variable.identity), variable.common_offset + 1, end),
          fmt::format("pmsc_data(pmsc_table({0}):pmsc_table({0}) + {1})", row,
                      variable.common_bytes - 1));
    }
    // The identity ends in `module.name`.
    const std::string qualified = variable.identity.substr(variable.identity.rfind(' ') + 1);
    const std::size_t dot = qualified.find('.');
    uses_ += fmt::format("  use {}, only: pmsc_g{} => {}\n", qualified.substr(0, dot), id,
                         qualified.substr(dot + 1));
    share(fmt::format("pmsc_g{}", id), name);
  }

  void share(const std::string& global, const std::string& buffered) {
    copy_in_ += fmt::format("  {} = {}\n", global, buffered);
    copy_out_ += fmt::format("    {} = {}\n", buffered, global);
  }

  [[nodiscard]] std::string call() const {
    std::vector<std::string> actuals;
    for (const core::Dummy& dummy : routine_.dummies) {
      if (!dummy.derived.empty() || (dummy.allocatable && dummy.variable >= 0)) {
        actuals.push_back(object_name(static_cast<int>(actuals.size())));
      } else {
        actuals.push_back(dummy.variable < 0 ? "pmsc_unknown"
                                             : fmt::format("pmsc_v{}", dummy.variable));
      }
    }
    std::string front = result_ < 0 ? "call" : fmt::format("pmsc_v{} =", result_);
    if (routine_.derived_result) front = object_name(core::Actual::result) + " =";
    return fmt::format("{} {}({})", front, routine_.name, fmt::join(actuals, ", &\n    "));
  }

  /// An external routine has no interface that the driver could use, so it gets one.
  [[nodiscard]] std::string interface() const {
    std::vector<std::string> names;
    std::string body;
    for (const core::Dummy& dummy : routine_.dummies) {
      const std::string& name = names.emplace_back(fmt::format("pmsc_d{}", names.size()));
      if (dummy.variable < 0 && dummy.derived.empty()) {
        body += fmt::format("      external {}\n", name);
        continue;
      }
      const std::string type = dummy.derived.empty()
                                   ? declared_type(routine_.variables[dummy.variable].type,
                                                   dummy.allocatable ? ":" : "*")
                                   : fmt::format("{}({})", dummy.polymorphic ? "class" : "type",
                                                 type_alias(static_cast<int>(names.size()) - 1));
      body += fmt::format("      {}{} :: {}{}\n", type, attributes_of(dummy), name,
                          dummy.assumed_shape || dummy.allocatable || dummy.rank == 0
                              ? colons(static_cast<std::size_t>(dummy.rank))
                              : "(*)");
    }
    const std::string kind =
        result_ < 0 ? "subroutine"
                    : declared_type(routine_.variables[result_].type, "") + " function";
    return fmt::format("  interface\n    {} {}({})\n      import\n{}    end\n  end interface\n",
                       kind, routine_.name, fmt::join(names, ", &\n      "), body);
  }

  const core::Routine& routine_;
  core::VariableId result_ = -1;
  std::map<std::string, std::int64_t> commons_;  ///< The bytes that each block needs.
  std::string uses_;
  std::string declarations_;
  std::string pointing_;
  std::string copy_in_;
  std::string copy_out_;
};

}  // namespace

std::string driver_source(std::span<const core::Routine* const> routines) {
  std::string cases;
  std::string choices;
  for (std::size_t number = 0; number < routines.size(); ++number) {
    cases += CaseWriter(*routines[number]).write(number);
    choices += fmt::format("  case ({0}); call pmsc_case{0}(pmsc_ending)\n", number);
  }
  return fmt::format(driver_frame, cases, choices);
}

}  // namespace pmsc::validate
