#include <algorithm>
#include <iterator>
#include <nlohmann/json.hpp>
#include <utility>

#include "pm/tree/context.hpp"
#include "report/format/json_tree.hpp"
#include "supercompiler/closed/levels.hpp"

namespace pmsc::report {
namespace {

/// The JSON gives a search's candidate as a nest of loops and conditions. This is one level of it:
/// a loop if it has a `local`, else a condition.
struct NestLevel {
  pm::Tree condition = nullptr;
  int local = -1;
  pm::Linears lower;
  pm::Linears upper;
};

NestLevel loop_over(pm::Forest& forest, int local, std::span<const pm::Literal> literals) {
  NestLevel loop{.local = local};
  for (const pm::Literal literal : literals) {
    const int side = supercompiler::bound_side(literal);
    if (side == 0) continue;
    pm::Linear slack = pm::expression_of(literal);
    const pm::Integer factor = slack.factor(forest.local(local));
    const pm::Linear edge = forest.floor(slack.add(forest.local(local), -factor), abs(factor));
    (side > 0 ? loop.lower : loop.upper).push_back(side > 0 ? -edge : edge);
  }
  return loop;
}

std::vector<NestLevel> nest_of(pm::Forest& forest, const supercompiler::Candidate& candidate) {
  using supercompiler::level_of;
  std::vector<NestLevel> nest;
  auto guard = candidate.guards.begin();
  for (int level = -1; std::cmp_less(level, candidate.locals.size()); ++level) {
    std::vector<pm::Literal> own;
    std::ranges::copy_if(candidate.where, std::back_inserter(own),
                         [&](pm::Literal literal) { return level_of(literal.test) == level; });
    const bool dynamic = std::ranges::any_of(own, supercompiler::is_dynamic);
    for (; dynamic && guard != candidate.guards.end() && level_of(*guard) < level; ++guard) {
      nest.push_back({*guard});
    }
    if (level >= 0) nest.push_back(loop_over(forest, level, own));
    for (const pm::Literal literal : own) {
      if (level < 0 || supercompiler::bound_side(literal) == 0)
        nest.push_back({forest.boolean(literal)});
    }
  }
  for (; guard != candidate.guards.end(); ++guard) nest.push_back({*guard});
  return nest;
}

Json no_instance() { return {{"kind", "none"}}; }

Json condition_json(JsonTrees& writer, pm::Tree boolean, const std::function<Json()>& inner) {
  if (const auto literal = pm::as_literal(boolean)) {
    return literal->holds ? writer.branch(literal->test, inner, no_instance)
                          : writer.branch(literal->test, no_instance, inner);
  }
  Json tree = writer.tree(boolean, [&](pm::Tree leaf) { return writer.source(leaf); });
  return {{"kind", "if"},
          {"cond", {{"kind", "tree"}, {"tree", std::move(tree)}}},
          {"then", inner()},
          {"else", no_instance()}};
}

}  // namespace

Json candidate_json(pm::Forest& forest, JsonTrees& writer, const supercompiler::Search& search,
                    const supercompiler::Candidate& candidate) {
  const std::vector<NestLevel> levels = nest_of(forest, candidate);
  const auto both = [](pm::Linears first, const pm::Linears& second) {
    first.insert(first.end(), second.begin(), second.end());
    return first;
  };
  const std::function<Json(std::size_t)> from = [&](std::size_t n) -> Json {
    if (n == levels.size()) {
      return writer.with_atoms(both(candidate.args, candidate.order), [&] {
        Json write = writer.source(forest.node(candidate.write, candidate.args));
        write["order"] = writer.expressions(candidate.order);
        return write;
      });
    }
    const NestLevel& level = levels[n];
    if (level.condition != nullptr) {
      return condition_json(writer, level.condition, [&] { return from(n + 1); });
    }
    return writer.with_atoms(both(level.lower, level.upper), [&]() -> Json {
      return {{"kind", "for"},
              {"var", search.vars[static_cast<std::size_t>(level.local)]},
              {"lower", writer.expressions(level.lower)},
              {"upper", writer.expressions(level.upper)},
              {"then", from(n + 1)}};
    });
  };
  return from(0);
}

}  // namespace pmsc::report
