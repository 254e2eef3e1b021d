#include "validate/check/listing.hpp"

#include <algorithm>
#include <utility>
#include <vector>

#include "sre/dataflow/engine.hpp"
#include "validate/check/pending_reads.hpp"
#include "validate/check/walk.hpp"
#include "validate/direct/interpreter.hpp"

namespace pmsc::validate {
namespace {

class ReadLister : public Observer {
 public:
  ReadLister(const Vectors& vectors, bool through_copies, const ReadSink& sink)
      : vectors_(vectors), through_copies_(through_copies), sink_(sink) {}

  void read(const Reading& reading, CellRef /*place*/) override {
    if (reading.read == 0) return;
    const auto& source = through_copies_ ? reading.seen.origin : reading.seen.source;
    sink_(reading.read, view(vectors_[reading.at]), producer_of(source, vectors_));
  }

 private:
  const Vectors& vectors_;
  bool through_copies_;
  const ReadSink& sink_;
};

class WholeReadRecorder : public Observer {
 public:
  WholeReadRecorder(const Survey& survey, Trace& trace) : survey_(survey), trace_(trace) {}

  void read(const Reading& reading, CellRef /*place*/) override {
    if (survey_.reads[reading.read].whole) trace_.readings.push_back(reading);
  }

 private:
  const Survey& survey_;
  Trace& trace_;
};

/// The model computes a statement's run-time subscripts before its other reads. This puts the reads
/// of each statement back in the order of the text.
class StatementSorter {
 public:
  StatementSorter(const Survey& survey, const ReadSink& sink) : survey_(survey), sink_(sink) {}

  void add(int read, pm::PointView at, Producer source) {
    const auto& site = survey_.reads[read];
    if (!held_.empty()) {
      const auto& first = held_.front();
      if (survey_.reads[first.read].statement != site.statement ||
          !std::ranges::equal(at.first(site.depth), view(first.at).first(site.depth))) {
        flush();
      }
    }
    held_.push_back({read, {at.begin(), at.end()}, std::move(source)});
  }

  void flush() {
    const auto rank = [this](const Held& held) { return survey_.reads[held.read].rank; };
    if (!std::ranges::is_sorted(held_, {}, rank)) std::ranges::stable_sort(held_, {}, rank);
    for (const auto& held : held_) sink_(held.read, view(held.at), held.source);
    held_.clear();
  }

 private:
  struct Held {
    int read = 0;
    Coordinates at;
    Producer source;
  };
  const Survey& survey_;
  const ReadSink& sink_;
  std::vector<Held> held_;
};

void list_by_uses(Model& model, const core::Data& data, StatementSorter& sorter) {
  for (const auto& pair : sre::run_dataflow(model.uses(), data, {.record_pairs = true}).pairs) {
    const int read = node_of(model.graph(), pair.port.node).ports[pair.port.port].read;
    if (read != 0) sorter.add(read, pm::view(pair.at), model.producer(pair.source));
  }
}

void list_by_walk(Model& model, Form form, const core::Data& data, const Trace& whole_reads,
                  StatementSorter& sorter) {
  sre::Evaluator evaluator(model.graph(), data);
  PendingReads pending(whole_reads, model.routine().reads);
  const auto run = [&](pm::NodeId node, pm::PointView at) {
    const auto& ports = node_of(model.graph(), node).ports;
    for (int port = 0; std::cmp_less(port, ports.size()); ++port) {
      const int read = ports[port].read;
      if (read == 0) continue;
      pending.take(read);
      sorter.add(read, at, model.source(form, {node, port}, evaluator.valuation(at), evaluator));
    }
    return true;
  };
  walk(model.program(), evaluator,
       {.run = run,
        .cells = [&](int read, pm::PointView iteration,
                     std::size_t /*rank*/) { return pending.cells(read, iteration); },
        .iterate = [] { return true; }});
}

}  // namespace

void list_reads_directly(const core::Routine& routine, const core::Data& data, bool through_copies,
                         const ReadSink& sink) {
  Vectors vectors;
  ReadLister lister(vectors, through_copies, sink);
  observe(routine, data, lister, vectors);
}

void list_reads(Model& model, Form form, core::Data inputs, const ReadSink& sink) {
  inputs.footprints = model.graph().footprints.get();
  // The model knows no bounds. A direct run finds faults, and says which cells of whole arrays
  // to list.
  Trace whole_reads;
  WholeReadRecorder recorder(model.survey(), whole_reads);
  observe(model.routine(), inputs, recorder, whole_reads.vectors);
  const core::Data data = with_calls(model.routine(), inputs);

  StatementSorter sorter(model.survey(), sink);
  if (form == Form::uses) {
    list_by_uses(model, data, sorter);
  } else {
    list_by_walk(model, form, data, whole_reads, sorter);
  }
  sorter.flush();
}

core::Data hashed_like(const core::Data& real, const core::Routine& routine,
                       const core::Settings& settings, std::uint64_t seed) {
  auto data = core::random_data(routine.variables, settings, seed, core::Arithmetic::hashed);
  for (std::size_t v = 0; v < routine.variables.size(); ++v) {
    auto& values = data.variables[v].values;
    if (!values.empty() && !real.variables[v].values.empty()) values = real.variables[v].values;
  }
  return data;
}

}  // namespace pmsc::validate
