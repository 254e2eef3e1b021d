#pragma once

#include <functional>
#include <memory>
#include <mutex>
#include <optional>
#include <string>
#include <utility>

#include "pmsc/pmsc.hpp"
#include "query/reply.hpp"
#include "sre/evaluate.hpp"

namespace pmsc {

struct Routine::State {
  State(query::Subject loaded, pm::Options chosen, double seconds)
      : subject(std::move(loaded)), options(std::move(chosen)), timeout(seconds) {}

  query::Subject subject;
  pm::Options options;
  double timeout;
  std::mutex mutex;  ///< Models are lazy, so even reading the answers of one changes it.
};

struct Answer::State {
  std::shared_ptr<Routine::State> routine;
  query::Reply reply;
  /// The run of the last evaluation. The evaluator refers to the data.
  std::string data_text;
  core::Data data;
  std::optional<sre::Evaluator> evaluator;
};

namespace api {

Location location_of(core::Position position);

/// Runs `work` within the limits, and turns the errors of the inner layers into public ones.
void run_guarded(double timeout, const std::function<void()>& work);

/// The same for work on a routine, which has the routine to itself.
template <typename Work>
auto with_routine(Routine::State& routine, const Work& work) {
  const std::scoped_lock lock(routine.mutex);
  decltype(work()) result;
  run_guarded(routine.timeout, [&] { result = work(); });
  return result;
}

/// The answer must not be a closed form.
SourceGraph source_graph(const query::Reply& reply);

}  // namespace api
}  // namespace pmsc
