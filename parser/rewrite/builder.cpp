#include "parser/rewrite/builder.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <iterator>
#include <utility>

#include "core/budget.hpp"
#include "parser/rewrite/rewrite.hpp"

namespace pmsc::parser::rewrite {

Builder::Builder(const Scope& routine_scope, calls::Summaries& known, Foresight& learnt)
    : unit(routine_scope),
      scope(&routine_scope),
      summaries(known),
      foresight(learnt),
      source{routine_scope.unit->position, routine_scope.unit->name},
      end_line(source.position.line) {
  nest(temporaries, unit);
  temporaries.path += "temporary.";
}

VariableId Builder::add_slot(Variable variable, const Symbol* symbol) {
  // The routine does not keep the files of other modules alive.
  if (symbol == nullptr || !is_within(unit, *symbol->scope)) variable.position = source.position;
  slots.push_back({std::move(variable), symbol});
  return static_cast<VariableId>(slots.size() - 1);
}

Expr Builder::reference(VariableId variable, std::vector<Expr> subscripts) {
  const Variable& target = slot(variable).variable;
  return {Reference{variable, std::move(subscripts)}, target.type, {{}, target.name}};
}

VariableId Builder::hidden(Type type, const std::string& name, int rank) {
  std::vector<Dimension> dimensions(static_cast<std::size_t>(rank), Dimension{integer(1), {}});
  return add_slot({name, type, std::move(dimensions), Storage::hidden});
}

Expr Builder::once(Expr value) {
  if (std::holds_alternative<Constant>(value.node)) return value;
  if (auto* scalar = std::get_if<Reference>(&value.node);
      scalar != nullptr && scalar->subscripts.empty()) {
    const Slot& known = slot(scalar->variable);
    if (known.loops > 0 || known.single_value || known.variable.extent_of) {
      scalar->read = 0;
      return value;
    }
  }
  const VariableId copy = hidden(value.type, "tmp");
  slot(copy).single_value = true;
  Expr result{Reference{copy}, value.type, value.source};
  assign(reference(copy), std::move(value));
  return result;
}

Expr Builder::once_on_entry(Expr value) {
  if (std::holds_alternative<Constant>(value.node)) return value;
  if (const auto* scalar = std::get_if<Reference>(&value.node);
      scalar != nullptr && slot(scalar->variable).variable.extent_of) {
    return value;
  }
  const VariableId copy = hidden(value.type, "bound");
  slot(copy).single_value = true;
  Expr result{Reference{copy}, value.type, value.source};
  assign_on_entry(copy, std::move(value));
  return result;
}

void Builder::assign_on_entry(VariableId variable, Expr value) {
  const Position heading = unit.unit->position;
  entry.push_back(
      {Assign{reference(variable), std::move(value)}, {heading, unit.unit->name}, heading.line});
}

void Builder::on_entry(const std::function<void()>& work) {
  const int depth = std::exchange(hidden_depth_, 0);
  Block statements = collect([&] {
    source = {unit.unit->position, unit.unit->name};
    end_line = source.position.line;
    work();
  });
  hidden_depth_ = depth;
  Visitor hide{.expression = [](Expr& part, bool) {
    if (auto* reference = std::get_if<Reference>(&part.node)) reference->read = 0;
  }};
  walk(statements, hide);
  std::ranges::move(statements, std::back_inserter(entry));
}

void Builder::begin(const Node& statement) {
  source = snippet(statement);
  end_line = last_line(statement);
}

void Builder::count_statement() {
  if (++statements_ > max_statements) {
    throw Error(
        Fault::limit, source.position,
        fmt::format("the routine expands to more than the limit of {} statements", max_statements));
  }
}

Statement& Builder::emit(decltype(Statement::node) node) {
  count_statement();
  Statement& statement = out_->emplace_back(Statement{std::move(node), source, end_line});
  for (const Block* inner : blocks_of(statement)) {
    if (inner->empty() || inner->back().source.position.file != source.position.file) continue;
    statement.end_line = std::max(statement.end_line, inner->back().end_line);
  }
  return statement;
}

void Builder::append(Block statements) { std::ranges::move(statements, std::back_inserter(*out_)); }

void Builder::assign(Expr target, Expr value, int write) {
  value = fitted_to(*this, target, convert(std::move(value), target.type));
  emit(Assign{std::move(target), std::move(value), write});
}

Block Builder::collect(const std::function<void()>& work) {
  check_budget();
  Block block;
  Block* const outer = std::exchange(out_, &block);
  const Snippet outer_source = source;
  const int outer_end = end_line;
  work();
  out_ = outer;
  source = outer_source;
  end_line = outer_end;
  return block;
}

void Builder::when(Condition condition, const std::function<void()>& then) {
  emit(If{std::move(condition), collect(then), {}});
}

void Builder::loop(Do header, const std::function<void()>& work) {
  Slot& counter = slot(header.variable);
  const Type type = counter.variable.type;
  header.first = convert(std::move(header.first), type);
  header.last = convert(std::move(header.last), type);
  if (header.step) header.step = convert(std::move(*header.step), type);
  ++counter.loops;
  ++open_loops;
  header.body = collect(work);
  --open_loops;
  --counter.loops;
  emit(std::move(header));
}

void Builder::loop_over(const Axis& axis, const std::function<void(Expr)>& work) {
  const int kind = std::max({4, axis.first.type.kind, axis.last.type.kind});
  const auto [known, fresh] = loop_variables_.try_emplace({++hidden_depth_, kind});
  if (fresh) known->second = hidden({Category::integer, kind}, fmt::format("k{}", hidden_depth_));
  const VariableId variable = known->second;
  Do header{variable, axis.first, axis.last};
  if (axis.step != 1) header.step = integer(axis.step);
  header.hidden = true;
  loop(std::move(header), [&] { work(reference(variable)); });
  --hidden_depth_;
}

int Builder::new_site(Site site) {
  sites.push_back(std::move(site));
  return static_cast<int>(sites.size());
}

void Builder::jump(const Node& label) {
  jumps.push_back(&label);
  const int cycle = cycles[label_value(label)];
  emit(Goto{cycle != 0 ? cycle : label_value(label)});
}

}  // namespace pmsc::parser::rewrite
