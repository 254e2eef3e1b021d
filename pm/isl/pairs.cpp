#include "pm/isl/pairs.hpp"

#include <fmt/format.h>
#include <isl/map.h>
#include <isl/point.h>
#include <isl/set.h>

#include <algorithm>
#include <sstream>

#include "core/budget.hpp"
#include "pm/isl/bridge.hpp"

namespace pmsc::pm {
namespace {

/// Each relation ends with its closing brace.
std::vector<std::string> relation_texts(const std::string& text) {
  std::vector<std::string> relations(1);
  std::istringstream lines(text);
  for (std::string line; std::getline(lines, line);) {
    for (const char letter : line.substr(0, line.find('#')) + ' ') {
      relations.back() += letter;
      if (letter == '}') relations.emplace_back();
    }
  }
  if (relations.back().find_first_not_of(" \t\r") == std::string::npos) relations.pop_back();
  return relations;
}

isl::union_map read_relation(const std::string& text) {
  try {
    return isl::union_map(isl_context(), text);
  } catch (const isl::exception&) {
    constexpr std::size_t longest = 60;
    core::check_budget_now();
    throw core::Error(core::Fault::invalid, {},
                      fmt::format("isl cannot read the relation '{}'", text.substr(0, longest)));
  }
}

isl::map with_parameters(isl::map relation, const core::Settings& parameters) {
  while (isl_map_dim(relation.get(), isl_dim_param) > 0) {
    const auto known =
        core::integer_setting(parameters, isl_map_get_dim_name(relation.get(), isl_dim_param, 0));
    isl_map* fixed = relation.release();
    if (known) {
      fixed = isl_map_fix_val(fixed, isl_dim_param, 0, to_isl(*known).release());
    }
    relation = isl::manage(isl_map_project_out(fixed, isl_dim_param, 0, 1));
  }
  return relation;
}

/// Narrows one side of a relation to the box around the points of its name and rank. Returns the
/// name, or nothing if there are no such points.
std::string confine(isl::map& relation, isl_dim_type side, const std::set<NamedPoint>& points) {
  const char* name = isl_map_get_tuple_name(relation.get(), side);
  if (name == nullptr) return {};
  const auto first = points.lower_bound({name, {}});
  const auto rank = static_cast<std::size_t>(isl_map_dim(relation.get(), side));
  if (first == points.end() || first->first != name || first->second.size() != rank) return {};
  for (unsigned d = 0; d < rank; ++d) {
    std::int64_t low = first->second[d];
    std::int64_t high = low;
    for (auto point = first; point != points.end() && point->first == first->first; ++point) {
      low = std::min(low, point->second[d]);
      high = std::max(high, point->second[d]);
    }
    isl_map* above = isl_map_lower_bound_val(relation.release(), side, d, to_isl(low).release());
    relation = isl::manage(isl_map_upper_bound_val(above, side, d, to_isl(high).release()));
  }
  return first->first;
}

void add_pairs(isl::map relation, const std::set<NamedPoint>& points, std::set<PointPair>& pairs) {
  const std::string from = confine(relation, isl_dim_in, points);
  const std::string to = confine(relation, isl_dim_out, points);
  if (from.empty() || to.empty()) return;
  const int split = isl_map_dim(relation.get(), isl_dim_in);
  const int rank = split + isl_map_dim(relation.get(), isl_dim_out);
  relation.wrap().foreach_point([&](const isl::point& point) {
    core::check_budget();
    PointPair pair{{from, {}}, {to, {}}};
    for (int d = 0; d < rank; ++d) {
      const auto value = isl::manage(isl_point_get_coordinate_val(point.get(), isl_dim_set, d));
      (d < split ? pair.first : pair.second).second.push_back(from_isl(value).to_int64());
    }
    if (points.contains(pair.first) && points.contains(pair.second)) pairs.insert(std::move(pair));
  });
}

}  // namespace

std::set<PointPair> pairs_among(const std::string& text, const core::Settings& parameters,
                                const std::set<NamedPoint>& points) {
  return with_isl([&] {
    std::set<PointPair> pairs;
    for (const std::string& relation : relation_texts(text)) {
      read_relation(relation).foreach_map(
          [&](const isl::map& map) { add_pairs(with_parameters(map, parameters), points, pairs); });
    }
    return pairs;
  });
}

}  // namespace pmsc::pm
