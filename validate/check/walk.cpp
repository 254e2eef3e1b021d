#include "validate/check/walk.hpp"

#include <stdexcept>
#include <utility>
#include <variant>

#include "core/budget.hpp"

namespace pmsc::validate {
namespace {

/// The shape of what is inside a loop over all cells.
struct CellNest {
  int read = 0;
  std::size_t depth = 0;
};

void inspect_nest(const pm::Graph& graph, const pm::Block& block, CellNest& nest) {
  for (const auto& statement : block) {
    if (const auto* compute = std::get_if<pm::Compute>(&statement.node)) {
      for (const auto& port : node_of(graph, compute->node).ports) {
        if (port.read != 0) nest.read = port.read;
      }
    } else if (const auto* branch = std::get_if<pm::If>(&statement.node)) {
      inspect_nest(graph, branch->then_block, nest);
      inspect_nest(graph, branch->else_block, nest);
    } else if (const auto* repeat = std::get_if<pm::Repeat>(&statement.node)) {
      ++nest.depth;
      inspect_nest(graph, repeat->body, nest);
    }
  }
}

class Walker {
 public:
  Walker(const pm::Program& program, sre::Evaluator& evaluator, const WalkHooks& hooks)
      : graph_(program.graph), evaluator_(evaluator), hooks_(hooks) {}

  void visit(const pm::Block& block) {
    for (const auto& statement : block) {
      if (ended_) return;
      core::check_budget();
      std::visit([this](const auto& node) { this->visit(node); }, statement.node);
    }
  }

 private:
  void visit(const pm::Compute& compute) { ended_ = !hooks_.run(compute.node, pm::view(at_)); }

  void visit(const pm::Next& /*next*/) { reached_next_ = true; }

  void visit(const pm::If& branch) {
    if (!in_written_cells_)
      return visit(holds(branch.condition) ? branch.then_block : branch.else_block);
    // A call decides for all cells at once, so its nodes are visited at a cell that it may not
    // write.
    visit(branch.then_block);
    visit(branch.else_block);
  }

  void visit(const pm::Repeat& repeat) {
    const auto& loop = loop_of(graph_, repeat.loop);
    const bool outer_reached_next = reached_next_;
    if (loop.kind == pm::LoopKind::cells) {
      visit_cells(repeat);
    } else {
      visit_iterations(loop, repeat.body);
    }
    reached_next_ = outer_reached_next;
    if (loop.trip != pm::no_node && !ended_) visit(pm::Compute{loop.trip});
  }

  void visit_iterations(const pm::Loop& loop, const pm::Block& body) {
    const auto valuation = evaluator_.valuation(pm::view(at_));
    const pm::Tree first = descend(loop.first, valuation);
    if (first->args.size() != 1) throw std::logic_error("a loop that runs has no first value");
    pm::Integer value = evaluate(first->args.front(), valuation).value();
    const pm::Integer step = evaluate(loop.step, valuation).value();
    for (bool more = true; more && !ended_ && value.fits(); value += step) {
      at_.push_back(value.to_int64());
      more = holds(loop.bounds);
      if (more) {
        ended_ = !hooks_.iterate();
        reached_next_ = false;
        visit(body);
        more = loop.trip == pm::no_node || reached_next_;
      }
      at_.pop_back();
    }
  }

  /// The outermost loop of a nest chooses whole cells, and those inside it find their index set.
  void visit_cells(const pm::Repeat& repeat) {
    if (in_cells_) return visit(repeat.body);
    CellNest nest{.depth = 1};
    inspect_nest(graph_, repeat.body, nest);
    const auto cells = nest.read == 0 ? std::vector{pm::Point(nest.depth, 1)}
                                      : hooks_.cells(nest.read, pm::view(at_), nest.depth);
    const auto depth = at_.size();
    in_cells_ = true;
    in_written_cells_ = nest.read == 0;
    for (const auto& cell : cells) {
      at_.insert(at_.end(), cell.begin(), cell.end());
      visit(repeat.body);
      at_.resize(depth);
    }
    in_cells_ = in_written_cells_ = false;
  }

  bool holds(pm::Tree condition) {
    return !is_none(descend(condition, evaluator_.valuation(pm::view(at_))));
  }

  const pm::Graph& graph_;
  sre::Evaluator& evaluator_;
  const WalkHooks& hooks_;
  pm::Point at_;
  bool in_cells_ = false;
  bool in_written_cells_ = false;
  bool reached_next_ = false;
  bool ended_ = false;
};

}  // namespace

void walk(const pm::Program& program, sre::Evaluator& evaluator, const WalkHooks& hooks) {
  Walker(program, evaluator, hooks).visit(program.body);
}

}  // namespace pmsc::validate
