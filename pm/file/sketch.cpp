#include "pm/file/sketch.hpp"

#include <fmt/format.h>

#include <set>

#include "pm/file/words.hpp"

namespace pmsc::pm {
namespace {

constexpr int lowest_rank = -1'000'000'000;

Scanner pass_name(Scanner& in) {
  const Scanner start = in.here();
  in.name();
  return start;
}

std::vector<Scanner> pass_all(Scanner& in) {
  std::vector<Scanner> all;
  while (!in.accept(")")) all.push_back(in.pass());
  return all;
}

/// `(keyword tree)`, if that comes next.
std::optional<Scanner> pass_clause(Scanner& in, std::string_view keyword) {
  if (!in.opens(keyword)) return std::nullopt;
  const Scanner tree = in.pass();
  in.expect(")");
  return tree;
}

bool has_flag(Scanner& in, std::string_view keyword) {
  if (!in.opens(keyword)) return false;
  in.expect(")");
  return true;
}

/// An item's last clause, if it has one, and its closing parenthesis.
SnippetSketch close_with_place(Scanner& in) {
  SnippetSketch place;
  if (in.opens("at")) {
    place.line = in.number();
    place.column = in.number();
    place.text = in.text();
    if (in.sees("\"")) place.path = in.text();
    while (in.opens("call-of")) {
      SnippetSketch& call = place.calls.emplace_back();
      call.text = in.text();
      call.line = in.number(1);
      call.column = in.number();
      call.path = in.text();
      in.expect(")");
    }
    in.expect(")");
  }
  if (in.sees("(")) in.fail("this clause is unknown, repeated or out of order");
  in.expect(")");
  return place;
}

Heading read_heading(Scanner& in) {
  in.expect("(");
  Heading heading{pass_name(in), {}};
  std::set<std::string_view> seen;
  while (!in.accept(")")) {
    const Scanner start = in.here();
    const std::string_view index = in.name();
    if (!seen.insert(index).second) start.fail(fmt::format("two indices are called '{}'", index));
    heading.indices.emplace_back(index);
  }
  return heading;
}

std::optional<CellSketch> sketch_cell(Scanner& in, std::string_view keyword) {
  if (!in.opens(keyword)) return std::nullopt;
  CellSketch cell{pass_name(in), in.pass()};
  in.expect(")");
  return cell;
}

VariableSketch sketch_variable(Scanner& in) {
  VariableSketch sketch{.name = in.here()};
  core::Variable& variable = sketch.variable;
  variable.name = in.name();
  variable.type = in.type();
  variable.storage = in.one_of<core::Storage>(storage_words, "a storage class, such as 'local'");
  if (in.opens("intent")) {
    variable.intent = in.one_of<core::Intent>(intent_words, "in, out or inout");
    in.expect(")");
  }
  variable.written = has_flag(in, "written");
  variable.parameter = has_flag(in, "parameter");
  variable.output = has_flag(in, "output");
  while (in.opens("dimension")) {
    sketch.dimensions.emplace_back(in.pass(), std::nullopt);
    if (!in.sees(")")) sketch.dimensions.back().second = in.pass();
    in.expect(")");
  }
  if (in.opens("extent-of")) {
    const Scanner array = pass_name(in);
    sketch.extent_of = {array, in.number()};
    in.expect(")");
  }
  if (in.opens("loops-around")) {
    variable.loops_around = in.number();
    in.expect(")");
  }
  variable.may_overlap = has_flag(in, "may-overlap");
  if (in.opens("ranks")) {
    variable.part.emplace().object = variable.name.substr(0, variable.name.find('%'));
    while (!in.accept(")")) variable.part->steps.push_back({.rank = in.number()});
  }
  variable.reallocated = has_flag(in, "reallocated");
  if (variable.part && in.opens("holds")) {
    core::Part& part = *variable.part;
    part.holds = in.one_of<core::Holds>(holds_words, "what it holds, such as 'values'");
    part.dimension = in.number();
    while (!in.accept(")")) sketch.descriptors.push_back(pass_name(in));
  }
  if (in.opens("initial")) {
    sketch.initial = in.here();
    while (!in.accept(")")) in.pass();
  }
  sketch.place = close_with_place(in);
  return sketch;
}

PuritySketch sketch_purity(Scanner& in) {
  PuritySketch sketch;
  sketch.function.name = in.text();
  sketch.function.are_callees = has_flag(in, "callees");
  in.open("reads");
  sketch.reads = pass_all(in);
  in.open("outputs");
  sketch.outputs = pass_all(in);
  in.expect(")");
  return sketch;
}

LoopSketch sketch_loop(Scanner& in) {
  return {.heading = read_heading(in),
          .kind = in.one_of<LoopKind>(loop_kind_words, "counted, repeat or cells"),
          .hidden = has_flag(in, "hidden"),
          .first = pass_clause(in, "first"),
          .step = pass_clause(in, "step"),
          .bounds = pass_clause(in, "bounds"),
          .trip = pass_clause(in, "trip"),
          .place = close_with_place(in)};
}

std::vector<PortSketch> sketch_ports(Scanner& in) {
  std::vector<PortSketch> ports;
  in.open("ports");
  in.accept_name("IN");
  while (in.accept("(")) {
    ports.push_back({.name = pass_name(in),
                     .type = in.type(),
                     .source = in.pass(),
                     .cell = sketch_cell(in, "reads"),
                     .place = close_with_place(in)});
  }
  in.expect(")");
  return ports;
}

std::optional<BodySketch> sketch_body(Scanner& in) {
  std::optional<BodySketch> body;
  in.open("body");
  if (in.opens("eval")) {
    body = {
        .start = pass_name(in), .type = in.type(), .formula = in.pass(), .destination = in.pass()};
    in.expect(")");
  }
  in.expect(")");
  return body;
}

NodeSketch sketch_node(Scanner& in) {
  NodeSketch node{.domain = {read_heading(in), {}}};
  in.open("dom");
  node.domain.conditions = pass_all(in);
  node.ports = sketch_ports(in);
  node.body = sketch_body(in);
  node.gate = pass_clause(in, "gate");
  while (in.opens("filtered")) {
    const Scanner port = pass_name(in);
    node.filtered.emplace_back(port, in.pass());
    in.expect(")");
  }
  in.open("kind");
  node.kind = in.one_of<NodeKind>(node_kind_words, "a kind of node, such as 'write'");
  in.expect(")");
  in.open("rank");
  node.rank = in.number(lowest_rank);
  in.expect(")");
  if (in.opens("loops")) node.loops = pass_all(in);
  node.cell = sketch_cell(in, "holds");
  node.definition = pass_clause(in, "equals");
  node.facts = pass_clause(in, "facts");
  if (in.opens("footprint")) {
    node.footprint.kind = in.one_of<Footprint::Kind>(footprint_words, "none, within or all");
    node.footprint.remark = in.text();
    if (!in.sees(")")) node.footprint_cells = in.pass();
    in.expect(")");
  }
  node.place = close_with_place(in);
  return node;
}

core::Setting sketch_setting(Scanner& in) {
  if (in.sees("\"")) return in.bytes();
  if (in.accept(".true.")) return true;
  if (in.accept(".false.")) return false;
  const Scanner start = in.here();
  const Integer value = in.integer();
  if (!value.fits()) start.fail("a setting has at most 64 bits");
  return value.to_int64();
}

}  // namespace

RoutineSketch sketch_routine(Scanner& in) {
  RoutineSketch routine;
  in.open("routine");
  routine.name = in.text();
  routine.place.path = in.text();
  routine.place.line = in.number();
  routine.place.column = in.number();
  routine.inverted = in.one_of<bool>(std::array<std::string_view, 2>{"source", "source-and-use"},
                                     "source or source-and-use");
  while (in.opens("variable")) routine.variables.push_back(sketch_variable(in));
  in.open("parameters");
  routine.parameters = pass_all(in);
  while (in.opens("set")) {
    const Scanner name = pass_name(in);
    routine.settings.emplace_back(name, sketch_setting(in));
    in.expect(")");
  }
  routine.assumption = pass_clause(in, "assume");
  while (in.opens("assumes-pure")) routine.purity.push_back(sketch_purity(in));
  while (in.opens("loop")) routine.loops.push_back(sketch_loop(in));
  while (!in.accept(")")) {
    if (in.opens("domain")) {
      routine.domains.push_back({read_heading(in), pass_all(in)});
    } else if (in.opens("node")) {
      routine.nodes.push_back(sketch_node(in));
    } else {
      in.fail("expected '(node', '(domain' or the ')' that ends the routine");
    }
  }
  return routine;
}

}  // namespace pmsc::pm
