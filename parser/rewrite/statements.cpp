// Control flow: constructs, and statements that jump.

#include <fmt/format.h>

#include <algorithm>
#include <cctype>
#include <map>
#include <utility>

#include "core/budget.hpp"
#include "parser/names/program.hpp"
#include "parser/rewrite/links.hpp"
#include "parser/rewrite/objects.hpp"
#include "parser/rewrite/pointers.hpp"

namespace pmsc::parser::rewrite {
namespace {

using syntax::Item;

std::string in_capitals(std::string_view text) {
  std::string result;
  for (const char c : text)
    result += static_cast<char>(std::toupper(static_cast<unsigned char>(c)));
  return result;
}

[[noreturn]] void refuse_statement(const Node& statement) {
  const std::string_view word = statement.children.back().text;
  if (word.starts_with("go")) unsupported(statement, "an assigned GO TO is not supported");
  unsupported(statement, fmt::format("{} is not supported", in_capitals(word)));
}

/// Does the loop end with an inner loop, on the same labelled CONTINUE?
bool shares_continue(const Item& loop) {
  const auto ends_in_loop = [](const Item& item) {
    return item.node.is(Tag::do_loop) && !item.end.present() && !item.body.empty();
  };
  if (!ends_in_loop(loop) || !ends_in_loop(loop.body.back())) return false;
  const Item* last = &loop.body.back();
  while (ends_in_loop(*last)) last = &last->body.back();
  return last->node.is(Tag::continue_statement);
}

class Flow {
 public:
  explicit Flow(Builder& builder) : builder_(builder), end_(builder.new_label()) {}

  void run() {
    const syntax::Unit& unit = *builder_.unit.unit;
    Scope pointers;
    nest(pointers, builder_.unit);
    follow_pointers(builder_, builder_.unit, pointers);
    builder_.scope = &pointers;
    items(unit.body);
    builder_.scope = &builder_.unit;
    builder_.begin(unit.end);
    label(unit.end);
    builder_.place(end_);
    builder_.place(stop_label);
    for (const Node* target : builder_.jumps) {
      if (labels_.contains(label_value(*target))) continue;
      invalid(*target,
              fmt::format("no executable statement has the label {}", label_value(*target)));
    }
  }

 private:
  /// A construct that EXIT or CYCLE may name.
  struct Open {
    std::string_view name;
    int exit = 0;
    int cycle = 0;  ///< 0 unless it is a loop.
  };

  /// One way through an IF or a SELECT CASE.
  struct Choice {
    const Node* head;
    const std::vector<Item>* body;
    std::function<Condition()> condition;  ///< None for ELSE and CASE DEFAULT.
    const Scope* scope = nullptr;          ///< Of the body, if it has one of its own.
  };

  void items(const std::vector<Item>& list) {
    for (const Item& item : list) {
      check_budget();
      if (names::is_specification(item.node, *builder_.scope)) continue;
      builder_.begin(item.node);
      label(item.node);
      if (item.node.tag >= Tag::if_then) {
        construct(item);
      } else {
        action(item.node);
      }
    }
    for (const Item& item : list) forget_choices(builder_, &item);
  }

  void label(const Node& statement) {
    const int number = syntax::label_of(statement);
    if (number == 0) return;
    const auto [earlier, fresh] = labels_.emplace(number, position(statement).line);
    if (!fresh)
      invalid(statement,
              fmt::format("the label {} is already on line {}", number, earlier->second));
    builder_.begin(statement);
    builder_.place(number);
    forget_choices(builder_, nullptr);
  }

  void action(const Node& node) {
    if (node.is(Tag::if_statement)) {
      builder_.when(condition_of(builder_, node[0]), [&] {
        builder_.begin(node[1]);
        action(node[1]);
      });
      const Item conditional{node[1]};
      return forget_choices(builder_, &conditional);
    }
    if (node.is(Tag::point) || node.is(Tag::nullify)) return pointer_statement(builder_, node);
    if (node.is(Tag::allocate) || node.is(Tag::deallocate)) {
      return allocate_with_pointers(builder_, node);
    }
    for_each_choice(builder_, node, [&] { plain_action(node); });
  }

