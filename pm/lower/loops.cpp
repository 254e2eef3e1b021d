#include <algorithm>
#include <functional>
#include <optional>
#include <utility>

#include "pm/calls/jottings.hpp"
#include "pm/lower/induction.hpp"
#include "pm/lower/lowering.hpp"
#include "pm/lower/meaning.hpp"
#include "pm/lower/reader.hpp"
#include "pm/tuning.hpp"

namespace pmsc::pm::lowering {
namespace {

/// One way to leave a loop from inside an iteration.
struct Exit {
  std::optional<int> label;  ///< None for the failed test of a WHILE.
  Tree condition = nullptr;  ///< A Boolean tree in the loop's variable.
  Scalars scalars;
};

/// A step that has cases is a run-time integer, which they define.
Tree as_one_integer(Lowering& lowering, Reader& reader, const core::Expr& step, Tree cases) {
  const Tree integer = reader.runtime_integer(step);
  if (const Var atom = integer->args[0].as_var();
      atom != nullptr && !mentions(cases, atom) &&
      lowering.integers.at(atom->number).cases == cases) {
    node_of(lowering.graph, atom->number).definition = cases;
  }
  return integer;
}

/// Reads the bounds of a DO. A loop with a step of 0 is an error if it runs, and has no iterations.
Range read_range(Lowering& lowering, Flow& flow, const core::Do& loop,
                 const core::Snippet& source) {
  const Pieces pieces = pieces_in(lowering, flow.region);
  Reader reader(lowering, flow);
  reader.formula(loop.first);
  reader.formula(loop.last);
  const Tree first = reader.integer(loop.first);
  const Tree last = reader.integer(loop.last);
  Tree step = pieces.of(1);
  if (loop.step) {
    reader.formula(*loop.step);
    step = reader.integer(*loop.step);
    if (!is_leaf(step)) step = as_one_integer(lowering, reader, *loop.step, step);
  }
  reader.finish_use(source);
  const int depth = flow.region->loops;
  Range range = counted_range(pieces, depth, first, last, step->args[0]);
  if (range.bounds != nullptr) return range;
  const Tree plain_first = reader.runtime_integer(loop.first);
  return counted_range(pieces, depth, plain_first, reader.runtime_integer(loop.last), range.step);
}

/// Lowers one loop. Everything after it is worked out from its *final* index: the iteration in
/// which it is left, or one step past the end. That is affine or else the loop's trip node.
class LoopLowering {
 public:
  LoopLowering(Lowering& lowering, const core::Statement& statement, Flow entry)
      : lowering_(&lowering),
        statement_(&statement),
        counted_(std::get_if<core::Do>(&statement.node)),
        entry_(std::move(entry)),
        pieces_(pieces_in(lowering, entry_.region)),
        range_(counted_ != nullptr ? read_range(lowering, entry_, *counted_, statement.source)
                                   : endless_range(pieces_, entry_.region->loops)) {}

  Flows lower() {
    if (counted_ != nullptr) choose_write();
    widen();
    open();
    Flows ends = lower_body();
    if (!is_dead(ends)) end_scalars_ = scalars_of(*lowering_, ends);
    const bool tighter = !body_->dead && (exits_.empty() || tighten());
    if (body_->dead) {
      final_ = range_.first;
    } else if (!tighter || !find_affine_end()) {
      use_trip(std::move(ends));
    }
    if (counted_ != nullptr) write_variable();
    return body_->dead ? Flows{std::move(entry_)} : leave();
  }

 private:
  [[nodiscard]] Forest& forest() const { return lowering_->forest; }
  [[nodiscard]] Loop& loop() const { return lowering_->graph.loops[static_cast<std::size_t>(id_)]; }
  [[nodiscard]] const Variables& written() const {
    return lowering_->outlines.of(*statement_).written;
  }

  /// The value that a DO leaves in its variable is a write only if the program or the probe reads
  /// it.
  void choose_write() {
    write_ = counted_->write;
    const std::optional<Probe>& probe = lowering_->options.probe;
    if (!probe || probe->variable != variable_name()) return;
    lowering_->probed_loop = statement_;
    if (write_ == 0) write_ = counted_->unread_write;
  }

