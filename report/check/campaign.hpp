#pragma once

// The summary of `fuzz`.

#include <array>
#include <cstddef>
#include <cstdint>
#include <map>
#include <string>
#include <vector>

#include "validate/fuzz/campaign.hpp"
#include "validate/fuzz/exhibit.hpp"

namespace pmsc::report {

struct FuzzFailure {
  std::uint64_t number = 0;
  std::string message;
  std::string text;  ///< Of the shrunk program.
  validate::SavedFailure saved;
};

struct CampaignSummary {
  std::size_t programs = 0;
  std::array<std::size_t, validate::status_names.size()> statuses{};
  /// For each reason for a refusal or a limit, the numbers of the programs.
  std::map<std::string, std::vector<std::uint64_t>> reasons;
  std::map<std::string, std::size_t> counts;  ///< By their names in JSON.
  std::map<int, std::size_t> loop_depths;
  std::string first_declined;
  std::vector<FuzzFailure> failures;
};

void add_outcome(CampaignSummary& summary, const validate::Outcome& outcome);

std::string failure_text(const FuzzFailure& failure);
std::string summary_text(const CampaignSummary& summary, const validate::Campaign& campaign);
std::string summary_json(const CampaignSummary& summary, const validate::Campaign& campaign);

}  // namespace pmsc::report
