#include "validate/fuzz/campaign.hpp"

#include <fmt/format.h>
#include <rapidcheck.h>
#include <rapidcheck/Random.h>

#include <set>
#include <utility>

#include "core/values/hash.hpp"
#include "validate/fuzz/gfortran.hpp"
#include "validate/generate/generator.hpp"
#include "validate/generate/text.hpp"

namespace pmsc::validate {
namespace {

std::uint64_t seed_of(const Campaign& campaign, std::uint64_t number) {
  return core::mix(campaign.seed, number);
}

std::string program_name(std::uint64_t number) { return fmt::format("fuzz{}", number); }

rc::Shrinkable<Sketch> program_of(const Campaign& campaign, std::uint64_t number) {
  return programs(campaign.generator)(rc::Random(seed_of(campaign, number)));
}

/// All but gfortran, which is best given many programs at once.
Outcome try_numbered(const Campaign& campaign, const Sketch& sketch, std::uint64_t number) {
  const auto seed = seed_of(campaign, number);
  Outcome outcome{number, try_program(sketch, program_name(number), seed, campaign.trial)};
  if (!campaign.against.empty() && !outcome.trial.verdict.mismatch) {
    outcome.score = score_analyser(outcome.trial, campaign.against, seed, campaign.trial.seconds);
  }
  return outcome;
}

std::string failing_form(const Verdict& verdict) {
  return verdict.mismatch ? verdict.mismatch->form : std::string(name_of(verdict.status));
}

}  // namespace

Batch run_batch(const Campaign& campaign, std::span<const std::uint64_t> numbers) {
  Batch batch;
  for (const auto number : numbers) {
    batch.outcomes.push_back(try_numbered(campaign, program_of(campaign, number).value(), number));
  }
  if (!campaign.gfortran) return batch;
  std::vector<Trial*> trials;
  trials.reserve(numbers.size());
  for (auto& outcome : batch.outcomes) trials.push_back(&outcome.trial);
  batch.compiled = compare_with_gfortran(std::move(trials));
  return batch;
}

bool is_failure(const Campaign& campaign, const Verdict& verdict) {
  return verdict.status >= (campaign.strict ? Status::refused : Status::mismatch);
}

Trial shrink(const Campaign& campaign, const Outcome& failure,
             const std::function<bool()>& give_up) {
  Trial smallest = failure.trial;
  const std::string form = failing_form(smallest.verdict);
  Campaign focused = campaign;
  if (form != "against") focused.against.clear();
  const bool slow = form == "gfortran" || form == "limit";
  int attempts_left = slow ? 300 : 3000;
  std::set<std::string> passing;  // Many terms print alike.
  const auto fails = [&](const Sketch& sketch) {
    if (attempts_left <= 0 || give_up()) return false;
    std::string text = fortran_text(sketch, program_name(failure.number));
    if (text == smallest.text) return true;
    if (passing.contains(text)) return false;
    --attempts_left;
    Trial trial = try_numbered(focused, sketch, failure.number).trial;
    if (form == "gfortran") compare_with_gfortran({&trial});
    if (failing_form(trial.verdict) != form) {
      passing.insert(std::move(text));
      return false;
    }
    smallest = std::move(trial);
    return true;
  };
  rc::shrinkable::findLocalMin(program_of(campaign, failure.number), fails);
  return smallest;
}

}  // namespace pmsc::validate
