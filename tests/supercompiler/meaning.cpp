#include "tests/supercompiler/meaning.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <random>

#include "sre/unfold.hpp"

namespace pmsc::supercompiler {

std::string named(const std::string& node, const pm::Point& at) {
  return fmt::format("{}{{{}}}", node, fmt::join(at, ", "));
}

std::int64_t World::value(const std::string& node, const pm::Point& instance) {
  asked.push_back(named(node, instance));
  return static_cast<std::int64_t>(std::hash<std::string>{}(asked.back() + std::to_string(seed)) %
                                   4);
}

::testing::AssertionResult means(Asked& asked, const Answer& answer,
                                 const std::function<std::string(World&)>& expected,
                                 bool (*is_instance)(const World&)) {
  constexpr int wanted = 200;
  pm::Graph& graph = asked.graph();
  pm::complete(graph);
  const auto domain = pm::literals(sre::context_of(graph, answer.question));
  std::mt19937_64 random(1);  // NOLINT(cert-msc32-c,cert-msc51-cpp): the same worlds every time.
  const auto up_to = [&](std::uint64_t most) {
    return static_cast<std::int64_t>(random() % (most + 1));
  };
  int compared = 0;
  for (int tries = 0; compared < wanted && tries < 100 * wanted; ++tries) {
    World world{.n = up_to(5), .m = 1 + up_to(2), .seed = random()};
    while (world.at.size() < answer.question.vars.size()) world.at.push_back(1 + up_to(4));
    std::vector<std::int64_t> sizes;
    for (const core::Variable& variable : graph.variables)
      sizes.push_back(variable.name == "n" ? world.n : world.m);
    World twin = world;
    const pm::Oracle oracle = [&](pm::NodeId node, pm::PointView at) {
      const std::int64_t value = twin.value(pm::name_of(graph, node), {at.begin(), at.end()});
      return pm::node_of(graph, node).kind == pm::NodeKind::predicate
                 ? static_cast<std::int64_t>(value == 0)
                 : value;
    };
    const pm::Valuation valuation{
        .parameters = sizes, .indices = pm::view(world.at), .oracle = &oracle};
    const auto holds = [&](pm::Literal literal) {
      return pm::evaluate(*literal.test, valuation) == literal.holds;
    };
    if (!std::ranges::all_of(domain, holds) || (is_instance != nullptr && !is_instance(world)))
      continue;

    ++compared;
    const pm::Instance source = evaluate(answer, valuation);
    const std::string found =
        source.node == pm::no_node ? "none" : named(pm::name_of(graph, source.node), source.at);
    const std::string right = expected(world);
    if (found == right && twin.asked == world.asked) continue;
    return ::testing::AssertionFailure()
           << fmt::format("{}\nwith n = {}, m = {}, at ({}) gives {} after [{}], not {} after [{}]",
                          asked.text(answer), world.n, world.m, fmt::join(world.at, ", "), found,
                          fmt::join(twin.asked, " "), right, fmt::join(world.asked, " "));
  }
  return ::testing::AssertionResult(compared == wanted)
         << "only " << compared << " worlds have the read";
}

}  // namespace pmsc::supercompiler
