#include "query/readers.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <set>
#include <tuple>

#include "core/budget.hpp"
#include "pm/use/filters.hpp"
#include "pm/use/inverse_path.hpp"
#include "query/spelling.hpp"
#include "query/subject.hpp"
#include "query/tuning.hpp"
#include "sre/evaluate.hpp"

namespace pmsc::query {
namespace {

using Routes = std::vector<pm::Route>;

/// Finds the reads that see a node's value. The U-graph sends it there through filters and
/// blenders, so the routes into and out of those are joined into one.
class ReaderSearch {
 public:
  explicit ReaderSearch(const pm::UseGraph& uses) : uses_(&uses), forest_(&uses.graph->forest) {}

  /// The routes from a node to reads, outputs and named blenders, in the node's own indices.
  const Routes& routes_from(pm::NodeId node) {
    if (const auto known = finished_.find(node); known != finished_.end()) return known->second;
    open_.insert(node);
    const pm::UseNode& use = pm::use_of(*uses_, node);
    Routes routes;
    for (const pm::Route& route : through_filters(node)) {
      const pm::NodeId next = route.port.node;
      if (pm::node_of(*uses_, next).kind != pm::NodeKind::blender || keeps_name(next)) {
        routes.push_back(route);
      } else {
        extend(route, routes_from(next), use.domain->context, routes);
      }
    }
    open_.erase(node);
    return finished_[node] = std::move(routes);
  }

  /// `first`, and then each of `rest`, which start at the instance where it ends.
  void extend(const pm::Route& first, const Routes& rest, pm::Context context,
              Routes& routes) const {
    for (const pm::Route& second : rest) {
      core::check_budget();
      pm::Substitution instance = pm::binding(*forest_, first.at);
      for (int n = 0; n < second.locals; ++n) {
        instance.emplace_back(forest_->local(n), forest_->local(first.locals + n));
      }
      std::vector<pm::Literal> all = first.conditions;
      const bool possible = std::ranges::all_of(second.conditions, [&](pm::Literal literal) {
        return add_condition(all, pm::substitute(*forest_, forest_->boolean(literal), instance));
      });
      if (!possible) continue;
      // Affine conditions go first, as they say whether the predicates exist.
      std::ranges::stable_partition(
          all, [](pm::Literal l) { return l.test->kind != pm::TestKind::predicate; });
      auto conditions = pm::irredundant(*forest_, all, context);
      if (!conditions) continue;
      routes.push_back({second.port, pm::substitute(*forest_, second.at, instance),
                        std::move(*conditions), first.locals + second.locals});
    }
  }

 private:
  /// False if the conjunction is then plainly false.
  static bool add_condition(std::vector<pm::Literal>& all, pm::Tree condition) {
    const auto literal = pm::as_literal(condition);
    if (!literal) return !pm::is_none(condition);
    if (std::ranges::count(all, *literal) == 0) all.push_back(*literal);
    return std::ranges::count(all, pm::Literal{literal->test, !literal->holds}) == 0;
  }

  Routes through_filters(pm::NodeId node) {
    core::check_budget();
    const pm::UseNode& use = pm::use_of(*uses_, node);
    Routes routes;
    for (pm::Route& route : pm::routes_of(*forest_, use.destination, use.domain->context)) {
      const pm::UseNode& next = pm::use_of(*uses_, route.port.node);
      if (use.gate.test != nullptr) route.conditions.push_back(use.gate);
      if (next.node->kind != pm::NodeKind::filter) {
        routes.push_back(std::move(route));
      } else if (route.port.port == pm::value_port) {
        extend(route, through_filters(route.port.node), use.domain->context, routes);
      }
    }
    return routes;
  }