  [[nodiscard]] std::string variable_name() const {
    if (counted_ != nullptr) return variable_of(lowering_->graph, counted_->variable).name;
    const auto around = std::ranges::count_if(lowering_->loops, [&](LoopId outer) {
      return loop_of(lowering_->graph, outer).kind == LoopKind::repeat;
    });
    return fresh_name(*lowering_, around == 0 ? "iter" : "iter" + std::to_string(around + 1));
  }

  /// After `if (p) len = m else len = n`, a loop that fills `y(1:len)` needs no run-time integer:
  /// it can run to `max(m, n)` under a guard, which a later test of `p` then decides.
  void widen() {
    if (counted_ == nullptr || !is_elementwise(*counted_) || !range_.step.is_constant()) return;
    if (is_affine(range_.last) || !is_affine(range_.first) || is_none(range_.bounds)) return;
    const Tree last = by_cases(*lowering_, entry_.region, range_.last);
    if (last == nullptr) return;
    const Integer direction = range_.step.constant().sign();
    const Tree farthest = pieces_.scale(pieces_.ceiling(pieces_.scale(last, direction)), direction);
    const Range wider = counted_range(pieces_, range_.depth, range_.first, farthest, range_.step);
    if (wider.bounds == nullptr) return;
    range_ = wider;
    in_range_ = is_up_to(pieces_, range_, last);
  }

  void open() {
    const bool dead = entry_.region->dead || is_none(range_.bounds);
    const std::string name = variable_name();
    id_ = static_cast<LoopId>(lowering_->graph.loops.size());
    lowering_->graph.loops.push_back(
        {.kind = counted_ != nullptr ? LoopKind::counted : LoopKind::repeat,
         .variable = name,
         .source = statement_->source,
         .hidden = counted_ != nullptr && counted_->hidden,
         .depth = range_.depth,
         .first = range_.first,
         .step = dead ? Linear(1) : range_.step,
         .bounds = dead ? forest().none() : range_.bounds});
    // It is made now, needed or not, to come before the run-time integers of the body.
    trip_ = add_node(lowering_->graph,
                     {.kind = NodeKind::trip, .text = {statement_->source.position, name}});
    body_ = lowering_->regions.nest(entry_.region, id_);
    body_->dead = dead;
    body_->context = pieces_.where(range_.bounds).context();
    if (dead) return;
    heads_ = values_at_head(pieces_, lowering_->graph, lowering_->outlines, *statement_, range_,
                            entry_.scalars);
  }

  Flow head_flow() {
    Flow head = entry_;
    head.region = body_;
    for (const VariableId variable : written()) {
      if (!lowering_->counters.contains(variable))
        store(*lowering_, head, variable, heads_[variable]);
    }
    if (counted_ != nullptr) store(*lowering_, head, counted_->variable, pieces_.of(range_.index));
    return head;
  }

  /// Returns the flows that reach the end of the body, and notes the exits.
  Flows lower_body() {
    auto outer_jumps = std::exchange(lowering_->jumps, {});
    lowering_->loops.push_back(id_);
    Flows flows{head_flow()};
    Flows failed;
    if (counted_ != nullptr) {
      lowering_->counters.insert(counted_->variable);
      Outcomes in_range = split(*lowering_, flows.front(), in_range_, statement_->source);
      flows = lower_block(*lowering_, counted_->body, std::move(in_range.yes));
      add_flows(flows, std::move(in_range.no));
      lowering_->counters.erase(counted_->variable);
    } else {
      const auto& repeat = std::get<core::While>(statement_->node);
      if (repeat.condition) {
        Outcomes outcomes = lower_condition(*lowering_, *repeat.condition, std::move(flows));
        flows = std::move(outcomes.yes);
        failed = std::move(outcomes.no);
      }
      flows = lower_block(*lowering_, repeat.body, std::move(flows));
    }
    lowering_->loops.pop_back();
    for (const auto& [label, jumps] : std::exchange(lowering_->jumps, std::move(outer_jumps))) {
      add_exit(label, jumps);
    }
    // The farthest jump is tested first, so that the ways that meet soonest are sides of one test.
    std::ranges::stable_sort(exits_, std::greater(), [&](const Exit& exit) {
      return lowering_->label_order[exit.label.value_or(0)];
    });
    if (!failed.empty()) add_exit(std::nullopt, failed);
    return flows;
  }

