#include "parser/names/builtin.hpp"

#include <map>
#include <memory>
#include <string>

#include "parser/names/program.hpp"

namespace pmsc::parser::names {
namespace {

constexpr const char* intrinsic_modules = R"(
module iso_fortran_env
  integer, parameter :: int8 = 1, int16 = 2, int32 = 4, int64 = 8
  integer, parameter :: real32 = 4, real64 = 8, real128 = 16
  integer, parameter :: input_unit = 5, output_unit = 6, error_unit = 0
  integer, parameter :: iostat_end = -1, iostat_eor = -2
  integer, parameter :: numeric_storage_size = 32, character_storage_size = 8, file_storage_size = 8
  integer, parameter :: integer_kinds(5) = [1, 2, 4, 8, 16], real_kinds(4) = [4, 8, 10, 16]
  integer, parameter :: logical_kinds(5) = [1, 2, 4, 8, 16], character_kinds(2) = [1, 4]
  integer, parameter :: atomic_int_kind = 4, atomic_logical_kind = 4
  intrinsic compiler_version, compiler_options
end
module iso_c_binding
  integer, parameter :: c_signed_char = 1, c_short = 2, c_int = 4, c_long = 8, c_long_long = 8
  integer, parameter :: c_size_t = 8, c_intptr_t = 8, c_ptrdiff_t = 8, c_intmax_t = 8
  integer, parameter :: c_int8_t = 1, c_int16_t = 2, c_int32_t = 4, c_int64_t = 8
  integer, parameter :: c_float = 4, c_double = 8, c_long_double = 10, c_bool = 1, c_char = 1
  integer, parameter :: c_float_complex = 4, c_double_complex = 8, c_long_double_complex = 10
  character, parameter :: c_null_char = achar(0), c_new_line = achar(10), c_alert = achar(7)
  character, parameter :: c_backspace = achar(8), c_horizontal_tab = achar(9)
  character, parameter :: c_vertical_tab = achar(11), c_form_feed = achar(12)
  character, parameter :: c_carriage_return = achar(13)
  integer, parameter :: c_int_least8_t = 1, c_int_least16_t = 2, c_int_least32_t = 4
  integer, parameter :: c_int_least64_t = 8, c_int_fast8_t = 1, c_int_fast16_t = 8
  integer, parameter :: c_int_fast32_t = 8, c_int_fast64_t = 8
  integer, parameter :: c_float128 = 16, c_float128_complex = 16, c_int128_t = 16
  intrinsic c_loc, c_funloc, c_associated, c_sizeof, c_f_pointer, c_f_procpointer
  type(c_ptr) :: c_ptr, c_funptr, c_null_ptr, c_null_funptr
end
module ieee_features
  type(ieee_features_type) :: ieee_datatype, ieee_denormal, ieee_divide, ieee_halting, ieee_inf
  type(ieee_features_type) :: ieee_nan, ieee_rounding, ieee_sqrt
end
module ieee_exceptions
  intrinsic ieee_support_flag, ieee_support_halting
  type(ieee_flag_type) :: ieee_invalid, ieee_overflow, ieee_underflow, ieee_inexact, ieee_all
  type(ieee_flag_type) :: ieee_divide_by_zero, ieee_usual
end
module ieee_arithmetic
  use ieee_exceptions
  intrinsic ieee_is_nan, ieee_is_finite, ieee_is_normal, ieee_is_negative
  intrinsic ieee_support_inf, ieee_support_nan, ieee_support_denormal, ieee_support_datatype
  intrinsic ieee_value, ieee_class, ieee_copy_sign, ieee_next_after, ieee_unordered, ieee_logb
  intrinsic ieee_rem, ieee_rint, ieee_scalb, ieee_support_rounding, ieee_support_underflow_control
  type(ieee_round_type) :: ieee_nearest, ieee_to_zero, ieee_up, ieee_down
  type(ieee_class_type) :: ieee_quiet_nan, ieee_signaling_nan, ieee_positive_inf, ieee_negative_inf
end
)";

/// Each dummy is a name and a letter: `o` for INTENT(OUT), `i` for INTENT(IN), `b` for both.
Procedure subroutine_with(std::initializer_list<std::pair<const char*, char>> dummies,
                          bool elemental = false) {
  Procedure procedure{.elemental = elemental, .has_body = true};
  procedure.direct.visible = true;
  for (const auto& [name, letter] : dummies) {
    const Intent intent =
        letter == 'b' ? Intent::inout : (letter == 'o' ? Intent::out : Intent::in);
    procedure.dummies.push_back({.name = name, .intent = intent, .optional = true});
    procedure.direct.dummies.push_back({letter != 'o', letter != 'i'});
  }
  procedure.summary = procedure.direct;
  return procedure;
}

Procedure ending_the_program(Procedure procedure) {
  procedure.direct.never_returns = true;
  procedure.summary = procedure.direct;
  return procedure;
}

Procedure moving_allocation() {
  Procedure procedure =
      subroutine_with({{"from", 'b'}, {"to", 'o'}, {"stat", 'o'}, {"errmsg", 'b'}});
  for (const std::size_t array : {0U, 1U}) {
    procedure.dummies[array].reallocatable = true;
    procedure.direct.dummies[array].allocates = true;
  }
  procedure.summary = procedure.direct;
  return procedure;
}

Procedure function_giving(Type result,
                          std::initializer_list<std::pair<const char*, char>> dummies = {}) {
  Procedure procedure = subroutine_with(dummies);
  procedure.function = true;
  procedure.result = result;
  return procedure;
}

}  // namespace

