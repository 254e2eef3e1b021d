#include "validate/check/compare.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <exception>
#include <map>
#include <tuple>
#include <unordered_map>
#include <unordered_set>
#include <utility>

#include "core/budget.hpp"
#include "core/values/layout.hpp"
#include "sre/dataflow/engine.hpp"
#include "validate/check/pending_reads.hpp"
#include "validate/check/replay.hpp"
#include "validate/check/walk.hpp"
#include "validate/tuning.hpp"

namespace pmsc::validate {
namespace {

/// Leaves a comparison from any depth, also through the code that is being judged.
struct Disagreement {
  std::string expected;
  std::string found;
};

/// An answer asks when a loop ends, and the trace stops before that: it can say nothing of this.
struct BeyondThePrefix {};

bool has_large_loop(pm::Graph& graph, const core::Data& data) {
  if (data.arithmetic != core::Arithmetic::hashed) return false;
  const std::vector<std::int64_t> values = parameter_values(graph, data);
  return std::ranges::any_of(graph.parameters, [&](pm::VariableId id) {
    return abs(pm::Integer(values[id])) > tuning::size_for_dataflow &&
           std::ranges::any_of(graph.loops, [&](const pm::Loop& loop) {
             return mentions(loop.bounds, graph.forest.parameter(id));
           });
  });
}

/// The predicate nodes that are, beyond doubt, one test of the program.
std::unordered_map<const core::Expr*, pm::NodeId> predicates_of_tests(Model& model) {
  using Key = std::tuple<const core::SourceFile*, int, int, std::string_view>;
  const auto key = [](const core::Snippet& source) {
    return Key{source.position.file, source.position.line, source.position.column, source.text};
  };
  std::map<Key, std::pair<std::vector<const core::Expr*>, std::vector<pm::NodeId>>> alike;
  for (const auto* test : model.survey().tests) alike[key(test->source)].first.push_back(test);
  for (const pm::NodeId id : model.graph().order) {
    const auto& node = node_of(model.graph(), id);
    if (node.kind == pm::NodeKind::predicate) alike[key(node.text)].second.push_back(id);
  }
  std::unordered_map<const core::Expr*, pm::NodeId> predicates;
  for (const auto& entry : alike) {
    const auto& [tests, nodes] = entry.second;
    if (tests.size() == 1 && nodes.size() == 1) predicates[tests.front()] = nodes.front();
  }
  return predicates;
}

class Comparison {
 public:
  Comparison(Model& model, core::Data data, const Trace& trace, ComparedForms& counts)
      : model_(model),
        graph_(model.graph()),
        data_(std::move(data)),
        trace_(trace),
        counts_(counts) {
    data_.calls = trace.calls;
  }

  /// Every instance that the model runs, and no other, is in the trace, with the same source.
  void check_instances() {
    evaluator_.emplace(graph_, data_);
    if (trace_.fault && trace_.readings.empty()) return;
    index_decisions();
    PendingReads pending(trace_, model_.routine().reads);
    std::uint64_t iterations = 0;
    walk(model_.program(), *evaluator_,
         {.run = [&](pm::NodeId node, pm::PointView at) { return check_node(node, at, pending); },
          .cells = [&](int read, pm::PointView iteration,
                       std::size_t rank) { return cells(pending, read, iteration, rank); },
          .iterate = [&] { return ++iterations <= trace_.steps; }});
    require_done(pending);
    counted().count += trace_.readings.size();
    if (iterations > trace_.steps) {
      focus_ = {.other = "the loops"};
      throw Disagreement{fmt::format("{} steps", trace_.steps), "more iterations than that"};
    }
  }

