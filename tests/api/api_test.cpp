#include <gtest/gtest.h>

#include <functional>
#include <future>
#include <pmsc/pmsc.hpp>
#include <tuple>

#include "cli/program.hpp"

namespace pmsc {
namespace {

using Kind = Vertex::Kind;
using Bindings = std::map<std::string, std::int64_t>;

const std::string max_path = PMSC_SOURCE_DIR "/examples/max.f90";
const std::string max_data = R"({"n": 4, "x": [4, 9, 2, 1]})";

Error error_of(const std::function<void()>& work) {
  try {
    work();
  } catch (const Error& error) {
    return error;
  }
  throw std::logic_error("expected an error");
}

std::int64_t value_of(const Affine& affine, const Bindings& bindings) {
  std::int64_t sum = affine.constant;
  for (const auto& [name, factor] : affine.factors) sum += factor * bindings.at(name);
  return sum;
}

/// Evaluates a graph as a user would. A predicate holds in the iterations up to `last_true`.
Source walk(const SourceGraph& graph, const Bindings& parameters, const Function& function,
            const std::vector<std::int64_t>& at, std::int64_t last_true) {
  Bindings bindings = parameters;
  for (std::size_t i = 0; i < at.size(); ++i) bindings[function.variables.at(i)] = at[i];
  for (std::size_t next = function.root;;) {
    const Vertex& vertex = graph.vertices.at(next);
    const std::int64_t value = value_of(vertex.expression, bindings);
    std::vector<std::int64_t> args;
    args.reserve(vertex.args.size());
    for (const Affine& arg : vertex.args) args.push_back(value_of(arg, bindings));
    bool holds = true;
    switch (vertex.kind) {
      case Kind::if_zero:
        holds = value == 0;
        break;
      case Kind::if_positive:
        holds = value > 0;
        break;
      case Kind::if_predicate:
        holds = args.at(0) <= last_true;
        break;
      case Kind::divide: {
        const std::int64_t rest = ((value % vertex.divisor) + vertex.divisor) % vertex.divisor;
        bindings[vertex.binds.at(0)] = (value - rest) / vertex.divisor;
        bindings[vertex.binds.at(1)] = rest;
        break;
      }
      case Kind::call:
        return walk(graph, parameters, graph.functions.at(vertex.name), args, last_true);
      default:
        return {vertex.kind, vertex.name, vertex.line, args};
    }
    next = holds ? vertex.then : vertex.otherwise;
  }
}

TEST(Api, AsksWalksAndEvaluates) {
  for (const auto form : {Request::Form::closed, Request::Form::folded}) {
    const Answer answer = load(max_path).at(0).ask("R1(i)", {.form = form}).at(0);
    EXPECT_EQ(answer.read().text, "r");
    EXPECT_EQ(answer.read().location.column, 9);
    EXPECT_EQ(answer.evaluate(max_data, {1}), (Source{Kind::write, "S1", 5, {}}));
    EXPECT_EQ(answer.evaluate(max_data, {4}), (Source{Kind::write, "S2", 8, {2}}));
    EXPECT_EQ(answer.evaluate(max_data, {5}).kind, Kind::none);
    EXPECT_EQ(answer.evaluate(R"({"n": 2, "x": [-1, 1]})", {2}).name, "S1");
    const SourceGraph graph = answer.graph();
    for (std::int64_t i = 1; i <= 4; ++i) {
      EXPECT_EQ(walk(graph, {{"n", 4}}, graph.main, {i}, 2), answer.evaluate(max_data, {i}));
    }
  }
}

TEST(Api, WalksDivisionsAndCellsOnReturn) {
  const Options options{
      .settings = {{"N", 3}},
      .text = "subroutine s(n, a)\nreal a(9)\ndo i = 1, n\na(2*i) = 0\nend do\nend"};
  const Answer answer = load("s.f90", options).at(0).ask("a(k)@end").at(0);
  const SourceGraph graph = answer.graph();
  EXPECT_EQ(answer.read().variables, std::vector<std::string>{"k"});
  EXPECT_EQ(walk(graph, {}, graph.main, {6}, 0), (Source{Kind::write, "S1", 4, {3}}));
  EXPECT_EQ(walk(graph, {}, graph.main, {5}, 0), (Source{Kind::input, "a", 0, {5}}));
  EXPECT_EQ(answer.evaluate("{}", {8}), (Source{Kind::input, "a", 0, {8}}));
}

TEST(Api, SetsLogicalsAndCharacters) {
  const Options options{.text =
                            "subroutine s(up, c, x)\nlogical up\ncharacter c\nif (up) x = 1\nif (c "
                            "== 'u') x = 2\nend",
                        .logical_settings = {{"UP", true}},
                        .character_settings = {{"c", "Upper"}}};
  const Answer answer = load("s.f90", options).at(0).ask("x@end").at(0);
  EXPECT_EQ(answer.evaluate("{}", {}), (Source{Kind::write, "S1", 4, {}}));
}

TEST(Api, InlinesCalls) {
  const Options options{.text =
                            "subroutine s(a)\nreal a(3)\ncall f(a(2))\nend\nsubroutine f(x)\nreal "
                            "x(2)\nx(2) = 0\nend",
                        .inlined = std::vector<std::string>{"F"}};
  const Answer answer = load("s.f90", options).at(0).ask("a(k)@end").at(0);
  EXPECT_EQ(answer.evaluate("{}", {3}), (Source{Kind::write, "S1", 7, {}}));
}

TEST(Api, StopsAtTheDepthOfATree) {
  const Answer answer =
      load(max_path).at(0).ask("R1", {.form = Request::Form::tree, .depth = 1}).at(0);
  EXPECT_EQ(answer.evaluate(R"({"n": 5, "x": [9, 1, 1, 1, 1]})", {5}).kind, Kind::cut);
}

TEST(Api, PrintsWhatTheProgramPrints) {
  const Answer answer = load(max_path).at(0).ask("R1").at(0);
  for (const auto& [format, name] : std::map<Format, std::string>{{Format::text, "text"},
                                                                  {Format::json, "json"},
                                                                  {Format::markdown, "markdown"},
                                                                  {Format::latex, "latex"},
                                                                  {Format::dot, "dot"},
                                                                  {Format::isl, "isl"}}) {
    std::string printed;
    const auto print = [&](std::string_view text) { printed += text; };
    cli::run_pmsc(std::vector<std::string>{"source", "R1", max_path, "--format", name},
                  {.write_output = print, .write_error = print});
    EXPECT_EQ(answer.print(format), printed);
  }
}

TEST(Api, Checks) {
  const Verdict verdict = load(max_path).at(0).check();
  EXPECT_EQ(verdict.status, Verdict::Status::exact);
  EXPECT_EQ(verdict.reads, 3);
  EXPECT_EQ(verdict.reads_exercised, 3);
}

TEST(Api, ReportsEachKindOfError) {
  const Error syntax = error_of([] { load("s.f90", {.text = "subroutine s\nx = (\nend"}); });
  EXPECT_EQ(syntax.kind(), Error::Kind::invalid);
  EXPECT_EQ(syntax.location().line, 2);

  const Routine aliased =
      load("s.f90", {.text = "subroutine s\nequivalence (a, b)\na = b\nend"}).at(0);
  EXPECT_EQ(error_of([&] { std::ignore = aliased.ask(); }).kind(), Error::Kind::unsupported);
  EXPECT_EQ(aliased.check().status, Verdict::Status::refused);

  EXPECT_EQ(error_of([] { load(max_path, {.timeout = 0}); }).kind(), Error::Kind::limit);

  const Answer answer = load(max_path, {.assumptions = {"n > 4"}}).at(0).ask("R1").at(0);
  EXPECT_THROW(std::ignore = answer.evaluate(max_data, {}), Error);
  EXPECT_THROW(std::ignore = answer.evaluate(max_data, {1}), Error);
}

TEST(Api, SharesAnswersBetweenThreads) {
  const std::vector<Answer> answers = load(PMSC_SOURCE_DIR "/examples/bubble.f90").at(0).ask();
  const auto print_all = [&] {
    std::string text;
    for (const Answer& answer : answers) text += answer.print() + answer.print(Format::isl);
    return text;
  };
  auto other = std::async(std::launch::async, print_all);
  const std::string text = print_all();
  EXPECT_EQ(text, other.get());
}

}  // namespace
}  // namespace pmsc