  void plain_action(const Node& node) {
    switch (node.tag) {
      case Tag::assignment:
        return assignment(builder_, node);
      case Tag::call:
        if (!subroutine_call(builder_, names::analyse_call(node[0], *builder_.scope, false)))
          stop();
        return;
      case Tag::io:
        return input_output(builder_, node);
      case Tag::where_statement:
        return where(builder_, node, {}, {});
      case Tag::forall_statement:
        return forall(builder_, node, {});
      case Tag::continue_statement:
        return;
      case Tag::unsupported:
        refuse_statement(node);
      default:
        return jump(node);
    }
  }

  void jump(const Node& node) {
    if (node.is(Tag::go_to)) return builder_.jump(node[0]);
    if (node.is(Tag::computed_go_to)) return computed_go_to(node);
    if (node.is(Tag::arithmetic_if)) return arithmetic_if(node);
    if (node.is(Tag::exit) || node.is(Tag::cycle)) return leave(node);
    if (node[0].present()) {
      if (node.is(Tag::return_statement)) unsupported(node, "alternate returns are not supported");
      const Term code = names::analyse(node[0], *builder_.scope);
      builder_.once(scalar(builder_, node[0], code.type.category));
    }
    if (node.is(Tag::stop)) {
      if (node[1].present()) builder_.once(scalar(builder_, node[1], Category::logical));
      return stop();
    }
    builder_.emit(Goto{end_});
  }

  /// A main program has no caller, so to stop is its normal end.
  void stop() {
    const bool main = builder_.unit.unit->kind == syntax::Unit::Kind::program;
    builder_.emit(Goto{main ? end_ : stop_label}).stops = true;
  }

  void jump_if(Op comparison, const Expr& value, int other, const Node& target) {
    Expr test = binary(comparison, value, number(other, value.type));
    test.source.position = position(target);
    builder_.when(test_of(std::move(test)), [&] { builder_.jump(target); });
  }

  void computed_go_to(const Node& node) {
    const Expr selector = builder_.once(scalar(builder_, node[1], Category::integer));
    int choice = 0;
    for (const Node& target : node[0].children) jump_if(Op::equal, selector, ++choice, target);
  }

  void arithmetic_if(const Node& node) {
    const bool whole = names::analyse(node[0], *builder_.scope).is(Category::integer);
    const Expr value =
        builder_.once(scalar(builder_, node[0], whole ? Category::integer : Category::real));
    if (label_value(node[1]) == label_value(node[2])) {
      jump_if(Op::less_equal, value, 0, node[1]);
    } else {
      jump_if(Op::less, value, 0, node[1]);
      if (label_value(node[2]) != label_value(node[3])) jump_if(Op::equal, value, 0, node[2]);
    }
    builder_.jump(node[3]);
  }

  void leave(const Node& node) {
    const auto found = std::find_if(open_.rbegin(), open_.rend(), [&](const Open& candidate) {
      return node[0].present() ? candidate.name == node[0].text : candidate.cycle != 0;
    });
    if (found == open_.rend() || (node.is(Tag::cycle) && found->cycle == 0)) {
      invalid(node, node[0].present()
                        ? fmt::format("expected a loop named '{}' around this", node[0].text)
                        : "expected a DO loop around this");
    }
    builder_.emit(Goto{node.is(Tag::cycle) ? found->cycle : found->exit});
  }

