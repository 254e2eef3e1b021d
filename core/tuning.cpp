#include "core/tuning.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <charconv>
#include <memory>
#include <string>

#include "core/diagnostic.hpp"

namespace pmsc::core {
namespace {

std::vector<AnyKnob*>& registered_knobs() {
  static std::vector<AnyKnob*> all;
  return all;
}

AnyKnob& knob_named(std::string_view name) {
  const auto found = std::ranges::find(knobs(), name, &AnyKnob::name);
  if (found != knobs().end()) return **found;
  throw Error(Fault::invalid, {}, fmt::format("there is no knob '{}' to tune", name),
              "Each folder of the source lists its knobs in tuning.hpp.");
}

std::int64_t knob_value(const AnyKnob& knob, std::string_view text) {
  if (text == "least") return knob.values.least;
  constexpr std::int64_t most = 1'000'000'000;
  std::int64_t value = 0;
  const char* const end = std::to_address(text.end());
  const auto [stop, fault] = std::from_chars(std::to_address(text.begin()), end, value);
  if (fault == std::errc{} && stop == end && value >= knob.values.least && value <= most) {
    return value;
  }
  throw Error(Fault::invalid, {},
              fmt::format("the knob '{}' takes an integer from {} to {}", knob.name,
                          knob.values.least, most));
}

}  // namespace

AnyKnob::AnyKnob(std::string_view name, Affects affects, Values values)
    : name(name), affects(affects), values(values), value_(values.usual) {
  registered_knobs().push_back(this);
}

const std::vector<AnyKnob*>& knobs() { return registered_knobs(); }

void tune(std::string_view settings) {
  while (!settings.empty()) {
    const std::string_view setting = settings.substr(0, settings.find(','));
    settings.remove_prefix(std::min(settings.size(), setting.size() + 1));
    if (setting == "least" || setting == "usual") {
      for (AnyKnob* knob : knobs()) {
        knob->value_ = setting == "least" ? knob->values.least : knob->values.usual;
      }
      continue;
    }
    const std::string_view name = setting.substr(0, setting.find('='));
    AnyKnob& knob = knob_named(name);
    knob.value_ = knob_value(knob, setting.substr(std::min(setting.size(), name.size() + 1)));
  }
}

}  // namespace pmsc::core
