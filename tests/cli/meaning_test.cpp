// Programs whose meaning a front end may get wrong. The values are those of gfortran.

#include <gtest/gtest.h>

#include <nlohmann/json.hpp>
#include <regex>
#include <set>
#include <string>
#include <vector>

#include "core/files.hpp"
#include "tests/cli/session.hpp"

namespace pmsc::cli {
namespace {

using Remarks = std::vector<std::string>;
using Origins = std::set<std::string>;

/// `program` names a file of tests/inputs/meaning, or is the text of one.
nlohmann::json answer_about(const std::string& program, std::vector<std::string> words) {
  const bool is_text = program.find('\n') != std::string::npos;
  words.insert(words.end(),
               {is_text ? "-" : "tests/inputs/meaning/" + program, "--format", "json"});
  if (is_text && !program.starts_with("(pmsc-model")) words.emplace_back("--free-form");
  const Session session = invoke(words, program);
  EXPECT_LE(session.status, 1) << session.err;
  return nlohmann::json::parse(session.out);
}

void collect_origins(const nlohmann::json& part, Origins& origins) {
  const std::string kind = part.is_object() ? part.value("kind", "") : "";
  if (kind == "write") origins.insert("line " + part.at("line").dump());
  if (kind == "input" || kind == "undefined") origins.insert(kind);
  if (!part.is_structured()) return;
  for (const nlohmann::json& inner : part) collect_origins(inner, origins);
}

/// All that the query may see.
Origins origins_of(const std::string& program, const std::string& routine,
                   const std::string& query) {
  Origins origins;
  collect_origins(answer_about(program, {"source", "--routine", routine, query}).at("results"),
                  origins);
  return origins;
}

Remarks findings_in(const std::string& program) {
  Remarks remarks;
  const nlohmann::json report = answer_about(program, {"lint"});
  for (const nlohmann::json& finding : report.at("findings")) {
    remarks.push_back(finding.at("rule").get<std::string>() + " " + finding.at("line").dump());
  }
  return remarks;
}

std::string outputs_of(const std::string& program, const std::string& routine,
                       const std::string& data = "{}") {
  const core::TemporaryFolder folder;
  const std::string path = folder.path() / "data.json";
  core::write_file(path, data);
  return answer_about(program, {"run", "--routine", routine, "--data", path}).at("outputs").dump();
}

TEST(Meaning, RunsGiveWhatGfortranGives) {
  EXPECT_EQ(outputs_of("async.f90", "async"), R"({"y":2.0})");
  EXPECT_EQ(outputs_of("block_alloc.f90", "block_alloc", R"({"b":[1,2,3],"c":[20,30,40]})"),
            R"({"y":20.0})");
  EXPECT_EQ(outputs_of("charlen.f90", "charlen"), R"({"t":"XXcdef"})");
  EXPECT_EQ(outputs_of("conc_mask.f90", "conc_mask", R"({"n":4,"a":[1,1,1,1]})"),
            R"({"a":[1,0,0,0]})");
  EXPECT_EQ(outputs_of("elem_expr.f90", "elem_expr", R"({"n":4,"a":[1,1,1,1]})"),
            R"({"a":[1.0,2.0,2.0,2.0]})");
  EXPECT_EQ(outputs_of("generic_proc.f90", "user"), R"({"y":8.0})");
  EXPECT_EQ(outputs_of("realloc_kind.f90", "realloc_kind", R"({"b":[10,11,12,13]})"),
            R"({"y":11.0})");
  EXPECT_EQ(outputs_of("starlen.f90", "starlen", R"({"s":"abcd"})"),
            R"({"a":[1.0,1.0,1.0,1.0],"s":"xy  ","y":1.0})");
  EXPECT_EQ(outputs_of("stfn_host.f90", "stfn_host"), R"({"y":6.0})");
}

TEST(Meaning, ATextOfDeferredLengthHasThatOfItsValue) {
  const std::string three = R"({"n":3})";
  EXPECT_EQ(outputs_of("deferred.f90", "t1", three), R"({"k":24,"out":"123x|       "})");
  EXPECT_EQ(outputs_of("deferred.f90", "t2", three), R"({"k":53,"out":"abcnewx x  a"})");
  EXPECT_EQ(outputs_of("deferred.f90", "t3", three), R"({"k":45,"out":"ab   123x   "})");
  EXPECT_EQ(outputs_of("deferred.f90", "t4", R"({"n":4})"), R"({"k":8})");
  EXPECT_EQ(findings_in("deferred.f90"), Remarks{});
}

TEST(Meaning, SoDoTheirSiblings) {
  const std::string text = core::read_bytes(PMSC_SOURCE_DIR "/tests/inputs/meaning/values.f90");
  const std::regex heading(R"(! = (\d+)\s+subroutine (\w+))");
  int cases = 0;
  for (std::sregex_iterator at(text.begin(), text.end(), heading), end; at != end; ++at, ++cases) {
    const auto outputs = nlohmann::json::parse(outputs_of("values.f90", at->str(2)));
    EXPECT_EQ(outputs.at("k").dump(), at->str(1)) << at->str(2);
  }
  EXPECT_EQ(cases, 16);
}

TEST(Meaning, LintBlamesNoCorrectProgram) {
  for (const char* file :
       {"async.f90", "charlen.f90", "generic_proc.f90", "iolength.f90", "missing_alloc.f90",
        "noreturn.f90", "proc_iface.f90", "read_err.f90", "stfn_host.f90", "stop_function.f90"}) {
    const Remarks overwritten =
        file == std::string("async.f90") ? Remarks{"dead-write 4"} : Remarks{};
    EXPECT_EQ(findings_in(file), overwritten) << file;
  }
}

TEST(Meaning, ABlockMakesItsVariablesAnew) {
  EXPECT_EQ(findings_in("block_fresh.f90"), Remarks{"uninitialized 9"});
  EXPECT_EQ(origins_of("block_fresh.f90", "block_fresh", "R1"), (Origins{"line 8", "undefined"}));
  const std::string nested = R"(subroutine s(n, x)
real x(n)
10 continue
block
real w(3)
do j = 1, 3
if (x(j) > 0) w(j) = 1
end do
x(1) = w(2)
end block
if (x(2) > 0) goto 10
end
)";
  EXPECT_EQ(findings_in(nested), Remarks{"uninitialized 9"});
  const std::string model =
      invoke({"graph", "tests/inputs/meaning/block_fresh.f90", "--format", "model"}).out;
  EXPECT_EQ(origins_of(model, "block_fresh", "R1"), (Origins{"line 8", "undefined"}));
}

TEST(Meaning, NoSearchLooksIntoAnEarlierEntryOfABlock) {
  const std::string program = R"(subroutine s(n, x, y)
real x(n, n), y(n)
do i = 1, n
block
real t
do j = 1, n
if (x(j, i) > 0) t = x(j, i)
end do
y(i) = t
end block
end do
end
)";
  const Session checked = invoke({"check", "-", "--free-form"}, program);
  EXPECT_EQ(checked.status, 0) << checked.out;
  const std::string model = invoke({"graph", "-", "--free-form", "--format", "model"}, program).out;
  const auto searches = [](const std::string& text) {
    return answer_about(text, {"source", "t"}).at("results").at(0).at("searches");
  };
  EXPECT_EQ(searches(program).size(), 1U);
  EXPECT_EQ(searches(model), searches(program));
  EXPECT_EQ(origins_of(program, "s", "t@end"), Origins{"undefined"});
}

