#pragma once

// Stand-ins for the modules and headers of MPI, OpenMP, OpenACC and netCDF, whose sources a project
// does not hold. Their subroutines need no declaration, since an unknown one may do anything.

#include <string_view>
#include <vector>

#include "parser/names/scope.hpp"

namespace pmsc::parser::names {

/// Null for any other name. With a `$` at its end, it is the library's header that is meant.
const Scope* library_module(std::string_view name);

/// If `name` has the prefix of a library that `user` can see, makes `symbol` stand for it.
bool describe_library_name(Symbol& symbol, const Node& name, const Scope& user);

/// Declares the names in `items` that only a library which `scope` can see accounts for.
void declare_library_names(const std::vector<syntax::Item>& items, Scope& scope);

}  // namespace pmsc::parser::names