  void add_exit(std::optional<int> label, const Flows& flows) {
    if (is_dead(flows)) return;
    exits_.push_back(
        {label, condition_of(*lowering_, flows, body_), scalars_of(*lowering_, flows)});
  }

  /// If the exits are affine, ends the loop at the first iteration that takes one: with
  /// `if (i > m) exit`, the loop `do i = 1, n` runs to `min(n, max(1, m + 1))`.
  bool tighten() {
    Tree leaves = forest().none();
    for (const Exit& exit : exits_)
      leaves = splice(forest(), exit.condition, forest().yes(), leaves);
    if (!range_.step.is_constant() || !is_affine(leaves)) return false;
    leaves = pieces_in(*lowering_, body_).tidy(leaves);
    if (!is_worth_keeping(leaves)) return false;
    const Tree left_at = first_where(pieces_, range_, leaves);
    if (!is_worth_keeping(left_at)) return false;
    const Tree past = past_the_end(pieces_, range_);
    if (counted_ != nullptr ? past == nullptr : left_at->partial) return false;
    const Tree limit = left_at->partial ? seq(forest(), past, left_at, pieces_.context()) : left_at;
    const Tree not_left = is_up_to(pieces_in(*lowering_, body_), range_, limit);
    const Tree bounds = pieces_.select(range_.bounds, not_left, forest().none());
    if (counted_ == nullptr) {
      final_ = limit;
    } else {
      const bool upwards = range_.step.constant().sign() > 0;
      final_ = upwards ? pieces_.minimum(limit, past) : pieces_.maximum(limit, past);
    }
    if (bounds == nullptr || !is_worth_keeping(final_)) return false;
    loop().bounds = bounds;
    return true;
  }

  /// Does the loop do without a trip node? Its final index is worked out only if it matters.
  bool find_affine_end() {
    if (final_ != nullptr) return true;
    if (counted_ == nullptr || !range_.step.is_constant()) return false;
    const bool matters = write_ != 0 || std::ranges::any_of(written(), [&](VariableId id) {
                           return is_followed(variable_of(lowering_->graph, id));
                         });
    if (matters) final_ = past_the_end(pieces_, range_);
    return final_ != nullptr || write_ == 0;
  }

  /// A Boolean tree: the final index is between the first value and the one past the end.
  [[nodiscard]] Tree range_of_trip() const {
    const Integer direction = range_.step.constant().sign();
    const auto is_up_to = [&](Tree a, Tree b) {
      const Pieces any = anywhere();
      const Tree holds = any.nonnegative(any.scale(any.subtract(b, a), direction));
      return holds != nullptr && holds->size <= *tuning::defined ? holds : forest().yes();
    };
    const Tree past = counted_ == nullptr ? nullptr : past_the_end(anywhere(), range_);
    return splice(forest(), is_up_to(range_.first, final_), is_up_to(final_, past),
                  forest().none());
  }

  [[nodiscard]] Pieces anywhere() const { return {forest(), everywhere(forest())}; }

  void use_trip(Flows ends) {
    loop().trip = trip_;
    lowering_->integers[trip_] = {entry_.region};
    final_ = pieces_.of(forest().runtime(trip_, forest().indices(range_.depth)));
    if (range_.step.is_constant()) note_facts(*lowering_, trip_, range_of_trip());
    if (lowering_->jottings != nullptr && !exits_.empty())
      lowering_->jottings->left_early.insert(id_);
    if (is_dead(ends)) return;
    const Flows end{merge(*lowering_, std::move(ends), statement_->source)};
    Region* region = end.front().region;
    if (!ends_last(region, body_)) {
      region =
          region_where(*lowering_, body_, condition_of(*lowering_, end, body_), statement_->source);
    }
    region->items.emplace_back(Next{});
  }