const Scope* intrinsic_module(std::string_view name) {
  if (!name.starts_with("iso_") && !name.starts_with("ieee_")) return nullptr;
  static const Program modules(
      syntax::parse_file(scan_file("intrinsic.f90", std::string(intrinsic_modules), {})),
      [](const Node&) { return nullptr; });
  return modules.module(name);
}

const Procedure* intrinsic_subroutine(std::string_view name) {
  static const std::map<std::string_view, Procedure> subroutines{
      {"random_number", subroutine_with({{"harvest", 'o'}}, true)},
      {"random_seed", subroutine_with({{"size", 'o'}, {"put", 'i'}, {"get", 'o'}})},
      {"abort", ending_the_program(subroutine_with({}))},
      {"exit", ending_the_program(subroutine_with({{"status", 'i'}}))},
      {"move_alloc", moving_allocation()},
      {"cpu_time", subroutine_with({{"time", 'o'}})},
      {"system_clock", subroutine_with({{"count", 'o'}, {"count_rate", 'o'}, {"count_max", 'o'}})},
      {"date_and_time",
       subroutine_with({{"date", 'o'}, {"time", 'o'}, {"zone", 'o'}, {"values", 'o'}})},
      {"getarg", subroutine_with({{"pos", 'i'}, {"value", 'o'}})},
      {"get_command_argument",
       subroutine_with({{"number", 'i'}, {"value", 'o'}, {"length", 'o'}, {"status", 'o'}})},
      {"get_command", subroutine_with({{"command", 'o'}, {"length", 'o'}, {"status", 'o'}})},
      {"get_environment_variable",
       subroutine_with(
           {{"name", 'i'}, {"value", 'o'}, {"length", 'o'}, {"status", 'o'}, {"trim_name", 'i'}})},
      {"execute_command_line", subroutine_with({{"command", 'i'},
                                                {"wait", 'i'},
                                                {"exitstat", 'b'},
                                                {"cmdstat", 'o'},
                                                {"cmdmsg", 'b'}})},
      {"random_init", subroutine_with({{"repeatable", 'i'}, {"image_distinct", 'i'}})},
      {"getenv", subroutine_with({{"name", 'i'}, {"value", 'o'}})},
      {"mvbits",
       subroutine_with({{"from", 'i'}, {"frompos", 'i'}, {"len", 'i'}, {"to", 'b'}, {"topos", 'i'}},
                       true)},
  };
  const auto found = subroutines.find(name);
  return found == subroutines.end() ? nullptr : &found->second;
}

const Procedure* function_with_effects(std::string_view name) {
  constexpr Type integer{Category::integer, 4};
  constexpr Type long_integer{Category::integer, 8};
  constexpr Type real{Category::real, 4};
  static const std::map<std::string_view, Procedure> functions{
      {"rand", function_giving(real)},
      {"ran", function_giving(real)},
      {"irand", function_giving(integer)},
      {"time", function_giving(integer)},
      {"time8", function_giving(long_integer)},
      {"mclock", function_giving(integer)},
      {"mclock8", function_giving(long_integer)},
      {"second", function_giving(real)},
      {"secnds", function_giving(real)},
      {"etime", function_giving(real, {{"values", 'o'}})},
      {"dtime", function_giving(real, {{"values", 'o'}})},
      {"system", function_giving(integer)},
      {"getcwd", function_giving(integer, {{"name", 'o'}})},
      {"hostnm", function_giving(integer, {{"name", 'o'}})},
      {"fget", function_giving(integer, {{"c", 'o'}})},
      {"fgetc", function_giving(integer, {{"unit", 'i'}, {"c", 'o'}})},
      {"fput", function_giving(integer)},
      {"fputc", function_giving(integer)},
      {"getpid", function_giving(integer)},
      {"getuid", function_giving(integer)},
      {"getgid", function_giving(integer)},
      {"ierrno", function_giving(integer)},
      {"access", function_giving(integer)},
      {"chdir", function_giving(integer)},
      {"chmod", function_giving(integer)},
      {"rename", function_giving(integer)},
      {"unlink", function_giving(integer)},
      {"link", function_giving(integer)},
      {"symlnk", function_giving(integer)},
      {"kill", function_giving(integer)},
      {"umask", function_giving(integer)},
      {"fnum", function_giving(integer)},
      {"stat", function_giving(integer, {{"name", 'i'}, {"values", 'o'}})},
      {"lstat", function_giving(integer, {{"name", 'i'}, {"values", 'o'}})},
      {"fstat", function_giving(integer, {{"unit", 'i'}, {"values", 'o'}})},
      {"isatty", function_giving({Category::logical, 4})},
      {"fdate", function_giving({Category::character, 1, 24})},
      {"ctime", function_giving({Category::character, 1, 24})},
      {"loc", function_giving(long_integer)},
      {"malloc", function_giving(long_integer)},
      {"ftell", function_giving(long_integer)},
  };
  const auto found = functions.find(name);
  return found == functions.end() ? nullptr : &found->second;
}

}  // namespace pmsc::parser::names
