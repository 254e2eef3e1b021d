#include "validate/direct/audit.hpp"

#include <algorithm>
#include <utility>

#include "validate/direct/notation.hpp"

namespace pmsc::validate {
namespace {

[[noreturn]] void throw_breach(const CallSummary& call, const std::string& did,
                               const std::string& summary) {
  throw Breach(call.name, call.position, did, summary);
}

bool comes_before(const Slot* a, const Slot* b) {
  if (a->cell == nullptr) return a < b;
  return std::lexicographical_compare(a->cell->rbegin(), a->cell->rend(), b->cell->rbegin(),
                                      b->cell->rend());
}

bool is_intent_out(const core::Routine& callee, int place) {
  if (place < 0 || std::cmp_greater_equal(place, callee.dummies.size())) return false;
  return callee.dummies[place].intent == core::Intent::out;
}

}  // namespace

CallAudit::Touch& CallAudit::touch(Slot& slot) {
  if (slot.touch == 0) {
    touches_.push_back({&slot});
    slot.touch = static_cast<std::uint32_t>(touches_.size());
  }
  return touches_[slot.touch - 1];
}

void CallAudit::read(Slot& slot, const Binding& through) {
  if (slot.variable == Slot::lasting) {
    read_unseen_ = true;
  } else if (!has_written(slot)) {
    auto& readers = touch(slot).readers;
    if (std::ranges::find(readers, through.argument) == readers.end()) {
      readers.push_back(through.argument);
    }
  }
}

void CallAudit::write(Slot& slot, const Binding& through) {
  if (slot.variable == Slot::lasting) return effect("writes a saved or global variable");
  auto& writers = touch(slot).writers;
  if (std::ranges::find(writers, through.argument) == writers.end())
    writers.push_back(through.argument);
}

std::string CallAudit::cell_text(const Slot& slot) const {
  return instance_text(root_.routine.variables[slot.variable].name, view(memory_.cell_of(slot)));
}

void CallAudit::check_effects(const CallSummary& call) const {
  if (effect_ != nullptr && !call.has_effects) throw_breach(call, effect_, "has no side effect");
  if (read_unseen_ && !call.reads_unseen) {
    throw_breach(call, "reads a saved or global variable", "reads only its arguments");
  }
}

std::size_t CallAudit::argument_for(const CallSummary& call, std::span<Slot* const> cells,
                                    const Slot& slot, int through, bool writes) const {
  for (std::size_t a = 0; a < call.arguments.size(); ++a) {
    const core::Argument& argument = call.arguments[a];
    if (through >= 0 ? std::cmp_not_equal(a, through) : !argument.implied) continue;
    const bool covers =
        argument.whole ? std::get<core::Reference>(argument.value.node).variable == slot.variable
                       : cells[a] == &slot;
    if (covers && (writes ? argument.writes != core::Writes::never : argument.reads)) return a;
  }
  throw_breach(call, (writes ? "writes " : "reads ") + cell_text(slot), "does not");
}

std::vector<Footprint> CallAudit::close(const CallSummary& call, std::span<Slot* const> cells,
                                        const core::Routine* callee) {
  check_effects(call);
  effect_ = nullptr;
  read_unseen_ = false;
  std::vector<Footprint> footprints(call.arguments.size());
  for (const auto& [slot, readers, writers] : touches_) {
    for (const int reader : readers) {
      footprints[argument_for(call, cells, *slot, reader, false)].read.push_back(slot);
    }
    for (const int writer : writers) {
      footprints[argument_for(call, cells, *slot, writer, true)].written.push_back(slot);
    }
  }
  for (std::size_t a = 0; a < footprints.size(); ++a) {
    const core::Argument& argument = call.arguments[a];
    auto& [read, written] = footprints[a];
    std::ranges::sort(read, comes_before);
    if (argument.writes != core::Writes::always || !written.empty()) continue;
    // INTENT(OUT) ends the old value even if the callee sets no new one.
    if (!has_written(*cells[a]) &&
        (callee == nullptr || !is_intent_out(*callee, argument.actual.dummy))) {
      throw_breach(call, "leaves " + cell_text(*cells[a]) + " as it was", "always writes it");
    }
    written.push_back(cells[a]);
  }
  for (const Touch& each : touches_) each.slot->touch = 0;
  touches_.clear();
  return footprints;
}

}  // namespace pmsc::validate