  void write_variable() {
    const VariableId variable = counted_->variable;
    lowering_->assigned.erase(variable);
    if (write_ == 0) return;
    emit(*lowering_, entry_.region,
         {.number = write_,
          .text = statement_->source,
          .formula = {.kind = Formula::Kind::affine,
                      .type = variable_of(lowering_->graph, variable).type,
                      .affine = final_},
          .variable = variable,
          .cell = forest().yes()});
    store(*lowering_, entry_, variable, final_);
  }

  /// The flow after the loop, given what each variable holds at the final index.
  template <typename ValueOf>
  Flows with_values(Flows flows, const ValueOf& value_of) const {
    Flow& flow = flows.front();
    const Pieces pieces = pieces_in(*lowering_, flow.region);
    for (const VariableId variable : written()) {
      if (lowering_->counters.contains(variable)) continue;
      const Tree value = visible_from(*lowering_, entry_.region, value_of(variable));
      store(*lowering_, flow, variable, pieces.at(value, range_.index, final_));
    }
    return flows;
  }

  /// The flow after a loop that was not left early.
  Flows run_out(Flows flows) {
    return with_values(std::move(flows), [&](VariableId variable) {
      if (heads_[variable] != nullptr) return heads_[variable];
      const Tree end = visible_from(*lowering_, entry_.region, end_scalars_.get(variable));
      return carried_value(pieces_, range_, entry_.scalars.get(variable), end);
    });
  }

  /// A Boolean tree in the final index: an exit was taken.
  [[nodiscard]] Tree left_early() const {
    if (counted_ == nullptr) return forest().yes();
    const Tree not_past =
        range_.step.is_constant() ? is_up_to(pieces_, range_, range_.last) : nullptr;
    return not_past != nullptr ? not_past : range_.bounds;
  }

  /// Sends control on along each exit, and returns the flows that go on after the loop.
  Flows leave() {
    Flows rest{entry_};
    if (counted_ == nullptr && exits_.empty()) {  // It never ends, so what follows is dead.
      rest = split(*lowering_, entry_, forest().none(), statement_->source).yes;
    }
    for (const Exit& exit : exits_) {
      // A loop that did not run out took some exit, so the last one needs no test of its own.
      const Tree chosen = &exit == &exits_.back() ? forest().yes() : exit.condition;
      const Tree taken = splice(forest(), left_early(), chosen, forest().none());
      Outcomes outcomes = split(*lowering_, rest.front(), pieces_.at(taken, range_.index, final_),
                                statement_->source);
      Flows left = with_values(std::move(outcomes.yes),
                               [&](VariableId variable) { return exit.scalars.get(variable); });
      if (!exit.label) return left;
      if (!is_dead(left)) add_flows(lowering_->jumps[*exit.label], std::move(left));
      rest = std::move(outcomes.no);
    }
    return run_out(std::move(rest));
  }

  Lowering* lowering_;
  const core::Statement* statement_;
  const core::Do* counted_;  ///< Null for a WHILE.
  Flow entry_;
  Pieces pieces_;  ///< Outside the loop.
  Range range_;
  Tree in_range_ = forest().yes();  ///< Of a widened loop: the iteration is one of the real loop.
  LoopId id_ = 0;
  int write_ = 0;  ///< The n of Sn, if the loop is a write of its variable.
  NodeId trip_ = no_node;
  Region* body_ = nullptr;
  std::map<VariableId, Tree> heads_;
  Scalars end_scalars_;
  std::vector<Exit> exits_;
  Tree final_ = nullptr;
};

}  // namespace

Flows lower_loop(Lowering& lowering, const core::Statement& statement, Flow flow) {
  return LoopLowering(lowering, statement, std::move(flow)).lower();
}

}  // namespace pmsc::pm::lowering