TEST(Meaning, ABareSaveLeavesAutomaticVariablesAlone) {
  EXPECT_EQ(origins_of("save_auto.f90", "save_auto", "w(1)"), Origins{"undefined"});
  const std::string texts =
      "subroutine s(n, y)\ncharacter(n) t\ncharacter(2) u, y\nsave\ny = t // u\nend\n";
  EXPECT_EQ(origins_of(texts, "s", "t"), Origins{"undefined"});
  EXPECT_EQ(origins_of(texts, "s", "u"), Origins{"input"});
}

TEST(Meaning, ACalleeMayAllocate) {
  EXPECT_EQ(origins_of("missing_alloc.f90", "missing_alloc", "s@end"),
            (Origins{"line 9", "line 11"}));
  EXPECT_TRUE(origins_of("move_alloc.f90", "user", "a(4)").contains("line 17"));
  // With an implicit interface it cannot.
  EXPECT_EQ(origins_of("subroutine s(y)\nreal, allocatable :: a(:)\nallocate(a(2))\ncall "
                       "u(a)\na(:) = 1\ny = a(2)\nend\n",
                       "s", "a(2)"),
            Origins{"line 5"});
}

TEST(Meaning, ACallMayWriteMoreOrLessThanItsDummySays) {
  EXPECT_EQ(origins_of("passthru.f", "top", "a(2)"), (Origins{"line 4", "line 5"}));
  EXPECT_EQ(origins_of("proc_iface.f90", "apply", "t@end"), (Origins{"line 12", "line 13"}));
}

TEST(Meaning, AReadMayLeaveItsItems) {
  const auto after = [](const std::string& read) {
    return origins_of("subroutine s(k)\nk = 1\n" + read + " k\n9 end\n", "s", "k@end");
  };
  for (const char* read :
       {"read *,", "read (5, fmt=*)", "read (5, '(i3)', iostat=j)", "read (5, end=9)"}) {
    EXPECT_EQ(after(read), (Origins{"line 2", "line 3"})) << read;
  }
  for (const char* read : {"read '(i3)',", "read (5)"})
    EXPECT_EQ(after(read), Origins{"line 3"}) << read;
  EXPECT_EQ(findings_in("subroutine s(a)\nreal a(3)\nread *, a(4)\nend\n"),
            Remarks{"out-of-bounds 3"});
}