  void check_sources(Form form, const FoldedHook& hook) {
    form_ = form;
    const pm::Oracle oracle = [this](pm::NodeId node, pm::PointView at) {
      const pm::Instance key = key_of(node, at);
      // A call is asked only about the cells that it may write.
      if (evaluated_.contains(key) &&
          (key.at.size() == at.size() || trace_.fault || evaluator_->runs(node, at))) {
        return answer_of(node, at);
      }
      if (trace_.fault && node_of(graph_, node).kind == pm::NodeKind::trip) throw BeyondThePrefix{};
      throw Disagreement{"no " + node_text(node, at), "an answer that asks for it"};
    };
    const auto check = [&](pm::PortId port, const Provenance& seen) {
      core::check_budget();
      auto valuation = evaluator_->valuation(view(focus_.at));
      valuation.oracle = &oracle;
      try {
        require_source(form == Form::copies ? seen.origin : seen.source,
                       model_.source(form, port, valuation, *evaluator_));
      } catch (const BeyondThePrefix&) {
        return skip("the run was cut short in a loop whose end the answer needs");
      }
      // What was compared in place of a missing closed form is the folded graph.
      if (form >= Form::closed && !model_.answer(form, port).no_closed_form.empty()) {
        return skip("there is no closed form, so the folded graph was compared");
      }
      ++counted().count;
      if (hook && form == Form::folded) hook(model_.answer(form, port), valuation);
    };
    if (form != Form::sre) {
      std::vector<int> instances(model_.routine().reads + 1);
      for (const auto& reading : trace_.readings) {
        if (is_past_quota(instances[reading.read])) continue;
        focus_ = {.read = reading.read, .at = trace_.vectors[reading.at]};
        check(model_.port_of(reading.read), reading.seen);
      }
    }
    std::vector<int> cells(model_.routine().variables.size());
    for (const auto& last : trace_.finals) {
      if (form != Form::sre && is_past_quota(cells[last.variable])) continue;
      focus_ = {.output = last.variable, .at = last.cell};
      check(model_.output_port(last.variable), last.seen);
    }
  }

  void check_values() {
    if (trace_.fault) return;
    for (const auto& last : trace_.finals) {
      focus_ = {.output = last.variable, .at = last.cell};
      const auto found = evaluator_->value(model_.output_port(last.variable).node, view(last.cell));
      if (identical(last.value, found)) continue;
      const auto type = model_.routine().variables[last.variable].type;
      throw Disagreement{"the value " + literal(last.value, type), literal(found, type)};
    }
    focus_ = {.other = "the outputs"};
    require_outputs(evaluator_->outputs());
  }

  void check_uses() {
    form_ = Form::uses;
    focus_ = {.other = "the dataflow run"};
    const std::size_t reads = trace_.readings.size();
    if (!model_.has_uses()) return skip("a run-time integer or a call leaves no U-graph", reads);
    if (trace_.fault) return skip("the run was cut short", reads);
    if (has_large_loop(graph_, data_)) return skip("a loop's size is too large", reads);
    const auto run = sre::run_dataflow(model_.uses(), data_, {.record_pairs = true});
    PendingReads pending(trace_, model_.routine().reads);
    for (const auto& pair : run.pairs) {
      const int read = node_of(graph_, pair.port.node).ports[pair.port.port].read;
      if (read == 0) continue;
      const Reading& reading = match(pending, read, pm::view(pair.at));
      require_source(reading.seen.source, model_.producer(pair.source));
    }
    require_done(pending);
    require_outputs(run.outputs);
    counted().count += reads;
  }

  [[nodiscard]] Mismatch mismatch(Disagreement what) const {
    const auto& routine = model_.routine();
    std::string subject = focus_.other;
    core::Position where = routine.position;
    if (focus_.read != 0) {
      subject = instance_text(fmt::format("R{}", focus_.read), view(focus_.at));
      where = model_.survey().reads[focus_.read].source.position;
    } else if (focus_.node != pm::no_node) {
      subject = node_text(focus_.node, view(focus_.at));
      where = node_of(graph_, focus_.node).text.position;
    } else if (focus_.output >= 0) {
      subject = instance_text(routine.variables[focus_.output].name, view(focus_.at)) + "@end";
    }
    return {std::string(name_of(form_)),
            std::move(subject),
            core::diagnose(core::Fault::invalid, where, {}),
            std::move(what.expected),
            std::move(what.found),
            replay_text(data_, routine.variables)};
  }

 private:
  /// What is being compared: a read, a node or an output at `at`, or something `other`.
  struct Focus {
    int read = 0;
    pm::NodeId node = pm::no_node;
    core::VariableId output = -1;
    Coordinates at;
    std::string other;
  };