  void construct(const Item& item) {
    const Node& head = item.node;
    const bool loops = head.is(Tag::do_loop);
    open_.push_back({head[0].text, builder_.new_label(), loops ? builder_.new_label() : 0});
    forget_choices(builder_, &item);
    if (head.is(Tag::where)) where(builder_, head, item.body, item.arms);
    if (head.is(Tag::associate)) associate(builder_, head, [&] { items(item.body); });
    if (head.is(Tag::select_type)) select_type(item);
    if (head.is(Tag::forall)) forall(builder_, head, item.body);
    if (head.is(Tag::other_construct)) refuse_statement(head);
    if (loops) loop(item);
    if (head.is(Tag::if_then)) if_construct(item);
    if (head.is(Tag::select_case)) select_case(item);
    if (head.is(Tag::block)) block(item);
    if (!loops) label(item.end);
    place_at_end(item, open_.back().exit);
    open_.pop_back();
  }

  void place_at_end(const Item& item, int target) {
    builder_.source =
        item.end.present() ? snippet(item.end) : Snippet{builder_.source.position, "end do"};
    builder_.source.position.line = builder_.end_line = item.end_line;
    builder_.place(target);
  }

  void block(const Item& item) {
    // The BLOCK's own scope knows nothing of the indices of a DO CONCURRENT around it.
    const Scope& declared = *builder_.unit.blocks.at(&item);
    Scope inner;
    nest(inner, *builder_.scope);
    inner.visible = declared.visible;
    follow_pointers(builder_, declared, inner);
    const Scope* const outer = std::exchange(builder_.scope, &inner);
    block_construct(builder_, item, [&] { items(item.body); });
    builder_.scope = outer;
  }

  void loop(const Item& item) {
    const Node& control = item.node[2];
    const auto body = [&] {
      const int terminal = item.node[1].present() ? label_value(item.node[1]) : 0;
      const int outer =
          std::exchange(builder_.cycles[terminal], shares_continue(item) ? open_.back().cycle : 0);
      items(item.body);
      builder_.cycles[terminal] = outer;
      label(item.end);
      place_at_end(item, open_.back().cycle);
    };
    if (control.is(Tag::do_range)) {
      const Node* step = control[3].present() ? &control[3] : nullptr;
      return counted_loop(builder_, control[0], {&control[1], &control[2], step}, body);
    }
    if (control.is(Tag::do_concurrent)) return concurrent_loops(builder_, item, body);
    While repeat;
    ++builder_.open_loops;
    if (control.present()) repeat.condition = condition_of(builder_, control[0]);
    repeat.body = builder_.collect(body);
    --builder_.open_loops;
    builder_.emit(std::move(repeat));
  }

  void choose(std::span<const Choice> choices, int last_line) {
    if (choices.empty()) return;
    const Choice& first = choices.front();
    const auto body = [&] {
      const Scope* const outer = builder_.scope;
      if (first.scope != nullptr) builder_.scope = first.scope;
      items(*first.body);
      builder_.scope = outer;
    };
    if (!first.condition) return body();
    If branch{first.condition(), builder_.collect(body), builder_.collect([&] {
                if (choices.size() > 1) builder_.begin(*choices[1].head);
                choose(choices.subspan(1), last_line);
              })};
    Statement& statement = builder_.emit(std::move(branch));
    statement.end_line = last_line;
    statement.else_line = choices.size() > 1 ? position(*choices[1].head).line : 0;
  }

  void if_construct(const Item& item) {
    std::vector<Choice> choices{
        {&item.node, &item.body, [&] { return condition_of(builder_, item.node[1]); }}};
    for (const syntax::Arm& arm : item.arms) {
      choices.push_back({&arm.head, &arm.body, {}});
      if (arm.head.is(Tag::else_if))
        choices.back().condition = [&] { return condition_of(builder_, arm.head[0]); };
    }
    choose(choices, item.end_line);
  }

