#pragma once

// Holds the summary of a call, which is all that the model knows of it, to what the callee did.

#include <boost/container/small_vector.hpp>
#include <span>
#include <string>
#include <vector>

#include "validate/direct/memory.hpp"

namespace pmsc::validate {

/// A call of a subroutine or of a function, as the summary describes it.
struct CallSummary {
  const std::string& name;
  const std::vector<core::Argument>& arguments;
  int site = 0;
  core::Position position;
  const core::Type* result = nullptr;  ///< Null unless it is a `core::FunctionCall`.
  bool io = false;
  bool has_effects = false;   ///< It may do I/O, stop, or write what the caller cannot see.
  bool reads_unseen = false;  ///< It may read what the caller cannot see.
};

/// The cells of the root that a call used through one argument, in storage order.
struct Footprint {
  std::vector<Slot*> read;  ///< Before the call wrote them.
  std::vector<Slot*> written;
};

/// Collects what one call from the root does, through all its callees.
class CallAudit {
 public:
  explicit CallAudit(const Frame& root, const Memory& memory) : root_(root), memory_(memory) {}

  /// `through` is the callee's variable.
  void read(Slot& slot, const Binding& through);
  void write(Slot& slot, const Binding& through);
  /// Such as "stops".
  void effect(const char* what) { effect_ = what; }

  /// Has the call written this cell of the root?
  [[nodiscard]] bool has_written(const Slot& slot) const {
    return slot.touch != 0 && !touches_[slot.touch - 1].writers.empty();
  }

  /// Throws `Breach` if the call has had an effect that its summary denies.
  void check_effects(const CallSummary& call) const;

  /// The footprint of each argument, once the call has returned; the audit then starts afresh.
  /// `cells` has the one cell of each argument that is not whole. Throws `Breach`.
  std::vector<Footprint> close(const CallSummary& call, std::span<Slot* const> cells,
                               const core::Routine* callee);

 private:
  /// Arguments are named by their place in the call, or -1 for a variable reached by name.
  struct Touch {
    Slot* slot = nullptr;
    boost::container::small_vector<int, 2> readers;
    boost::container::small_vector<int, 2> writers;
  };

  Touch& touch(Slot& slot);
  [[nodiscard]] std::size_t argument_for(const CallSummary& call, std::span<Slot* const> cells,
                                         const Slot& slot, int through, bool writes) const;
  [[nodiscard]] std::string cell_text(const Slot& slot) const;

  const Frame& root_;
  const Memory& memory_;
  std::vector<Touch> touches_;
  const char* effect_ = nullptr;
  bool read_unseen_ = false;
};

}  // namespace pmsc::validate
