#include <fmt/format.h>

#include <algorithm>
#include <charconv>
#include <chrono>
#include <cmath>
#include <utility>

#include "cli/commands/commands.hpp"
#include "cli/options.hpp"
#include "cli/parallel.hpp"
#include "cli/progress.hpp"
#include "cli/signals.hpp"
#include "cli/validation.hpp"
#include "report/check/campaign.hpp"
#include "validate/fuzz/campaign.hpp"
#include "validate/fuzz/exhibit.hpp"

namespace pmsc::cli {
namespace {

validate::Features named_features(const Arguments& arguments, const std::string& option) {
  std::vector<std::string_view> names(validate::feature_names.begin(),
                                      validate::feature_names.end());
  names.insert(names.end(), {"paper", "all", "none"});
  validate::Features features;
  for (const std::string& item : list_items(arguments, option)) {
    const std::size_t place = choice_in(option, item, names);
    if (place < validate::feature_names.size())
      features.insert(static_cast<validate::Feature>(place));
    if (item == "paper") features.merge(validate::paper_features());
    if (item == "all") features.merge(validate::all_features());
  }
  return features;
}

validate::Campaign campaign_of(const Arguments& arguments) {
  constexpr int largest_size = 1000;
  validate::Campaign campaign{
      .seed = static_cast<std::uint64_t>(arguments.integer("--seed", 1, 0, INT64_MAX)),
      .trial = {.forms = chosen_forms(arguments),
                .seconds = timeout(arguments),
                .inlining =
                    arguments.has("--inline") ? std::optional(core::Inlining{}) : std::nullopt},
      .gfortran = arguments.has("--gfortran"),
      .against = arguments.text("--against"),
      .strict = arguments.has("--strict")};
  auto& generator = campaign.generator;
  generator.size = static_cast<int>(arguments.integer("--size", generator.size, 1, largest_size));
  if (arguments.has("--against")) generator.features = validate::paper_features();
  if (arguments.has("--features")) generator.features = named_features(arguments, "--features");
  for (const auto feature : named_features(arguments, "--without"))
    generator.features.erase(feature);
  generator.required = named_features(arguments, "--with");
  if (campaign.gfortran) {
    generator.always_initialised = true;
    campaign.trial.real_runs = 4;
  }
  return campaign;
}

/// The numbers `next`, `next + stride` and so on, below `end`.
struct ProgramNumbers {
  std::uint64_t next = 0;
  std::uint64_t stride = 1;
  std::uint64_t end = 0;
};

ProgramNumbers numbers_of(const Arguments& arguments) {
  constexpr std::int64_t most = std::int64_t{1} << 60U;
  constexpr std::int64_t usual_count = 1000;
  const auto first = static_cast<std::uint64_t>(arguments.integer("--first", 1, 1, most));
  const auto count =
      arguments.integer("--count", arguments.has("--seconds") ? most : usual_count, 1, most);
  if (!arguments.has("--shard")) return {first, 1, first + count};
  const std::string shard = arguments.text("--shard");
  const char* end = shard.data() + shard.size();
  unsigned part = 0;
  unsigned parts = 0;
  const char* rest = std::from_chars(shard.data(), end, part).ptr;
  if (rest != end && *rest == '/') rest = std::from_chars(rest + 1, end, parts).ptr;
  if (rest != end || part < 1 || part > parts) {
    usage_error(fmt::format("--shard takes K/N with 1 <= K <= N, not '{}'", shard),
                "For example: --shard 2/4");
  }
  return {first + part - 1, parts, first + count};
}

class Fuzzer {
 public:
  Fuzzer(const Arguments& arguments, Console& console)
      : arguments_(arguments),
        console_(console),
        campaign_(campaign_of(arguments)),
        seconds_(arguments.seconds("--seconds", HUGE_VAL)),
        most_failures_(arguments.integer("--failures", arguments.has("--against") ? 1 : 5, 0)),
        json_(arguments.text("--format") == "json"),
        progress_(console) {}

  Status run(ProgramNumbers numbers) {
    constexpr std::size_t batches_in_a_round = 4096;
    const std::size_t batch_size = campaign_.gfortran ? 50 : 1;
    while (numbers.next < numbers.end && !should_stop()) {
      std::vector<std::uint64_t> round;
      for (; numbers.next < numbers.end && round.size() < batches_in_a_round * batch_size;
           numbers.next += numbers.stride) {
        round.push_back(numbers.next);
      }
      run_in_order((round.size() + batch_size - 1) / batch_size, jobs(arguments_), [&](auto index) {
        const auto rest = std::span(round).subspan(index * batch_size);
        return work_on(rest.first(std::min(batch_size, rest.size())));
      });
    }
    progress_.hide();
    console_.print(json_ ? summary_json(summary_, campaign_) : summary_text(summary_, campaign_));
    if (!campaign_.against.empty() && summary_.programs > 0 && summary_.counts["answered"] == 0) {
      usage_error("the command of --against answered none of the programs",
                  "It must print an isl relation and exit with status 0.");
    }
    return failures_ > 0 ? Status::finding : Status::done;
  }

