#include "parser/names/libraries.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <string>

#include "core/budget.hpp"
#include "parser/names/intrinsics.hpp"
#include "parser/names/program.hpp"

namespace pmsc::parser::names {
namespace {

struct LibraryStandIn {
  std::string_view modules;
  std::string_view prefixes;  ///< Of its constants.
  std::string_view
      constants;  ///< Integers whose values the implementation chooses, less the prefix.
  std::string_view declarations;
  std::string_view function_prefixes;  ///< Followed by one of `netcdf_verbs`, they name functions.
};

constexpr std::string_view netcdf_constants =
    "byte ubyte char short ushort int uint int1 int2 int4 int64 uint64 float real real4 real8 "
    "double string nowrite write clobber noclobber fill nofill lock share 64bit_offset 64bit_data "
    "classic_model netcdf4 hdf5 mpiio diskless chunked contiguous collective independent global "
    "unlimited format_classic format_64bit format_netcdf4 format_netcdf4_classic fill_int "
    "fill_short fill_byte ebadid eexist einval eperm enotindefine eindefine einvalcoords ebaddim "
    "enameinuse enotatt ebadtype enotvar enotnc echar eedge erange";

constexpr std::string_view netcdf_verbs =
    "abort begin bput buffer cancel close copy create def del end enddef flush get iget inq "
    "inquire "
    "insert iput open put redef rename set strerror sync var wait";

// Sizes and kinds must be constants for declarations to make sense. They are those of Open MPI and
// of libgomp on x86-64.
constexpr std::array library_stand_ins{
    LibraryStandIn{
        "mpi", "mpi_",
        "comm_world comm_self comm_null comm_type_shared group_null group_empty request_null "
        "info_null datatype_null op_null file_null win_null proc_null any_source any_tag root "
        "undefined in_place bottom status_ignore statuses_ignore errcodes_ignore errors_return "
        "errors_are_fatal byte packed character logical integer integer1 integer2 integer4 "
        "integer8 "
        "real real4 real8 real16 double_precision complex complex8 complex16 complex32 "
        "double_complex 2integer 2real 2double_precision char int long long_long float double aint "
        "offset max min sum prod land band lor bor lxor bxor maxloc minloc replace no_op "
        "thread_single thread_funneled thread_serialized thread_multiple order_c order_fortran "
        "mode_rdonly mode_rdwr mode_wronly mode_create mode_excl mode_append mode_delete_on_close "
        "mode_nocheck mode_noprecede mode_nostore mode_noput mode_nosucceed seek_set seek_cur "
        "seek_end lock_exclusive lock_shared ident congruent similar unequal cart graph tag_ub "
        "version subversion bsend_overhead err_other err_unknown typeclass_real typeclass_integer",
        R"(integer, parameter :: mpi_success = 0, mpi_status_size = 6
           integer, parameter :: mpi_source = 1, mpi_tag = 2, mpi_error = 3
           integer, parameter :: mpi_address_kind = 8, mpi_offset_kind = 8, mpi_count_kind = 8
           integer, parameter :: mpi_integer_kind = 4, mpi_max_processor_name = 255
           integer, parameter :: mpi_max_error_string = 255, mpi_max_library_version_string = 255
           integer, parameter :: mpi_max_object_name = 63, mpi_max_info_key = 35, mpi_max_info_val = 255
           double precision, external :: mpi_wtime, mpi_wtick)"},
    LibraryStandIn{
        "omp_lib omp_lib_kinds", "omp_",
        "sched_static sched_dynamic sched_guided sched_auto proc_bind_false proc_bind_true "
        "proc_bind_master proc_bind_close proc_bind_spread",
        R"(integer, parameter :: omp_lock_kind = 4, omp_nest_lock_kind = 8, omp_sched_kind = 4
           integer, parameter :: omp_proc_bind_kind = 4, openmp_version = unknown
           integer, external :: omp_get_thread_num, omp_get_num_threads, omp_get_max_threads
           integer, external :: omp_get_num_procs, omp_get_level, omp_get_active_level
           integer, external :: omp_get_thread_limit, omp_get_max_active_levels, omp_get_team_size
           integer, external :: omp_get_ancestor_thread_num, omp_get_num_devices, omp_get_team_num
           integer, external :: omp_get_default_device, omp_get_initial_device, omp_get_num_teams
           integer, external :: omp_get_proc_bind, omp_get_num_places, omp_get_place_num
           logical, external :: omp_in_parallel, omp_get_dynamic, omp_get_nested, omp_in_final
           logical, external :: omp_is_initial_device
           double precision, external :: omp_get_wtime, omp_get_wtick)"},
    LibraryStandIn{"openacc openacc_kinds", "acc_",
                   "device_none device_default device_host device_not_host device_nvidia "
                   "device_radeon async_sync async_noval",
                   "integer, parameter :: acc_device_kind = 4, acc_handle_kind = 4"},
    LibraryStandIn{
        "netcdf pnetcdf", "nf90_ nf_", netcdf_constants,
        R"(integer, parameter :: nf90_noerr = 0, nf90_max_name = 256, nf90_max_var_dims = 1024
                      integer, parameter :: nf_noerr = 0, nf_max_name = 256, nf_max_var_dims = 1024
                      integer, parameter :: nf90_max_dims = 1024, nf_max_dims = 1024
                      real, parameter :: nf90_fill_real = unknown, nf90_fill_float = unknown
                      real, parameter :: nf_fill_real = unknown, nf_fill_float = unknown
                      real(8), parameter :: nf90_fill_double = unknown, nf_fill_double = unknown)",
        "nf90_ nf_ nf90mpi_ nfmpi_"},
};

std::string_view first_word(std::string_view words) { return words.substr(0, words.find(' ')); }

const Scope& module_of(const LibraryStandIn& library) {
  static const Program modules = [] {
    std::string text = "module absent$\nuse absent$$, only: unknown\nend\n";
    for (const LibraryStandIn& each : library_stand_ins) {
      text += fmt::format("module {}\nuse absent$\nprivate unknown\n{}\n", first_word(each.modules),
                          each.declarations);
      for (const std::string_view prefix : words_of(each.prefixes)) {
        for (const std::string_view name : words_of(each.constants)) {
          text += fmt::format("integer, parameter :: {}{} = unknown\n", prefix, name);
        }
      }
      text += "end\n";
    }
    return Program(syntax::parse_file(scan_file("libraries.f90", text, {})),
                   [](const Node&) { return nullptr; });
  }();
  return *modules.module(first_word(library.modules));
}

/// A scope sees a library if it sees the first of its constants.
bool sees_library(const Scope& scope, const LibraryStandIn& library) {
  const Symbol* first = lookup(
      scope, fmt::format("{}{}", first_word(library.prefixes), first_word(library.constants)));
  return first != nullptr && first->position.file->path == "libraries.f90";
}

bool has_library_prefix(std::string_view name, std::string_view prefixes) {
  const std::size_t mark = name.find('_');
  return mark != std::string_view::npos && is_among(name.substr(0, mark + 1), prefixes);
}

bool is_library_function(std::string_view name, const LibraryStandIn& library) {
  if (!has_library_prefix(name, library.function_prefixes)) return false;
  const std::string_view rest = name.substr(name.find('_') + 1);
  const std::string_view verb = rest.substr(0, rest.find('_'));
  return !verb.empty() && is_among(verb, netcdf_verbs);
}

void declare_names_in(const Node& node, Scope& scope, const LibraryStandIn& library) {
  check_budget();
  if (node.is(Tag::name) && lookup(scope, node.text) == nullptr) {
    // Where it has an implicit type, a name that is not in the lists may be the user's variable.
    const bool untyped = !known_type(Symbol{std::string(node.text), {}, &scope});
    if (is_library_function(node.text, library) ||
        (untyped && has_library_prefix(node.text, library.prefixes))) {
      describe_library_name(declare(scope, node), node, scope);
    }
  }
  if (node.is(Tag::keyword)) return declare_names_in(node[1], scope, library);
  if (node.is(Tag::component)) return declare_names_in(node[0], scope, library);
  if (node.is(Tag::call)) {
    if (node[0].is(Tag::apply)) declare_names_in(node[0][1], scope, library);
    return;
  }
  for (const Node& child : node.children) declare_names_in(child, scope, library);
}

void declare_names_in(const std::vector<syntax::Item>& items, Scope& scope,
                      const LibraryStandIn& library) {
  for (const syntax::Item& item : items) {
    if (item.node.is(Tag::use) || item.node.is(Tag::block)) continue;
    declare_names_in(item.node, scope, library);
    declare_names_in(item.body, scope, library);
    for (const syntax::Arm& arm : item.arms) {
      declare_names_in(arm.head, scope, library);
      declare_names_in(arm.body, scope, library);
    }
  }
}

}  // namespace

const Scope* library_module(std::string_view name) {
  if (name.ends_with('$')) name.remove_suffix(1);
  for (const LibraryStandIn& library : library_stand_ins) {
    if (is_among(name, library.modules)) return &module_of(library);
  }
  return nullptr;
}

bool describe_library_name(Symbol& symbol, const Node& name, const Scope& user) {
  for (const LibraryStandIn& library : library_stand_ins) {
    if (!sees_library(user, library)) continue;
    if (is_library_function(name.text, library)) {
      const bool text = name.text.ends_with("strerror") || name.text.ends_with("libvers");
      symbol.role = Symbol::Role::procedure;
      symbol.type = text ? Type{Category::character, 1, 80} : default_integer;
      symbol.of_library = true;
      return true;
    }
    if (!has_library_prefix(name.text, library.prefixes) && &user != &module_of(library)) continue;
    refuse(symbol, name, "is a name of a library that pmsc knows only in part");
    symbol.refusal->absence = true;
    return true;
  }
  return false;
}

void declare_library_names(const std::vector<syntax::Item>& items, Scope& scope) {
  for (const LibraryStandIn& library : library_stand_ins) {
    if (sees_library(scope, library)) declare_names_in(items, scope, library);
  }
}

}  // namespace pmsc::parser::names
