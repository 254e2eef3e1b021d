#include "cli/driver.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <exception>
#include <new>
#include <utility>
#include <vector>

#include "cli/options.hpp"
#include "cli/parallel.hpp"
#include "core/budget.hpp"

namespace pmsc::cli {
namespace {

Result failure_of(core::Diagnostic diagnostic, const query::Subject* subject) {
  if (subject != nullptr && diagnostic.path.empty()) {
    const auto place = core::diagnose(diagnostic.fault, subject->position(), {});
    diagnostic.path = place.path;
    diagnostic.line = place.line;
    diagnostic.column = place.column;
  }
  return {core::render(diagnostic),
          diagnostic.fault == core::Fault::limit ? Status::limit : Status::invalid};
}

/// Prints results and diagnostics as they arrive.
class Printer {
 public:
  Printer(Console& console, const report::Frame& frame, bool several)
      : console_(&console), frame_(&frame), several_(several) {}

  void succeed(const query::Subject& subject, const Result& result) {
    status_ = std::max(status_, result.status);
    if (!result.warning.empty()) console_->complain(result.warning);
    if (!std::exchange(opened_, true)) print(frame_->open);
    if (result.text.empty()) return;
    if (std::exchange(printed_, true)) print(frame_->between);
    if (frame_->headings && several_) print(fmt::format("== {} ==\n\n", subject.name()));
    print(result.text);
  }

  void fail(const Result& failure) {
    status_ = std::max(status_, failure.status);
    console_->complain(failure.text);
  }

  /// The first few of these are shown, but only if no routine has a result.
  void miss(const Result& failure) {
    constexpr std::size_t most_shown = 3;
    if (misses_.size() < most_shown) misses_.push_back(failure);
  }

  Status finish() {
    if (opened_) {
      print(frame_->close);
      if (frame_->convert != nullptr) console_->print(frame_->convert(held_));
    } else {
      for (const Result& failure : misses_) fail(failure);
    }
    return status_;
  }

 private:
  void print(const std::string& text) {
    if (frame_->convert == nullptr) {
      console_->print(text);
    } else {
      held_ += text;
    }
  }

  Console* console_;
  const report::Frame* frame_;
  bool several_;
  bool opened_ = false;
  bool printed_ = false;
  std::string held_;
  std::vector<Result> misses_;
  Status status_ = Status::done;
};

}  // namespace

Result current_failure(const query::Subject* subject) {
  try {
    throw;
  } catch (const core::ClosedPipe&) {
    return {"", Status::closed_pipe};
  } catch (const core::Error& error) {
    return failure_of(error.diagnostic(), subject);
  } catch (const OutputFailure& failure) {
    return {failure.what(), *failure.what() == '\0' ? Status::closed_pipe : Status::invalid};
  } catch (const std::bad_alloc&) {
    return failure_of(core::diagnose(core::Fault::limit, {}, "the memory is used up"), subject);
  } catch (const std::exception& error) {
    const auto diagnostic =
        core::diagnose(core::Fault::invalid, {}, std::string("internal error: ") + error.what(),
                       "This is a bug in pmsc. Please report it, with the input and the command.");
    return {failure_of(diagnostic, subject).text, Status::bug};
  }
}

Status for_each_routine(const Arguments& arguments, Console& console,
                        std::span<const query::Subject> subjects, const report::Frame& frame,
                        const std::function<Result(const query::Subject&)>& work) {
  const double seconds = timeout(arguments);
  Printer printer(console, frame, subjects.size() > 1);
  run_in_order(subjects.size(), jobs(arguments), [&](std::size_t index) -> Delivery {
    const query::Subject* subject = &subjects[index];
    try {
      const core::TimeLimit limit(seconds);
      return [&printer, subject, result = work(*subject)] { printer.succeed(*subject, result); };
    } catch (const query::NoMatch&) {
      return [&printer, failure = current_failure(subject)] { printer.miss(failure); };
    } catch (const std::exception&) {
      return [&printer, failure = current_failure(subject)] { printer.fail(failure); };
    }
  });
  return printer.finish();
}

}  // namespace pmsc::cli
