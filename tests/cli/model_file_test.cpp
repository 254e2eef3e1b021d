#include <gtest/gtest.h>

#include <random>
#include <string>
#include <vector>

#include "core/text/encoding.hpp"
#include "tests/cli/models.hpp"

namespace pmsc::cli {
namespace {

const std::vector<std::string> stored_samples{
    "examples/bubble.f90",          "examples/guarded.f90",          "examples/paths.f90",
    "tests/inputs/toward_zero.f90", "tests/inputs/huge_strides.f90", "tests/inputs/old_style.f",
    "tests/inputs/every_node.f90"};

TEST(ModelFile, ReadsBackAsItWasWritten) {
  for (const std::string& path : stored_samples) {
    const std::string model = model_of(path);
    EXPECT_EQ(invoke({"graph", "--format", "model"}, model).out, model) << path;
  }
}

TEST(ModelFile, GivesTheAnswersOfItsFortran) {
  const std::vector<std::vector<std::string>> commands{
      {"source"},
      {"uses"},
      {"sre"},
      {"graph", "--kind", "use"},
      {"run", "--engine", "dataflow", "--set", "n=4"},
      {"run", "--engine", "sre", "--assume", "n > 4"}};
  for (const char* path : {"examples/bubble.f90", "examples/guarded.f90"}) {
    const std::string model = model_of(path);
    for (std::vector<std::string> words : commands) {
      const Session stored = invoke(words, model);
      words.emplace_back(path);
      EXPECT_EQ(stored.status, 0) << stored.err;
      EXPECT_EQ(stored.out, invoke(words).out) << words.front() << " " << path;
    }
  }
}

// These two files are frozen: every later pmsc must read them, and mean the same by them.
TEST(ModelFile, ReadsTheSamplesOfVersion1) {
  const Session run = invoke(
      {"run", "tests/inputs/max-1.pm", "--engine", "dataflow", "--data", "-", "--format", "json"},
      R"({"n": 3, "x": [4, 9, 2], "r": 0})");
  EXPECT_TRUE(contains(run.out, R"("r":9.0)"));
  EXPECT_EQ(invoke({"verify", "tests/inputs/max-1.pm"}).status, 0);
  EXPECT_EQ(invoke({"graph", "tests/inputs/every_node-1.pm", "--format", "model"}).out,
            core::read_bytes(PMSC_SOURCE_DIR "/tests/inputs/every_node-1.pm"));
}

TEST(ModelFile, HoldsSeveralRoutines) {
  const std::string two = "subroutine a(x)\nx = 1\nend\nsubroutine b(y)\ny = 2\nend\n";
  const std::string model = invoke({"graph", "--format", "model"}, two).out;
  EXPECT_TRUE(contains(invoke({"run", "--routine", "b"}, model).out, "y = 2.0"));
}

TEST(ModelFile, KeepsItsSettings) {
  const std::string model =
      invoke({"graph", "examples/sum.f90", "--format", "model", "--set", "n=2"}).out;
  EXPECT_EQ(invoke({"run"}, model).out, invoke({"run", "examples/sum.f90", "--set", "n=2"}).out);
  EXPECT_TRUE(
      contains(invoke({"run", "--set", "n=3"}, model).err, "this model was made for n = 2"));
}

TEST(ModelFile, ReadsAsAnyEditorSavesIt) {
  const std::string model = model_of("examples/max.f90");
  std::string utf16 = "\xFF\xFE";
  for (const char letter : "; a comment\n" + model) {
    if (letter == '\n') utf16 += std::string("\r\0", 2);
    utf16 += {letter, '\0'};
  }
  EXPECT_EQ(invoke({"graph", "--format", "model"}, utf16).out, model);
}

TEST(ModelFile, StaysLinearInNestedIfs) {
  const auto nested = [](int depth) {
    std::string text = "subroutine deep(s)\n";
    for (int n = 0; n < depth; ++n) text += "if (s > " + std::to_string(n) + ") then\ns = s + 1\n";
    for (int n = 0; n < depth; ++n) text += "end if\n";
    return text + "end\n";
  };
  EXPECT_LT(invoke({"graph"}, nested(400)).out.size(),
            12 * invoke({"graph"}, nested(40)).out.size());
  const std::string model = invoke({"graph", "--format", "model"}, nested(30)).out;
  EXPECT_TRUE(contains(model, "(domain (D2) D1"));
  EXPECT_EQ(invoke({"graph", "--format", "model"}, model).out, model);
}

TEST(ModelFile, WritesASharedSubtreeOnce) {
  std::string tree = "(n >= 1 -> S2{n} : S1{})";
  for (int n = 1; n <= 60; ++n) {
    const std::string number = std::to_string(n);
    tree = "(n > " + number + " -> #" + number + "=" + tree + " : (n < -" + number +
           " -> S1{} : #" + number + "))";
  }
  const Session listed =
      invoke({"graph"}, edited(model_of("examples/sum.f90"), "(n >= 1 -> S2{n} : S1{})", tree));
  EXPECT_EQ(listed.status, 0) << listed.err;
  EXPECT_LT(listed.out.size(), 20'000U);
}

TEST(ModelFile, SaysWhatIsWrongAndWhere) {
  struct Edit {
    std::string from, to, message;
  };
  const std::vector<Edit> edits{
      {"pmsc-model 1", "pmsc-model 4", "-:1:13: error: this pmsc reads versions 1 to 3"},
      {"B1{i - 1}", "B7{i - 1}", "there is no node 'B7'"},
      {"B1{i - 1}", "B1{i - 1, i}", "expected 1 expression in these braces, not 2"},
      {"B1{i - 1}", "B1{j - 1}", "there is no index or parameter 'j'"},
      {"B1{i - 1}", "x_in{i}", "x_in is not a write, blender or input of 'r'"},
      {"B1{i - 1}", "(P1{i} -> S1{} : B1{i})", "this tree cannot test a predicate"},
      {"B1{i - 1}", "(& S1{} S1{})", "only a destination can be a union"},
      {"B1{i - 1}", "(i =: 0 q + r -> S1{})", "a divisor must be positive"},
      {"B1{i - 1}", "#3", "#3 is not defined"},
      {"P1.R1{1}", "P1.R9{1}", "P1 has no port 'R9'"},
      {"F1.gate{i}", "F1.value{i}", "P1 has no value of the type of port value of F1"},
      {"(R1 < R2)", "(R1 + R2)", "this has type real8, not logical4"},
      {"(R1 < R2)", "(R1 .and. R2)", "'.and.' cannot make a value"},
      {"(R3 real8", "(R4 real8", "no port is R3"},
      {"(step {1})", "(step {0})", "a number but 0"},
      {"(kind blender)", "(kind write)", "'B1' is not a name for this kind of node"},
      {"(kind blender)", "(kind trip)", "cannot be in a U-graph"},
      {"(loops L1)", "", "give this node 0 index(es), not 1"},
      {"(filtered start Start{})", "", "needs '(filtered'"},
      {"(dimension 1 n)", "(dimension 1 r)", "a bound is an integer"},
      {"(parameters n)", "(parameters x)", "expected an integer scalar"}};
  const std::string model = model_of("examples/max.f90");
  for (const auto& [from, to, message] : edits) {
    const Session session = invoke({"graph"}, edited(model, from, to));
    EXPECT_EQ(session.status, 2) << to;
    EXPECT_TRUE(contains(session.err, message));
  }
  EXPECT_TRUE(contains(invoke({"source"}, invoke({"graph", "examples/max.f90"}).out).err,
                       "'pmsc graph -o model.pm' writes a model file"));
}

TEST(ModelFile, SurvivesRandomEdits) {
  std::mt19937 random(1);  // NOLINT(cert-msc51-cpp): the same edits every time.
  const std::vector<std::vector<std::string>> commands{{"source"},
                                                       {"uses"},
                                                       {"sre"},
                                                       {"graph", "--format", "dot"},
                                                       {"verify"},
                                                       {"run"},
                                                       {"run", "--engine", "dataflow"}};
  int tried = 0;
  int accepted = 0;
  for (const char* path : {"examples/max.f90", "tests/inputs/every_node.f90"}) {
    const std::string model = model_of(path);
    for (int trial = 0; trial < 150; ++trial) {
      std::string text = model;
      const std::size_t at = text.find_first_of("0123456789+-<>in", random() % text.size());
      if (at == std::string::npos) continue;
      text[at] = "0123456789+-<>in )"[random() % 18];
      const Session session = invoke(commands[random() % commands.size()], text);
      EXPECT_LE(session.status, 3) << session.err << text;
      ++tried;
      accepted += session.status == 0 ? 1 : 0;
    }
  }
  EXPECT_GT(tried, 280);
  EXPECT_GT(accepted, 10);  // Most edits must be refused, but some must reach the commands.
}

}  // namespace
}  // namespace pmsc::cli
