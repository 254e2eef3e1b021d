#include "pm/use/filters.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <tuple>
#include <unordered_map>
#include <utility>

#include "core/budget.hpp"
#include "pm/tree/operations.hpp"

namespace pmsc::pm {
namespace {

/// Filters take a domain each, and an edge under `k` more guards than its source takes `k` filters.
constexpr std::size_t most_filter_steps = 2'000'000;
constexpr int most_filters = 100'000;

/// By the paper's proposition 4, a source is in the same instance of each IF around it as
/// its reader, so the arguments need no comparison. `verify` proves that of a stored model.
bool has_guard(const std::vector<Literal>& guards, Literal wanted) {
  return std::ranges::any_of(guards, [&](Literal guard) {
    return guard.test->node == wanted.test->node && guard.holds == wanted.holds;
  });
}

class FilterInserter {
 public:
  explicit FilterInserter(UseGraph& uses) : uses_(&uses), forest_(&uses.graph->forest) {}

  void run() {
    for (const NodeId id : std::exchange(uses_->order, {})) {
      feed(id);
      uses_->order.push_back(id);
    }
    for (const auto& [value, id] : starts_) uses_->order.insert(uses_->order.begin(), id);
  }

 private:
  void feed(NodeId id) {
    reader_ = &node_of(*uses_, id);
    if (reader_->kind == NodeKind::input || reader_->kind == NodeKind::undefined) return;
    const Domain* domain = use_of(*uses_, id).domain;
    std::vector<Tree> sources = use_of(*uses_, id).sources;
    if (sources.empty()) sources.push_back(start(true));
    for (Tree& source : sources) source = route(domain, source);
    use_of(*uses_, id).sources = std::move(sources);
  }

  Tree start(bool value) {
    const auto [entry, is_new] = starts_.try_emplace(value, no_node);
    if (is_new) {
      entry->second = add_node(
          *uses_, {.kind = NodeKind::start,
                   .domain = &uses_->graph->domains.front(),
                   .formula = {.type = {.category = core::Category::logical}, .constant = value}});
    }
    return forest_->node(entry->second, {});
  }

  /// Walks down past the tree's own predicates, each of which is one more guard of the edge.
  Tree route(const Domain* domain, Tree tree) {
    if (domain->context == nullptr) return forest_->none();
    if (!has_predicate(tree)) {
      if (reader_->kind != NodeKind::join) return gate(domain, tree);
      return gate(domain, choose(*forest_, tree, start(true), start(false), domain->context));
    }
    const Tree then = route(within(domain, forest_->boolean({tree->test, true})), tree->then);
    const Tree otherwise =
        route(within(domain, forest_->boolean({tree->test, false})), tree->otherwise);
    return forest_->branch(tree->test, then, otherwise);
  }

  /// An affine tree with a filter in place of each source that lacks a guard of the domain.
  /// The filter for the innermost such guard is made here, and its own ports get the others.
  Tree gate(const Domain* domain, Tree tree) {
    if (domain->context == nullptr) return forest_->none();
    std::vector<NodeId> sources;
    for (const Tree vertex : vertices(tree)) {
      if (vertex->kind == VertexKind::node) sources.push_back(vertex->target);
    }
    const std::vector<Literal> guards = guards_of(domain);
    charge(guards.size());
    for (const NodeId source : sources) require_no_other_guard(source, guards);
    for (auto guard = guards.rbegin(); guard != guards.rend(); ++guard) {
      const auto lacks = [&](NodeId source) { return !has_guard(guards_at(source), *guard); };
      if (std::ranges::none_of(sources, lacks)) continue;
      const Tree lacking = graft(*forest_, tree, domain->context, [&](Tree leaf, Context) {
        return !is_none(leaf) && lacks(leaf->target) ? leaf : forest_->none();
      });
      const Tree filtered = filter(without(domain, *guard), lacking, *guard);
      return graft(*forest_, tree, domain->context, [&](Tree leaf, Context) {
        return !is_none(leaf) && lacks(leaf->target) ? filtered : leaf;
      });
    }
    return tree;
  }

