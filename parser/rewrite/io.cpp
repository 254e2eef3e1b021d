// Input and output statements, as calls that read or write each item.

#include <utility>

#include "parser/names/intrinsics.hpp"
#include "parser/names/program.hpp"
#include "parser/rewrite/objects.hpp"

namespace pmsc::parser::rewrite {
namespace {

class Transfer {
 public:
  Transfer(Builder& builder, const Node& statement)
      : builder_(builder), statement_(statement), input_(statement[0].text == "read") {
    const std::vector<Node>& controls = statement[1].children;
    for (std::size_t i = 0; i < controls.size(); ++i) {
      const std::string_view keyword = names::io_keyword(statement_, i);
      survives_errors_ =
          survives_errors_ || keyword == "iostat" || names::is_io_branch(controls[i]);
      list_directed_ = list_directed_ || (keyword == "fmt" && value_of(controls[i]).is(Tag::star));
    }
  }

  void run() {
    const std::vector<Node>& controls = statement_[1].children;
    for (std::size_t i = 0; i < controls.size(); ++i) {
      if (!names::io_sets(statement_, i, *builder_.scope)) read_control(controls[i]);
    }
    if (group_ != nullptr) transfer_group();
    for (const Node& item : statement_[2].children) transfer(item);
    for (std::size_t i = 0; i < controls.size(); ++i) {
      if (names::io_sets(statement_, i, *builder_.scope))
        set_control(controls[i], names::io_keyword(statement_, i));
    }
    for (const auto& [flag, label] : branches_)
      pending_.push_back({flag, false, false, Writes::always});
    if (!called_ || !pending_.empty()) emit_call();
    for (const auto& branch : branches_) {
      builder_.when(test_of(branch.first), [&] { builder_.jump(*branch.second); });
    }
  }

 private:
  static const Node& value_of(const Node& control) {
    return control.is(Tag::keyword) ? control[1] : control;
  }

  void emit_call() {
    called_ = true;
    builder_.emit(
        Call{squeezed(statement_[0]), std::exchange(pending_, {}), builder_.new_site({}), true});
  }

  void flush() {
    if (!pending_.empty()) emit_call();
  }

  void read_control(const Node& control) {
    const Node& value = value_of(control);
    if (names::is_io_branch(control)) {
      Expr flag = builder_.reference(builder_.hidden(names::default_logical, "jumped"));
      flag.source = snippet(control);
      branches_.emplace_back(std::move(flag), &value);
    } else if (names::namelist_in(control, *builder_.scope) != nullptr) {
      group_ = &value;
    } else if (value.present() && !value.is(Tag::star) && !value.is(Tag::number) &&
               !value.is(Tag::string)) {
      send(names::analyse(value, *builder_.scope));
    }
  }

  void set_control(const Node& control, std::string_view keyword) {
    const Node& value = value_of(control);
    const Term target = names::analyse(value, *builder_.scope);
    // An internal file that is an array keeps the records after the last that is written.
    if (target.rank > 0) return receive(target, Writes::maybe);
    // A message is left alone if there is no error, and most other results if there is one.
    const bool sure =
        names::is_among(keyword, "iostat unit size") || (keyword != "iomsg" && !survives_errors_);
    receive(target, sure ? Writes::always : Writes::maybe);
  }

  void transfer(const Node& item) {
    if (const std::size_t control = syntax::implied_do_control(item)) {
      flush();
      const Node* step = control + 2 < item.children.size() ? &item[control + 2] : nullptr;
      counted_loop(builder_, item[control][0], {&item[control][1], &item[control + 1], step}, [&] {
        for (std::size_t i = 0; i < control; ++i) transfer(item[i]);
        flush();
      });
    } else if (statement_[0].text == "inquire") {
      measure(names::analyse(item, *builder_.scope));
    } else {
      Term whole = names::analyse_any(item, *builder_.scope);
      if (whole.derived != nullptr) {
        flush();
        whole = stored_object(builder_, whole);
      }
      for_each_item(builder_, whole, [&](const Term& part) { move(part); }, [&] { flush(); });
    }
  }

  void move(const Term& item) {
    if (!input_) return send(item);
    // In list-directed input, a slash or an empty field leaves an item as it was.
    receive(item, list_directed_ || survives_errors_ ? Writes::maybe : Writes::always);
  }

  /// The members of a NAMELIST group are the items, and all stand where its name does. The input
  /// may leave out any of their elements.
  void transfer_group() {
    const Symbol& group = *names::namelist_in(*group_, *builder_.scope);
    for (const Node* member : group.members) {
      Term item = names::analyse(*member, *group.scope);
      item.node = group_;
      member_ = member->text;
      if (input_) {
        receive(item, Writes::maybe);
      } else {
        send(item);
      }
    }
    member_ = {};
  }

  void add(Argument item) {
    if (!member_.empty()) item.value.source.text = member_;
    pending_.push_back(std::move(item));
  }

  /// INQUIRE(IOLENGTH=) needs the size of a variable, and not its value.
  void measure(const Term& item) {
    if (is_substring(item)) {
      builder_.once(scalar(builder_, item[1]));
      builder_.once(scalar(builder_, item[2]));
      return measure(item[0]);
    }
    if (!item.is(Term::Kind::variable)) return send(item);
    for (const Term& subscript : item.operands) {
      if (!subscript.is(Term::Kind::triplet)) send(subscript);
      for (std::size_t i = 0; subscript.is(Term::Kind::triplet) && i < 3; ++i) {
        if (subscript[i].present()) send(subscript[i]);
      }
    }
  }

  void send(const Term& item) {
    if (item.rank == 0) return add({scalar(builder_, item)});
    flush();
    const View view = view_of(builder_, item);
    sweep(builder_, view.axes, [&](Indices at) {
      add({view.element(at)});
      flush();
    });
  }

  void receive(const Term& item, Writes writes) {
    require_assignable(builder_, item);
    // Its subscripts may use the items before it.
    if (item.rank > 0 || !item.operands.empty()) flush();
    if (item.rank == 0) return add(written_argument(builder_, item, false, writes));
    if (is_substring(item))
      unsupported(*item.node, "input to substrings of an array section is not supported");
    const View view = section_of(builder_, item);
    sweep(builder_, view.axes, [&](Indices at) {
      add({view.element(at), false, false, writes, source_order(*item.node)});
      flush();
    });
  }

  Builder& builder_;
  const Node& statement_;
  bool input_;
  bool list_directed_ = false;
  bool survives_errors_ = false;  ///< Otherwise an error ends the program.
  bool called_ = false;
  const Node* group_ = nullptr;  ///< The name of a NAMELIST group.
  std::string_view member_;      ///< The one of its members that is at hand.
  std::vector<Argument> pending_;
  std::vector<std::pair<Expr, const Node*>>
      branches_;  ///< For ERR=, END= and EOR=: a flag and a label.
};

}  // namespace

void input_output(Builder& builder, const Node& statement) { Transfer(builder, statement).run(); }

}  // namespace pmsc::parser::rewrite
