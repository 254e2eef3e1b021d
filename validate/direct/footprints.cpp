// The model's footprints, in a run. A call that ran is held to them. In hashed arithmetic, where no
// callee runs, they bound what the hashes choose.

#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "core/budget.hpp"
#include "validate/direct/activation.hpp"
#include "validate/direct/notation.hpp"

namespace pmsc::validate {
namespace {

using core::Access;

std::optional<std::int64_t> as_number(const core::Value& value) {
  if (const auto* truth = std::get_if<bool>(&value)) return *truth ? 1 : 0;
  const auto* number = std::get_if<std::int64_t>(&value);
  return number == nullptr ? std::nullopt : std::optional(*number);
}

bool is_within(std::int64_t number, const core::CallFootprint::Results& range) {
  return number >= range.least.value_or(number) && number <= range.greatest.value_or(number);
}

}  // namespace

/// The operands are evaluated once more, and that is no read of the program.
ClaimedFootprint Activation::claimed_footprint(int site) {
  if (!is_root_ || data_.footprints == nullptr) return nullptr;
  Coordinates values;
  is_peeking_ = true;
  for (const core::Expr* operand : data_.footprints->operands(site)) {
    values.push_back(integer(*operand));
  }
  is_peeking_ = false;
  return data_.footprints->at(data_, {site, view(iteration_)}, view(values));
}

core::Value Activation::within_range(core::Value hashed, int site,
                                     const ClaimedFootprint& claimed) {
  const std::optional<std::int64_t> number = as_number(hashed);
  if (claimed == nullptr || !number) return hashed;
  const auto range = claimed->results();
  if (is_within(*number, range)) return hashed;
  std::int64_t moved =
      range.least && *number < *range.least ? *range.least : range.greatest.value();
  std::int64_t width = 0;
  if (range.least && range.greatest &&
      !__builtin_sub_overflow(*range.greatest, *range.least, &width) && width > 0) {
    moved = *range.least + static_cast<std::int64_t>(static_cast<std::uint64_t>(*number) %
                                                     (static_cast<std::uint64_t>(width) + 1));
  }
  const core::Value result = std::holds_alternative<bool>(hashed) ? core::Value(moved != 0) : moved;
  if (execution_.record != nullptr)
    execution_.record->add({site, view(iteration_)}, -1, {}, result);
  return result;
}

void Activation::audit_result(const CallSummary& call, const core::Value& result,
                              const ClaimedFootprint& claimed) {
  const std::optional<std::int64_t> number = as_number(result);
  if (claimed == nullptr || !number || is_within(*number, claimed->results())) return;
  throw Breach(call.name, call.position, "gives " + core::literal(result, *call.result),
               "cannot give that");
}

bool Activation::audit_argument(const CallSummary& call, int position, Slot* cell,
                                const Footprint& done, const core::CallFootprint& claimed) {
  const core::Argument& argument = call.arguments[position];
  const core::VariableId variable = std::get<core::Reference>(argument.value.node).variable;
  const auto allows = [&](Access access, const Slot& slot) {
    const Coordinates at = argument.whole ? execution_.memory.cell_of(slot) : Coordinates();
    return claimed.allows(position, access, view(at));
  };
  const auto breach = [&](const char* did, const Slot& slot, const char* summary) {
    const std::string text =
        instance_text(routine_.variables[variable].name, view(execution_.memory.cell_of(slot)));
    throw Breach(call.name, call.position, fmt::format(fmt::runtime(did), text), summary);
  };
  for (const Slot* slot : done.read) {
    if (argument.whole && !allows(Access::may_read, *slot)) breach("reads {}", *slot, "does not");
  }
  for (const Slot* slot : done.written) {
    if (!allows(Access::may_write, *slot)) breach("writes {}", *slot, "does not");
  }
  if (argument.writes == core::Writes::never) return true;
  std::vector<Slot*> written = done.written;
  std::ranges::sort(written);
  bool exact = true;
  const auto check_unwritten = [&](Slot& slot) {
    core::check_budget();
    if (std::ranges::binary_search(written, &slot) || !allows(Access::may_write, slot)) return;
    if (allows(Access::must_write, slot)) breach("leaves {} as it was", slot, "writes it");
    exact = false;
  };
  if (argument.whole) {
    for_each_slot(frame_.variables[variable], true, check_unwritten);
  } else {
    check_unwritten(*cell);
  }
  return exact;
}

void Activation::audit_footprints(const CallSummary& call, const Actuals& actuals,
                                  const std::vector<Footprint>& done) {
  if (data_.footprints == nullptr) return;
  bool exact = true;
  bool writes = false;
  bool wrote = false;
  for (int a = 0; std::cmp_less(a, done.size()); ++a) {
    const core::Argument& argument = call.arguments[a];
    if (actuals.claimed != nullptr && actuals.claimed->covers(a)) {
      exact = audit_argument(call, a, actuals.cells[a], done[a], *actuals.claimed) && exact;
    } else if (argument.writes == core::Writes::maybe) {
      const auto variable = std::get<core::Reference>(argument.value.node).variable;
      exact = exact && std::cmp_equal(done[a].written.size(),
                                      argument.whole ? frame_.variables[variable].cells.count : 1);
    }
    writes = writes || argument.writes != core::Writes::never;
    wrote = wrote || !done[a].written.empty();
  }
  if (!writes) return;
  execution_.conduct.footprints[call.name] +=
      {1, exact ? 1U : 0U, wrote ? 0U : 1U, exact && !wrote ? 1U : 0U};
}

}  // namespace pmsc::validate
