#include <fmt/format.h>
#include <gtest/gtest.h>

#include <filesystem>
#include <map>
#include <string>

#include "core/text/encoding.hpp"
#include "parser/parser.hpp"
#include "pm/model.hpp"
#include "sre/evaluate.hpp"
#include "tests/cli/json_evaluator.hpp"
#include "tests/cli/session.hpp"
#include "tests/support/dice.hpp"
#include "validate/direct/interpreter.hpp"
#include "validate/generate/generator.hpp"
#include "validate/generate/text.hpp"

namespace pmsc::cli {
namespace {

using Json = nlohmann::json;

struct Agreement {
  std::size_t readings = 0;
  std::string fault;  ///< The first, or empty.
};

std::string spelled(const std::string& kind, const std::string& name,
                    std::span<const std::int64_t> at) {
  return kind == "undefined" ? kind : fmt::format("{} {}({})", kind, name, fmt::join(at, ","));
}

std::string true_source(const validate::Source& source, const validate::Trace& trace,
                        const core::Routine& routine) {
  const validate::Coordinates at = trace.vectors[source.at];
  if (source.kind == validate::SourceKind::write)
    return spelled("write", fmt::format("S{}", source.id), validate::view(at));
  return spelled(source.kind == validate::SourceKind::input ? "input" : "undefined",
                 routine.variables[static_cast<std::size_t>(source.id)].name, validate::view(at));
}

/// Does the run come to an instance of a predicate or integer only after it has done the read?
bool comes_after(const pm::Graph& graph, const pm::Node& asked, pm::PointView at,
                 const pm::Node& reader, pm::PointView read_at) {
  if (asked.kind == pm::NodeKind::trip) return false;  // The read may be inside that loop.
  for (std::size_t n = 0;
       n < std::min(asked.loops.size(), reader.loops.size()) && asked.loops[n] == reader.loops[n];
       ++n) {
    const pm::Linear& step = pm::loop_of(graph, asked.loops[n]).step;
    if (at[n] != read_at[n])
      return step.is_constant() && (at[n] > read_at[n]) == (step.constant() > 0);
  }
  return asked.rank > reader.rank;
}

/// The run answers for predicates and integers, and objects to one that it had not evaluated by the
/// time of the read.
void compare_run(const Json& results, bool through_copies, const core::Routine& routine,
                 pm::Graph& graph, core::Data data, Agreement& agreement) {
  data.footprints = graph.footprints.get();
  const validate::Trace trace = validate::record(routine, data, 3000);
  if (trace.fault) return;
  data.calls = trace.calls;
  sre::Evaluator run(graph, data);
  std::map<std::string, pm::NodeId> nodes;
  for (const pm::NodeId node : graph.order) nodes[pm::name_of(graph, node)] = node;
  const std::vector<pm::PortId> reads = pm::reads_of(graph);
  const pm::Node* reader = nullptr;
  JsonEvaluator::Point read_at;
  const auto oracle = [&](const std::string& id, const JsonEvaluator::Point& at) {
    if (comes_after(graph, pm::node_of(graph, nodes.at(id)), at, *reader, read_at))
      agreement.fault = "it asks for " + spelled("the later", id, at);
    if (!run.runs(nodes.at(id), at))
      agreement.fault = "it asks for " + spelled("the unevaluated", id, at);
    return (*run.valuation({}).oracle)(nodes.at(id), at).value();
  };
  JsonEvaluator::Bindings params;
  for (const pm::VariableId id : graph.parameters) {
    params[pm::variable_of(graph, id).name] =
        pm::parameter_values(graph, data)[static_cast<std::size_t>(id)];
  }
  for (const validate::Reading& reading : trace.readings) {
    const validate::Coordinates at = trace.vectors[reading.at];
    const auto read = static_cast<std::size_t>(reading.read) - 1;
    reader = &pm::node_of(graph, reads.at(read).node);
    read_at.assign(at.begin(), at.end());
    const auto found = JsonEvaluator(results.at(read), params, oracle).source(read_at);
    const std::string truth =
        true_source(through_copies ? reading.seen.origin : reading.seen.source, trace, routine);
    const std::string answer = spelled(found.kind, found.name, found.at);
    if (found.kind != "cut" && answer != truth) {
      agreement.fault =
          fmt::format("R{}({}) sees {}, not {}", reading.read, fmt::join(at, ","), truth, answer);
    }
    if (!agreement.fault.empty()) return;
    ++agreement.readings;
  }
}

Agreement compare_with_traces(const std::string& text, bool fixed_form) {
  const auto routines = parser::Library().routines(fixed_form ? "a.f" : "a.f90", text);
  const auto trial = std::ranges::find(routines, "trial", &core::Routine::name);
  const core::Routine& routine = trial == routines.end() ? routines.front() : *trial;
  Agreement agreement;
  if (routine.refusal) return agreement;
  const auto program = pm::build_model(routine);
  for (const std::string form :
       {"--form=closed", "--form=folded", "--form=tree", "--through-copies"}) {
    const Session session = invoke({"source", "--routine", routine.name, "--format", "json", form,
                                    fixed_form ? "--fixed-form" : "--free-form"},
                                   text);
    if (session.status != 0) return {0, session.err};
    const Json results = Json::parse(session.out).at("results");
    for (std::uint64_t seed = 1; seed <= 4 && agreement.fault.empty(); ++seed) {
      compare_run(results, form == "--through-copies", routine, program->graph,
                  core::random_data(routine.variables, {}, seed, core::Arithmetic::hashed),
                  agreement);
    }
    if (!agreement.fault.empty()) return {0, form + (": " + agreement.fault)};
  }
  return agreement;
}

TEST(SourceJson, AgreesWithTracesOnTheExamples) {
  for (const char* folder : {"/examples", "/tests/inputs"}) {
    for (const std::string& path : parser::fortran_files({std::string(PMSC_SOURCE_DIR) + folder})) {
      const Agreement agreement = compare_with_traces(core::read_bytes(path), path.ends_with(".f"));
      EXPECT_EQ(agreement.fault, "") << path;
      // Those files start with a callee, which may read nothing.
      if (path.find("/meaning/") != std::string::npos) continue;
      EXPECT_GT(agreement.readings, 0U) << path;
    }
  }
}

TEST(SourceJson, AgreesWithTracesOnRandomPrograms) {
  constexpr int programs = 40;
  int compared = 0;
  std::size_t readings = 0;
  EXPECT_TRUE(support::holds_for(programs, [&] {
    const validate::Sketch sketch = *validate::programs({.size = 8});
    const Agreement agreement =
        compare_with_traces(validate::fortran_text(sketch, "trial"), sketch.fixed_form);
    compared += static_cast<int>(agreement.readings > 0);
    readings += agreement.readings;
    RC_ASSERT(agreement.fault == "");
  }));
  EXPECT_GE(compared, support::scaled(programs) * 3 / 4);
  EXPECT_GT(readings, 1000U);
}

TEST(SourceJson, ASearchBehindACopyStopsAtThatCopy) {
  // The copy to origin(best) ran in round best - 1, which only the run knows.
  const std::string text = R"(subroutine refine(rounds, pick, origin, pool, r)
    integer :: rounds, pick(*), origin(*), pool(*), r, made, best, depth
    made = 1
    origin(made) = 1
10  best = pick(made)
    r = origin(best)
    call explore(depth, pool)
    made = made + 1
    origin(made) = pool(depth)
    if (made < rounds + 20) goto 10
  end)";
  EXPECT_TRUE(
      contains(invoke({"source", "origin(best)", "--through-copies"}, text).out, "for the last k"));
  const Agreement agreement = compare_with_traces(text, false);
  EXPECT_EQ(agreement.fault, "");
  EXPECT_GT(agreement.readings, 1000U);
}

TEST(SourceJson, HasTheFixedFields) {
  const Json json = Json::parse(
      invoke({"source", "R1", "examples/max.f90", "--form", "folded", "--format", "json"}).out);
  EXPECT_EQ(json.at("format"), "pmsc-source/1");
  const Json& result = json.at("results").at(0);
  EXPECT_EQ(result.at("routine"), "largest");
  EXPECT_EQ(result.at("params"), Json::array({"n"}));
  EXPECT_EQ(result.at("read"),
            Json::parse(R"({"id": "R1", "text": "r", "line": 7, "column": 9, "vars": ["i"]})"));
  EXPECT_EQ(result.at("tree").at("function"), "F1");
  EXPECT_NE(result.at("functions").dump().find("\"line\":7,\"text\":\"r < x(i)\""),
            std::string::npos);
}

TEST(SourceJson, VarsAreTheLoopsThenTheQuerysSymbols) {
  const auto vars = [](const std::string& query) {
    return Json::parse(invoke({"source", query, "examples/bubble.f90", "--format=json"})
                           .out)["results"][0]["read"]["vars"];
  };
  EXPECT_EQ(vars("R1(n,1)"), Json::array({"i", "j"}));
  EXPECT_EQ(vars("R1(q,p+j)"), Json::array({"i", "j", "q", "p"}));
  EXPECT_EQ(vars("a(k)@8"), Json::array({"i", "j", "k"}));
  EXPECT_EQ(vars("a(k)@end"), Json::array({"k"}));
}

TEST(SourceJson, IntegersBeyondTheExactDoublesAreStrings) {
  const std::string json =
      invoke({"source", "a", "tests/inputs/huge_strides.f90", "--format=json"}).out;
  EXPECT_NE(json.find("\"7000000000000000000\""), std::string::npos) << json;
}

}  // namespace
}  // namespace pmsc::cli