  Compared& counted() { return counts_.at(static_cast<std::size_t>(form_)); }

  void skip(const char* reason, std::size_t instances = 1) {
    if (instances > 0) counted().skipped[reason] += instances;
  }

  bool is_past_quota(int& instances) {
    if (++instances <= tuning::instances_of_a_read) return false;
    skip("one read or output has too many instances in a run");
    return true;
  }

  void index_decisions() {
    const auto predicates = predicates_of_tests(model_);
    for (const auto& entry : predicates) is_test_.insert(entry.second);
    for (const auto& decision : trace_.decisions) {
      const auto found = predicates.find(decision.test);
      if (found == predicates.end()) continue;
      outcomes_[{found->second, trace_.vectors[decision.at]}] = decision.outcome;
    }
  }

  bool check_node(pm::NodeId id, pm::PointView at, PendingReads& pending) {
    const auto& node = node_of(graph_, id);
    for (int port = 0; std::cmp_less(port, node.ports.size()); ++port) {
      if (node.ports[port].read == 0) continue;
      const Reading& reading = match(pending, node.ports[port].read, at);
      require_source(reading.seen.source, model_.producer(evaluator_->source({id, port}, at)));
      if (!trace_.fault && !evaluator_->runs(id, at)) {
        throw Disagreement{"this read", "a domain that lacks it"};
      }
      if (trace_.fault && pending.done()) return false;
    }
    if (node.kind != pm::NodeKind::write && node.kind != pm::NodeKind::use) {
      focus_ = {.node = id, .at = {at.begin(), at.end()}};
      evaluated_.insert(key_of(id, at));
      if (is_test_.contains(id)) check_outcome(id, at);
    }
    return true;
  }

  void check_outcome(pm::NodeId id, pm::PointView at) {
    const auto outcome = outcomes_.find(key_of(id, at));
    if (outcome == outcomes_.end()) throw Disagreement{"no such test", "one"};
    if (outcome->second != (answer_of(id, at) != 0)) {
      throw Disagreement{fmt::to_string(outcome->second), fmt::to_string(!outcome->second)};
    }
  }

  std::vector<pm::Point> cells(const PendingReads& pending, int read, pm::PointView iteration,
                               std::size_t rank) const {
    auto watched = pending.cells(read, iteration);
    // A hashed run watches at least one cell. If it has none, any will show the read to be extra.
    if (watched.empty() && data_.arithmetic == core::Arithmetic::hashed) {
      watched.emplace_back(rank, 1);
    }
    return watched;
  }

  const Reading& match(PendingReads& pending, int read, pm::PointView at) {
    focus_ = {.read = read, .at = {at.begin(), at.end()}};
    const Reading* reading = pending.take(read);
    if (reading == nullptr) throw Disagreement{"no such read", "one"};
    if (const auto next = trace_.vectors[reading->at]; next != focus_.at) {
      throw Disagreement{instance_text(fmt::format("R{}", read), view(next)) + " next", "this one"};
    }
    return *reading;
  }

  void require_done(const PendingReads& pending) {
    const Reading* missing = pending.first_left();
    if (missing == nullptr) return;
    focus_ = {.read = missing->read, .at = trace_.vectors[missing->at]};
    throw Disagreement{"this read", "no such instance"};
  }

  void require_source(const Source& truth, const Producer& found) const {
    const Producer expected = producer_of(truth, trace_.vectors);
    if (expected == found) return;
    throw Disagreement{producer_text(expected, model_.routine()),
                       producer_text(found, model_.routine())};
  }

  void require_outputs(const core::Outputs& found) {
    // An engine has only the shape on entry. The sources of the final cells are compared instead.
    core::Outputs expected = trace_.outputs;
    core::drop_reallocated(expected, model_.routine().variables);
    auto differing = difference(expected, found, model_.routine());
    if (!differing) return;
    focus_ = {.other = differing->subject};
    throw Disagreement{differing->expected, differing->found};
  }

  [[nodiscard]] std::optional<std::int64_t> answer_of(pm::NodeId node, pm::PointView at) const {
    return (*evaluator_->valuation({}).oracle)(node, at);
  }