 private:
  [[nodiscard]] double elapsed() const {
    return std::chrono::duration<double>(std::chrono::steady_clock::now() - start_).count();
  }

  [[nodiscard]] bool should_stop() const {
    return SignalWatch::interrupted() || elapsed() >= seconds_;
  }

  /// The command that makes these programs again.
  [[nodiscard]] std::string origin(std::uint64_t first, std::uint64_t last) const {
    auto command = fmt::format("pmsc fuzz --seed {} --first {} --count {}", campaign_.seed, first,
                               last - first + 1);
    for (const char* option :
         {"--size", "--features", "--with", "--without", "--forms", "--against"}) {
      for (const auto& value : arguments_.all(option)) {
        command += fmt::format(" {} {}", option, validate::shell_word(value));
      }
    }
    if (campaign_.trial.inlining) command += " --inline";
    return command + (campaign_.gfortran ? " --gfortran" : "") +
           (campaign_.strict ? " --strict" : "");
  }

  Delivery work_on(std::span<const std::uint64_t> numbers) {
    if (should_stop()) return {};
    const LastWords words(
        fmt::format("\npmsc crashed. Replay: {}\n", origin(numbers.front(), numbers.back())));
    auto batch = run_batch(campaign_, numbers);
    if (arguments_.has("--emit")) {
      for (const auto& outcome : batch.outcomes) emit(outcome.trial, arguments_.text("--emit"));
    }
    return [this, batch = std::move(batch)] { deliver(batch); };
  }

  void deliver(const validate::Batch& batch) {
    if (campaign_.gfortran) summary_.counts["compiled"] += batch.compiled;
    for (const auto& outcome : batch.outcomes) {
      add_outcome(summary_, outcome);
      if (is_failure(campaign_, outcome.trial.verdict) && ++failures_ <= most_failures_)
        save(outcome);
    }
    progress_.show(fmt::format("{} programs, {:.0f} a second, {} failures", summary_.programs,
                               static_cast<double>(summary_.programs) / elapsed(), failures_));
  }

  void save(const validate::Outcome& outcome) {
    progress_.hide();
    progress_.show(fmt::format("shrinking program {}", outcome.number));
    const auto command = origin(outcome.number, outcome.number);
    const LastWords words(fmt::format("\npmsc crashed while shrinking. Replay: {}\n", command));
    const auto smallest = shrink(campaign_, outcome, SignalWatch::interrupted);
    const auto folder = arguments_.has("--save") ? arguments_.text("--save") : "fuzz-failures";
    summary_.failures.push_back({outcome.number, smallest.verdict.reason->message, smallest.text,
                                 save_failure(smallest, folder, command)});
    progress_.hide();
    if (!json_) console_.print(failure_text(summary_.failures.back()));
  }

  const Arguments& arguments_;
  Console& console_;
  validate::Campaign campaign_;
  double seconds_;
  std::int64_t most_failures_;
  bool json_;
  Progress progress_;
  SignalWatch signals_;
  std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
  report::CampaignSummary summary_;
  std::int64_t failures_ = 0;
};

Status run_fuzz(const Arguments& arguments, Console& console) {
  return Fuzzer(arguments, console).run(numbers_of(arguments));
}

}  // namespace

Command fuzz_command() {
  return {
      .name = "fuzz",
      .summary = "Check the model, or another analyser, on random programs",
      .operands = Operands::none,
      .example = "pmsc fuzz --seed 7 --count 100",
      .formats = {"text", "json"},
      .options =
          {{"--seed", "N", "The seed that chooses the programs (default: 1)"},
           {"--count", "N", "How many programs (default: 1000, or with --seconds no limit)"},
           {"--seconds", "SECONDS", "Start no program after so long"},
           {"--first", "N", "The number of the first program (default: 1)"},
           {"--shard", "K/N", "Take only the K-th of every N programs"},
           {"--size", "N", "About the most statements in a program (default: 7)"},
           {.name = "--features",
            .value = "LIST",
            .help = fmt::format("Use only these: all, none, paper (the next five), {}",
                                fmt::join(validate::feature_names, ", ")),
            .repeatable = true},
           {.name = "--with",
            .value = "LIST",
            .help = "Turn these on in every program",
            .repeatable = true},
           {.name = "--without", .value = "LIST", .help = "Leave these out", .repeatable = true},
           forms_option(),
           {"--gfortran", "", "Also compile the programs, and compare their outputs"},
           {"--inline", "", "Inline the calls, and also hold the result to the original"},
           {"--against", "COMMAND", "Score the isl relation that 'COMMAND FILE' prints"},
           {"--emit", "DIR", "Write each program there, with data and its true trace"},
           {"--save", "DIR", "Where failures go (default: fuzz-failures)"},
           {"--failures", "N", "Shrink and save so many failures (default: 5; with --against, 1)"},
           {"--strict", "", "Take a refusal or a limit as a failure too"}},
      .run = run_fuzz};
}

}  // namespace pmsc::cli