  void select_type(const Item& item) {
    if (!item.body.empty()) invalid(item.body[0].node, "expected TYPE IS, CLASS IS or END SELECT");
    const std::vector<TypeGuard> guards = type_guards(builder_, item);
    std::vector<Choice> choices;
    for (const TypeGuard& guard : guards) {
      choices.push_back({&guard.arm->head, &guard.arm->body, {}, guard.scope.get()});
      if (guard.test) choices.back().condition = [&] { return test_of(*guard.test); };
    }
    ++builder_.open_aliases;
    choose(choices, item.end_line);
    --builder_.open_aliases;
  }

  void select_case(const Item& item) {
    if (!item.body.empty()) invalid(item.body[0].node, "expected CASE or END SELECT");
    const Category category = names::analyse(item.node[1], *builder_.scope).type.category;
    const bool number = category == Category::real || category == Category::complex;
    const Expr selector =
        builder_.once(scalar(builder_, item.node[1], number ? Category::integer : category));
    require_distinct_cases(item, *builder_.scope, selector.type.category);
    std::vector<Choice> choices;
    std::optional<Choice> otherwise;
    for (const syntax::Arm& arm : item.arms) {
      if (arm.head[0].present()) {
        choices.push_back({&arm.head, &arm.body,
                           [&] { return case_condition(selector, arm.head[0], *builder_.scope); }});
      } else if (std::exchange(otherwise, Choice{&arm.head, &arm.body, {}})) {
        invalid(arm.head, "there is already a CASE DEFAULT");
      }
    }
    if (otherwise) choices.push_back(*otherwise);
    choose(choices, item.end_line);
  }

  Builder& builder_;
  int end_;  ///< Where RETURN goes.
  std::vector<Open> open_;
  std::map<int, int> labels_;  ///< The line of each.
};

Routine::Kind routine_kind(syntax::Unit::Kind kind) {
  if (kind == syntax::Unit::Kind::function) return Routine::Kind::function;
  return kind == syntax::Unit::Kind::program ? Routine::Kind::program : Routine::Kind::subroutine;
}

}  // namespace

void counted_loop(Builder& builder, const Node& variable, std::array<const Node*, 3> bounds,
                  const std::function<void()>& work) {
  const Term counter = names::analyse(variable, *builder.scope);
  if (counter.is(Category::real)) {
    unsupported(variable,
                fmt::format("the DO variable '{}' is real, which is not supported", variable.text));
  }
  require_assignable(builder, names::analyse_scalar(variable, *builder.scope, Category::integer));
  if (!counter.operands.empty())
    unsupported(variable, "a DO variable that stands for an element is not supported");
  const auto bound = [&](const Node& node) {
    if (has_open_choice(builder, node)) return scalar(builder, node, Category::integer);
    const Term term = converted(names::analyse(node, *builder.scope), counter.type);
    if (term.rank > 0) invalid(node, "expected a scalar");
    return scalar(builder, term);
  };
  Do header{builder.variable_of(*counter.symbol, variable), bound(*bounds[0]), bound(*bounds[1])};
  if (bounds[2] != nullptr) {
    header.step = bound(*bounds[2]);
    if (integer_of(*header.step) == 0) invalid(*bounds[2], "the step of a DO loop cannot be zero");
  }
  header.write = source_order(variable);
  builder.loop(std::move(header), work);
}

Routine heading_of(const Scope& scope) {
  const syntax::Unit& unit = *scope.unit;
  return {unit.name, routine_kind(unit.kind), unit.position, last_line(unit.end)};
}

Routine routine_of(const Scope& scope, calls::Summaries& summaries) {
  for (Foresight foresight;;) {
    const Foresight before = foresight;
    Routine routine = heading_of(scope);
    try {
      Builder builder(scope, summaries, foresight);
      builder.declare_arguments();
      describe_heading(builder, routine);
      Flow(builder).run();
      structure_jumps(builder);
      finish(builder, routine);
    } catch (const Error& error) {
      if (error.diagnostic().fault != Fault::unsupported) throw;
      routine.refusal = error.diagnostic();
    }
    if (foresight == before) return routine;
  }
}

}  // namespace pmsc::parser::rewrite