  bool keeps_name(pm::NodeId blender) {
    if (open_.contains(blender)) named_.insert(blender);
    if (named_.contains(blender)) return true;
    const Routes& routes = routes_from(blender);
    const auto is_long_or_recurs = [&](const pm::Route& route) {
      return route.conditions.size() > *tuning::inlined || open_.contains(route.port.node);
    };
    if (routes.size() > *tuning::inlined || std::ranges::any_of(routes, is_long_or_recurs))
      named_.insert(blender);
    return named_.contains(blender);
  }

  const pm::UseGraph* uses_;
  pm::Forest* forest_;
  std::map<pm::NodeId, Routes> finished_;
  std::set<pm::NodeId> open_;
  std::set<pm::NodeId> named_;
};

/// Merges the routes to one instance, and drops the guards that are known. Reads come first.
std::vector<ReaderCase> cases_of(const pm::UseGraph& uses, const Routes& routes,
                                 pm::Context context, const std::vector<pm::Literal>& guards) {
  pm::Forest& forest = uses.graph->forest;
  std::vector<ReaderCase> cases;
  for (const pm::Route& route : routes) {
    pm::Tree condition = forest.yes();
    for (auto literal = route.conditions.rbegin(); literal != route.conditions.rend(); ++literal) {
      const auto known = std::ranges::find(guards, literal->test, &pm::Literal::test);
      if (known == guards.end()) {
        condition = forest.if_literal(*literal, condition, forest.none());
      } else if (known->holds != literal->holds) {
        condition = forest.none();
      }
    }
    if (pm::is_none(condition)) continue;
    const auto same = std::ranges::find_if(cases, [&](const ReaderCase& other) {
      return other.route.port == route.port && other.route.at == route.at &&
             other.route.locals == route.locals;
    });
    if (same == cases.end()) {
      cases.push_back({{route.port, route.at, {}, route.locals}, condition});
    } else {
      same->condition = pm::disjoin(forest, same->condition, condition, context);
    }
  }
  std::ranges::stable_sort(cases, {}, [&](const ReaderCase& reader) {
    const pm::Node& node = pm::node_of(uses, reader.route.port.node);
    return std::tuple(node.kind == pm::NodeKind::blender, node.rank, reader.route.port.port);
  });
  return cases;
}

}  // namespace

std::vector<Iteration> writes_named(pm::Graph& graph, const Query* query) {
  const auto number = query != nullptr ? id_number(*query, 's', graph.variables) : std::nullopt;
  const bool plain = query == nullptr || query->moment == Query::Moment::none;
  std::vector<Iteration> writes;
  std::vector<std::string> known;
  for (const pm::NodeId id : graph.order) {
    const pm::Node& node = pm::node_of(graph, id);
    if (node.kind != pm::NodeKind::write || node.number <= 0) continue;
    known.push_back(pm::name_of(graph, id));
    const std::string& variable = pm::variable_of(graph, node.variable).name;
    const bool by_text = query != nullptr && !query->percent && variable == query->head &&
                         (query->arguments.empty() ||
                          squeezed(node.text.text).starts_with(reference_text(*query) + "="));
    if (plain && node.number == number) {
      for (const Iteration& each : iterations_of(*query, graph, id)) writes.push_back(each);
    } else if (query == nullptr || (plain && by_text)) {
      writes.push_back(iterations_of({}, graph, id).front());
    }
  }
  if (query != nullptr && writes.empty()) {
    throw NoMatch(core::Fault::invalid, {},
                  fmt::format("'{}' names no write of {}", reference_text(*query), graph.routine),
                  "Ask for a write such as S1(i), or for a variable. " +
                      suggestion(query->head, known, "writes"));
  }
  std::ranges::stable_sort(writes, {},
                           [&](const auto& w) { return pm::node_of(graph, w.node).number; });
  return writes;
}

Readers readers_of(const pm::UseGraph& uses, Iteration instance) {
  pm::Forest& forest = uses.graph->forest;
  const pm::NodeId write = instance.node;
  Readers readers{std::move(instance), pm::everywhere(forest)};
  const pm::Substitution at = pm::binding(forest, readers.instance.at);
  std::vector<pm::Literal> guards;
  for (const pm::Tree general : pm::conditions(pm::node_of(uses, write).domain)) {
    const pm::Tree condition = pm::substitute(forest, general, at);
    readers.context = pm::assume(forest, readers.context, condition);
    if (pm::has_predicate(condition)) guards.push_back(*pm::as_literal(condition));
  }
  if (readers.context == nullptr) return readers;

  ReaderSearch search(uses);
  Routes routes;
  search.extend({.at = readers.instance.at}, search.routes_from(write), readers.context, routes);
  readers.cases = cases_of(uses, routes, readers.context, guards);

  std::set<pm::NodeId> listed;
  for (std::size_t next = 0; next <= readers.blenders.size(); ++next) {
    const std::vector<ReaderCase> cases =
        next == 0 ? readers.cases : readers.blenders[next - 1].second;
    for (const ReaderCase& reader : cases) {
      const pm::NodeId id = reader.route.port.node;
      const pm::UseNode& use = pm::use_of(uses, id);
      if (use.node->kind != pm::NodeKind::blender || !listed.insert(id).second) continue;
      readers.blenders.emplace_back(id, cases_of(uses, search.routes_from(id), use.domain->context,
                                                 pm::guards_of(use.domain)));
    }
  }
  readers.reach = reach_of(*uses.graph, {{write, 0}, readers.instance.vars, readers.instance.at});
  return readers;
}

std::optional<RunReaders> readers_in_run(pm::Graph& graph, const core::Data& data,
                                         const std::vector<sre::UsePair>& pairs,
                                         Iteration instance) {
  const std::vector<std::int64_t> parameters = pm::parameter_values(graph, data);
  const auto is_meant = [&](const pm::Point& symbols) {
    return std::ranges::none_of(instance.where, [&](pm::Literal literal) {
      return pm::is_none(
          pm::descend(graph.forest.boolean(literal), {parameters, pm::view(symbols)}));
    });
  };
  const auto matches = [&](const pm::Point& at) {
    // For `S1(k, k + 1)`, k is the first index of the pair, and the others must then agree.
    pm::Point symbols(instance.vars.size());
    for (std::size_t n = at.size(); n-- > 0;) {
      const pm::Var var = instance.at[n].as_var();
      if (var != nullptr && var->kind == pm::AtomKind::index)
        symbols[static_cast<std::size_t>(var->number)] = at[n];
    }
    return pm::evaluate(instance.at, {parameters, pm::view(symbols)}) == at && is_meant(symbols);
  };
  std::vector<pm::Var> atoms;
  for (const pm::Linear& index : instance.at) pm::collect_atoms(index, atoms);
  for (const pm::Literal literal : instance.where)
    pm::collect_atoms(literal.test->expression, atoms);
  std::erase_if(atoms, [](pm::Var atom) { return atom->kind != pm::AtomKind::index; });
  for (const pm::Var symbol : atoms) {
    if (std::ranges::count(instance.at, pm::Linear(symbol)) > 0) continue;
    throw core::Error(core::Fault::invalid, {},
                      fmt::format("in a run, '{}' must be a whole index of the query",
                                  instance.vars[static_cast<std::size_t>(symbol->number)]),
                      "Give a number, or the name alone for every value.");
  }

  if (atoms.empty() && !is_meant({})) return std::nullopt;
  RunReaders readers;
  for (const sre::UsePair& pair : pairs) {
    if (pair.source.node == instance.node && matches(pair.source.at)) readers.pairs.push_back(pair);
  }
  std::ranges::stable_sort(readers.pairs,
                           [](const auto& a, const auto& b) { return a.source.at < b.source.at; });
  if (atoms.empty()) {
    const pm::Point at = pm::evaluate(instance.at, {.parameters = parameters}).value();
    readers.runs = sre::Evaluator(graph, data).runs(instance.node, pm::view(at));
  }
  readers.instance = std::move(instance);
  return readers;
}

}  // namespace pmsc::query
