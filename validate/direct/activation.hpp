#pragma once

// The inside of the interpreter. statements.cpp runs statements and expressions, calls.cpp runs
// callees, and hashed_calls.cpp stands in for them in hashed arithmetic. footprints.cpp ties both
// to the model's footprints.

#include <memory>
#include <optional>
#include <unordered_map>
#include <vector>

#include "core/values/call_record.hpp"
#include "validate/direct/association.hpp"
#include "validate/direct/audit.hpp"
#include "validate/direct/interpreter.hpp"

namespace pmsc::validate {

/// What the routines of one run share.
struct Execution {
  const core::Data& data;
  Frame root;
  Observer* observer = nullptr;  ///< It and `vectors` are both given or both null.
  Vectors* vectors = nullptr;
  std::uint64_t allowed_steps = step_limit;
  std::shared_ptr<core::CallRecord> record;  ///< Null if it is not wanted.

  Memory memory{root, data, vectors};
  LastingVariables lasting{root};
  CallAudit audit{root, memory};
  std::unordered_map<const core::Target*, const core::Routine*> definitions;
  Conduct conduct;
  std::uint64_t steps = 0;
};

/// Runs one execution of one routine. Only the root's reports to the observer.
class Activation {
 public:
  Activation(Execution& execution, Frame& frame);

  /// Throws a located `core::Error` for a fault of the run, and `Breach`.
  void run();

 private:
  using Jump = std::optional<int>;  ///< The label that control is on its way to.

  /// A read whose report must wait, since one that comes before it is not known yet.
  struct HeldRead {
    Reading reading;
    core::VariableId variable = 0;
    Coordinates cell;
  };

  /// The arguments of one call, evaluated. The vectors are by place in the call.
  struct Actuals {
    CellStore temporaries;
    std::vector<Given> given;
    std::vector<Slot*> cells;           ///< The one cell of a variable that is not whole, or null.
    std::vector<std::size_t> reported;  ///< How many reads were held once it was evaluated.
    std::vector<core::Value> values;    ///< Of the scalars that the summary reads, in order.
    ClaimedFootprint claimed;
  };

  // statements.cpp
  void step();
  [[noreturn]] void throw_too_long() const;
  void stop();
  Jump execute(const core::Block& block);
  static Jump execute(const core::Goto& jump) { return jump.label; }
  Jump execute(const core::Undefine& fresh);
  static Jump execute(const core::Label& /*label*/) { return {}; }
  Jump execute(const core::If& branch);
  Jump execute(const core::Assign& assign);
  Jump execute(const core::Do& loop);
  Jump execute(const core::While& loop);
  template <typename Body>
  Jump iterate(int line, std::int64_t index, const Body& body);
  bool is_plain_copy(const core::Reference& value);
  bool holds(const core::Condition& condition);
  bool decide(const core::Expr& test);
  core::Value evaluate(const core::Expr& expr);
  core::Value compute(core::Op op, core::Type type, std::span<const core::Value> operands);
  std::int64_t integer(const core::Expr& expr) { return std::get<std::int64_t>(evaluate(expr)); }
  Coordinates subscripts(const core::Reference& reference);
  Slot& slot_of(core::VariableId variable, const Coordinates& cell, core::Position where);
  /// Likewise, for a cell whose value is about to be used or set.
  Slot& allocated_slot(core::VariableId variable, const Coordinates& cell, core::Position where,
                       bool is_set = false);
  /// Reports a read by the root. The value may or may not be used.
  void report_read(int read, Slot& slot, const Coordinates& cell, VectorId at);
  /// The value, for a computation.
  core::Value use(Slot& slot, const Binding& binding, core::VariableId variable);
  /// Notes if the run takes an argument of the root for a text of another length than it has.
  void note_length(const Slot& slot, std::int64_t length);
  core::Value load(const core::Expr& expr, Provenance* seen = nullptr);
  void put(Slot& slot, const Binding& binding, core::VariableId variable, core::Value value);
  void store(core::VariableId variable, const Coordinates& cell, core::Position where,
             core::Value value, const Provenance& seen);
  [[nodiscard]] Source instance_of(int write) const { return {SourceKind::write, write, at_}; }

  // calls.cpp
  Jump execute(const core::Call& call);
  core::Value result_of(const core::FunctionCall& call, const core::Expr& expr);
  core::Value invoke(const CallSummary& call, bool by_value);
  Closure closure_of(const core::Target& target);
  bool is_present(const std::string& name);
  void evaluate_actual(const core::Argument& argument, Actuals& actuals);
  void narrow_text(const core::Argument& argument, const Coordinates& cell, Binding& binding);
  void designate(const core::Argument& argument, Actuals& actuals);
  std::vector<Coordinates> cells_of(const std::vector<core::Range>& section, Extents& shape);
  void take_array_result(const CallSummary& call, const Actuals& actuals, core::VariableId result);
  Binding gather(const core::Argument& argument, CellStore& storage);
  core::Value take_result(const CallSummary& call, const Actuals& actuals,
                          std::optional<std::size_t> receiver);
  core::Value run_callee(const CallSummary& call, Closure callee, Actuals& actuals);
  core::Value stand_in(const CallSummary& call, const core::Routine* refused, Actuals& actuals);
  void settle(const CallSummary& call, const Actuals& actuals, const core::Routine* callee);

  // hashed_calls.cpp
  void call_hashed(const core::Call& call);
  core::Value hashed_result(const core::FunctionCall& call, core::Type type);
  std::optional<core::Value> pass_hashed(const core::Argument& argument, int position,
                                         const ClaimedFootprint& claimed, Coordinates& cell);

  // footprints.cpp
  ClaimedFootprint claimed_footprint(int site);
  /// A hashed result, moved into the range that is claimed for it.
  core::Value within_range(core::Value hashed, int site, const ClaimedFootprint& claimed);
  static void audit_result(const CallSummary& call, const core::Value& result,
                           const ClaimedFootprint& claimed);
  /// Returns whether the call wrote all that it may.
  bool audit_argument(const CallSummary& call, int position, Slot* cell, const Footprint& done,
                      const core::CallFootprint& claimed);
  void audit_footprints(const CallSummary& call, const Actuals& actuals,
                        const std::vector<Footprint>& done);

  Execution& execution_;
  Frame& frame_;
  const core::Routine& routine_;
  const core::Data& data_;
  const bool is_root_;
  Observer* const observer_;
  Coordinates iteration_;
  std::vector<core::VariableId> counters_;  ///< The variables of the root's open DO loops.
  VectorId at_ = 0;                         ///< `iteration_` in the execution's vectors.
  core::Position where_;
  std::vector<bool> carries_copies_;  ///< Empty until it is needed, which is seldom.
  std::vector<HeldRead> held_;
  bool is_peeking_ = false;  ///< Reads are not reported.
  int open_calls_ = 0;       ///< While there is one, the root's reads are held.
};

}  // namespace pmsc::validate