  /// The term of a filter that passes `value`, wherever that is not ⊥, if `guard` holds.
  Tree filter(const Domain* outer, Tree value, Literal guard) {
    const auto indices = static_cast<int>(reader_->context.size());
    const FilterKey key{outer, value, forest_->boolean(guard), indices, reader_->loops};
    if (const auto found = filters_.find(key); found != filters_.end()) return found->second;

    const Tree wanted = graft(*forest_, value, outer->context, [&](Tree leaf, Context) {
      return is_none(leaf) ? leaf : forest_->yes();
    });
    const Domain* domain = within(outer, wanted);
    if (domain->context == nullptr) return forest_->none();
    const Tree passed = gate(domain, prune(*forest_, value, domain->context));
    const Tree tested = gate(domain, forest_->node(guard.test->node, guard.test->args));
    if (++filter_count_ > most_filters) too_many();
    const NodeId id =
        add_node(*uses_, {.kind = NodeKind::filter,
                          .number = filter_count_,
                          .context = reader_->context,
                          .loops = reader_->loops,
                          .domain = domain,
                          .rank = reader_->rank,
                          .ports = {{.source = passed}, {.source = tested}},
                          .formula = {.kind = Formula::Kind::port, .type = type_of(value)}});
    use_of(*uses_, id).gate = guard;
    uses_->order.push_back(id);
    return filters_[key] = forest_->node(id, forest_->indices(indices));
  }

  [[nodiscard]] core::Type type_of(Tree sources) const {
    while (!is_leaf(sources)) sources = is_none(sources->then) ? sources->otherwise : sources->then;
    return value_type(*uses_, sources->target);
  }

  void require_no_other_guard(NodeId source, const std::vector<Literal>& guards) {
    for (const Literal guard : guards_at(source)) {
      if (has_guard(guards, guard)) continue;
      throw core::Error(core::Fault::unsupported, reader_->text.position,
                        fmt::format("no filter can pass {} here: it is under {}, and this is not",
                                    name_of(*uses_, source), name_of(*uses_, guard.test->node)));
    }
  }

  const std::vector<Literal>& guards_at(NodeId node) {
    const auto [entry, is_new] = guards_.try_emplace(node);
    if (is_new) entry->second = guards_of(node_of(*uses_, node).domain);
    return entry->second;
  }

  const Domain* within(const Domain* outer, Tree condition) {
    charge(1);
    if (condition == forest_->yes()) return outer;
    const auto [entry, is_new] = domains_.try_emplace({outer, condition}, nullptr);
    if (is_new) entry->second = add_domain(*uses_->graph, outer, condition);
    return entry->second;
  }

  const Domain* without(const Domain* domain, Literal guard) {
    if (domain->outer == nullptr) return domain;
    charge(1);
    const Domain* outer = without(domain->outer, guard);
    if (has_predicate(domain->condition) && has_guard({*as_literal(domain->condition)}, guard)) {
      return outer;
    }
    return outer == domain->outer ? domain : within(outer, domain->condition);
  }

  void charge(std::size_t steps) {
    core::check_budget();
    steps_ += steps;
    if (steps_ > most_filter_steps) too_many();
  }

  [[noreturn]] void too_many() const {
    throw core::Error(core::Fault::limit, reader_->text.position,
                      fmt::format("the U-graph needs more than {} filters, or {} steps to place "
                                  "them",
                                  most_filters, most_filter_steps),
                      "A value takes one filter for each IF that it enters.");
  }

  using FilterKey = std::tuple<const Domain*, Tree, Tree, int, std::vector<LoopId>>;

  UseGraph* uses_;
  Forest* forest_;
  const Node* reader_ = nullptr;
  std::map<bool, NodeId> starts_;
  std::map<FilterKey, Tree> filters_;
  std::map<std::pair<const Domain*, Tree>, const Domain*> domains_;
  std::unordered_map<NodeId, std::vector<Literal>> guards_;
  int filter_count_ = 0;
  std::size_t steps_ = 0;
};

}  // namespace

std::vector<Literal> guards_of(const Domain* domain) {
  std::vector<Literal> guards;
  for (; domain != nullptr; domain = domain->outer) {
    if (has_predicate(domain->condition)) guards.push_back(*as_literal(domain->condition));
  }
  std::ranges::reverse(guards);
  return guards;
}

Tree affine_part(Forest& forest, const Domain* domain) {
  Tree all = forest.yes();
  for (const Tree condition : conditions(domain)) {
    if (!has_predicate(condition)) all = conjoin(forest, all, condition, everywhere(forest));
  }
  return all;
}

void narrow_outputs(UseGraph& uses) {
  Forest& forest = uses.graph->forest;
  for (const NodeId id : uses.order) {
    UseNode& use = use_of(uses, id);
    if (use.node->kind != NodeKind::output || use.domain->context == nullptr) continue;
    const Tree written =
        graft(forest, use.node->ports.front().source, use.domain->context, [&](Tree leaf, Context) {
          if (is_none(leaf)) return leaf;
          const NodeKind kind = node_of(uses, leaf->target).kind;
          return kind == NodeKind::input || kind == NodeKind::undefined ? forest.none()
                                                                        : forest.yes();
        });
    use.domain = add_domain(*uses.graph, use.domain, written);
  }
}

void insert_filters(UseGraph& uses) { FilterInserter(uses).run(); }

}  // namespace pmsc::pm