TEST(Meaning, AStopDoesNotReturn) {
  EXPECT_EQ(origins_of("stop_function.f90", "root", "root@end"), Origins{"line 5"});
  const std::string model =
      invoke({"graph", "tests/inputs/meaning/stop_function.f90", "--format", "model"}).out;
  EXPECT_EQ(origins_of(model, "root", "root@end"), Origins{"line 5"});
  EXPECT_EQ(origins_of(model, "days", "days@end"), (Origins{"line 10", "line 11"}));
  EXPECT_EQ(findings_in("function f(x)\nif (x < 0) stop\nif (x > 1) return\nf = x\nend\n"),
            Remarks{"uninitialized 1"});
  EXPECT_EQ(origins_of("program p\nk = 1\nif (x > 0) stop\nk = 2\nend\n", "p", "k@end"),
            (Origins{"line 2", "line 4"}));
}

TEST(Meaning, NorDoesACalleeThatAlwaysStops) {
  const auto returns = [](const std::string& name, const std::string& body) {
    return origins_of("subroutine s(n, k)\nk = 1\nif (n < 0) then\nk = 2\ncall " + name +
                          "(n)\nend if\nend\nsubroutine " + name + "(n)\n" + body + "\nend\n",
                      "s", "k@end")
        .contains("line 4");
  };
  EXPECT_FALSE(returns("die", "print *, n\nstop\nreturn"));
  EXPECT_FALSE(returns("die", "if (n > 1) then\ncall exit(1)\nelse\nerror stop\nend if"));
  EXPECT_FALSE(
      returns("die", "select case (n)\ncase (1)\nstop\ncase default\ncall abort\nend select"));
  EXPECT_TRUE(returns("die", "if (n > 1) stop"));
  EXPECT_TRUE(returns("die", "if (n > 1) then\nstop\nelse if (n < 1) then\nstop\nend if"));
  EXPECT_TRUE(returns("die", "if (n > 1) return\nstop"));
  EXPECT_TRUE(returns("die", "write (6, *, err=9) n\nstop\n9 continue"));
  EXPECT_TRUE(returns("die", "do i = 1, n\nstop\nend do"));
  EXPECT_TRUE(returns("xerbla", "stop"));
}

TEST(Meaning, OnlyCallsThatMustAgreeAreOneTest) {
  const auto agree = [](const std::string& first, const std::string& second) {
    return !origins_of(
                "subroutine s(x, y)\nuse m\nuse other, only: h => f\ncharacter p*2, q*3\nif (" +
                    first + " > 0.5) t = 1\nif (" + second + R"( > 0.5) y = t
end
module other
contains
function f(a); f = -a; end function
end
module m
contains
function f(a); f = a; end function
function g(a, b); g = a - b; end function
function drawn(); call random_number(drawn); end function
function asked(a); read *, asked; end function
function wide(s); character(*) s; wide = len(s); end function
function apply(f, a); apply = f(a); end function
end
)",
                "s", "t")
                .contains("undefined");
  };
  EXPECT_TRUE(agree("f(x)", "f(x)"));
  EXPECT_TRUE(agree("unknown(x)", "unknown(x)"));
  for (const char* call : {"rand()", "rand(0)", "drawn()", "asked(x)", "unknown()"})
    EXPECT_FALSE(agree(call, call)) << call;
  EXPECT_FALSE(agree("f(x)", "h(x)"));
  EXPECT_FALSE(agree("g(a=x, b=1.)", "g(b=x, a=1.)"));
  EXPECT_FALSE(agree("wide(p)", "wide(q)"));
  EXPECT_FALSE(agree("apply(f, x)", "apply(h, x)"));
}

TEST(Meaning, AFunctionWithEffectsKeepsItsLoopInOrder) {
  const auto is_parallel = [](const std::string& body) {
    const std::string program =
        "subroutine s(a)\nreal a(9)\ndo i = 1, 9\na(i) = f(a(i))\nend do\nend\nfunction f(x)\nf = "
        "x\n" +
        body + "\nend\n";
    return answer_about(program, {"lint"}).at("loops").at(0).at("parallel").get<bool>();
  };
  EXPECT_TRUE(is_parallel("f = f + 1"));
  for (const char* body : {"print *, x", "if (x < 0) stop", "f = f + rand()"})
    EXPECT_FALSE(is_parallel(body)) << body;
}

TEST(Meaning, ALineInsideAConstructIsAfterWhatOpensIt) {
  const auto inside = [](const std::string& opening, const std::string& closing) {
    return origins_of("subroutine s(a)\ninteger a(3)\nx = 1\n" + opening + "\nx = 2\ny = x\n" +
                          closing + "\nend\n",
                      "s", "x@6");
  };
  EXPECT_EQ(inside("select case (a(1)); case (1)", "end select"), Origins{"line 5"});
  EXPECT_EQ(inside("do i = 1, sum(a)", "end do"), Origins{"line 5"});
  EXPECT_EQ(inside("do concurrent (i = 1:a(1))", "end do"), Origins{"line 5"});
  EXPECT_EQ(inside("block; real w(a(1))", "end block"), Origins{"line 5"});
}

}  // namespace
}  // namespace pmsc::cli
