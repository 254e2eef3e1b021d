// Drops the statements that were emitted in case they mattered, and tells how long the variables
// of each BLOCK live. Both need the whole routine, with its jumps made into loops.

#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <set>

#include "parser/rewrite/rewrite.hpp"

namespace pmsc::parser::rewrite {
namespace {

/// The model takes a variable to live for one iteration of the loops around its BLOCK. A loop that
/// is made of a jump may end before the BLOCK does, and then that is not so.
void count_loops_around_blocks(Builder& builder, Block& body) {
  std::map<VariableId, const Statement*> innermost;
  Visitor visitor;
  const auto require_alive = [&](VariableId id) {
    const Variable& variable = builder.slot(id).variable;
    const auto depth = static_cast<std::size_t>(variable.loops_around);
    if (depth == 0) return;
    if (visitor.loops.size() >= depth && visitor.loops[depth - 1] == innermost.at(id)) return;
    throw Error(
        Fault::unsupported, visitor.current->source.position,
        fmt::format("'{}' is used after a jump back out of its BLOCK, which is not supported",
                    variable.name),
        "Write the loop with DO.");
  };
  visitor.expression = [&](const Expr& expr, bool) {
    if (const auto* reference = std::get_if<Reference>(&expr.node))
      require_alive(reference->variable);
  };
  visitor.statement = [&](const Statement& statement) {
    if (const auto* loop = std::get_if<Do>(&statement.node)) require_alive(loop->variable);
    const auto* fresh = std::get_if<Undefine>(&statement.node);
    if (fresh == nullptr || visitor.loops.empty()) return;
    builder.slot(fresh->variable).variable.loops_around = static_cast<int>(visitor.loops.size());
    innermost[fresh->variable] = visitor.loops.back();
  };
  walk(body, visitor);
}

void drop_needless_statements(Builder& builder, Block& body) {
  std::set<VariableId> read;
  Visitor reads;
  reads.expression = [&](const Expr& expr, bool is_read) {
    const auto* reference = std::get_if<Reference>(&expr.node);
    if (reference != nullptr && is_read && builder.slot(reference->variable).only_if_read) {
      read.insert(reference->variable);
    }
  };
  walk(body, reads);
  const auto is_needless = [&](const Statement& statement) {
    if (const auto* fresh = std::get_if<Undefine>(&statement.node)) {
      return builder.slot(fresh->variable).variable.loops_around == 0;
    }
    const auto* assign = std::get_if<Assign>(&statement.node);
    if (assign == nullptr) return false;
    const VariableId target = std::get<Reference>(assign->target.node).variable;
    return builder.slot(target).only_if_read && !read.contains(target);
  };
  Visitor eraser;
  eraser.block = [&](Block& block) { std::erase_if(block, is_needless); };
  walk(body, eraser);
}

}  // namespace

void settle_lifetimes(Builder& builder, Block& body) {
  if (builder.loops_around_block.empty() &&
      std::ranges::none_of(builder.slots, &Slot::only_if_read)) {
    return;
  }
  count_loops_around_blocks(builder, body);
  drop_needless_statements(builder, body);
}

}  // namespace pmsc::parser::rewrite