  /// A call decides for all cells at once, so the cell is not part of the key.
  [[nodiscard]] pm::Instance key_of(pm::NodeId id, pm::PointView at) const {
    pm::Instance key{id, {at.begin(), at.end()}};
    for (const pm::LoopId loop : node_of(graph_, id).loops) {
      if (loop_of(graph_, loop).kind == pm::LoopKind::cells && !key.at.empty()) key.at.pop_back();
    }
    return key;
  }

  [[nodiscard]] std::string node_text(pm::NodeId node, pm::PointView at) const {
    return instance_text(name_of(graph_, node), at);
  }

  Model& model_;
  pm::Graph& graph_;
  core::Data data_;
  const Trace& trace_;
  ComparedForms& counts_;
  std::optional<sre::Evaluator> evaluator_;
  /// The predicates and run-time integers of the run.
  std::unordered_set<pm::Instance, pm::InstanceHash> evaluated_;
  std::unordered_set<pm::NodeId> is_test_;
  std::unordered_map<pm::Instance, bool, pm::InstanceHash> outcomes_;
  Form form_ = Form::sre;
  Focus focus_{.other = "the start"};
};

}  // namespace

std::string summary(const Mismatch& mismatch) {
  if (mismatch.form == "calls") {
    return fmt::format("calls: {} {}, but by its summary it {}", mismatch.subject,
                       mismatch.expected, mismatch.found);
  }
  const bool compiled = mismatch.form == "gfortran";
  return fmt::format("{}: {}: {} gives {}, but {} gives {}", mismatch.form, mismatch.subject,
                     compiled ? "gfortran" : "the run", mismatch.expected,
                     compiled ? "pmsc" : "the model", mismatch.found);
}

std::optional<Mismatch> compare(Model& model, const core::Data& data, const Trace& trace,
                                const Forms& forms, ComparedForms& counts, const FoldedHook& hook) {
  if (const auto& breach = trace.breach) {
    return Mismatch{"calls",         "the call of " + breach->callee,
                    breach->place,   breach->did,
                    breach->summary, replay_text(data, model.routine().variables)};
  }
  Comparison comparison(model, data, trace, counts);
  try {
    comparison.check_instances();
    comparison.check_sources(Form::sre, hook);
    comparison.check_values();
    for (const Form form : forms) {
      if (form == Form::uses) {
        comparison.check_uses();
      } else if (form != Form::sre) {
        comparison.check_sources(form, hook);
      }
    }
    return {};
  } catch (Disagreement& what) {
    return comparison.mismatch(std::move(what));
  } catch (const core::Error& error) {
    auto fault = error.diagnostic();
    auto mismatch = comparison.mismatch({"a result", "the error: " + fault.message});
    if (fault.fault != core::Fault::limit) return mismatch;
    fault.message += fmt::format(" in the form '{}'", mismatch.form);
    throw core::Error(std::move(fault));
  } catch (const std::bad_alloc&) {
    throw;
  } catch (const std::exception& error) {
    return comparison.mismatch({"a result", fmt::format("an internal error: {}", error.what())});
  }
}

std::optional<OutputDifference> difference(const core::Outputs& expected,
                                           const core::Outputs& found,
                                           const core::Routine& routine) {
  for (const auto& output : expected) {
    const auto& name = output.first;
    const auto& values = output.second.values;
    const auto other = std::find_if(found.begin(), found.end(),
                                    [&](const auto& entry) { return entry.first == name; });
    const auto count = other == found.end() ? 0 : other->second.values.size();
    if (count != values.size()) {
      return OutputDifference{name + "@end", fmt::format("{} values", values.size()),
                              fmt::to_string(count)};
    }
    const auto type = std::ranges::find(routine.variables, name, &core::Variable::name)->type;
    for (std::size_t offset = 0; offset < count; ++offset) {
      const auto& value = other->second.values[offset];
      if (identical(values[offset], value)) continue;
      return OutputDifference{instance_text(name, cell_at(output.second, offset)) + "@end",
                              "the value " + literal(values[offset], type), literal(value, type)};
    }
  }
  return {};
}

}  // namespace pmsc::validate
