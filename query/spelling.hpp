#pragma once

#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

namespace pmsc::query {

/// In lower case and without blanks: how names and queries are compared.
std::string squeezed(std::string_view text);

/// How many characters must be inserted, deleted, changed or swapped.
std::size_t edit_distance(std::string_view a, std::string_view b);

/// Advice for a name that is not among `known`: "Did you mean 'x'?", or else the nearest few of
/// those `things`.
std::string suggestion(std::string_view name, std::vector<std::string> known,
                       std::string_view things);

}  // namespace pmsc::query
