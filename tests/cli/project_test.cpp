// `check` and `lint` on whole folders, as their builds would read them.

#include <fmt/format.h>
#include <gtest/gtest.h>

#include <nlohmann/json.hpp>

#include "core/files.hpp"
#include "tests/cli/session.hpp"

namespace pmsc::cli {
namespace {

bool ends_in_text(const std::string& text, const std::string& end) { return text.ends_with(end); }

class Project : public testing::Test {
 protected:
  [[nodiscard]] std::string path(const std::string& name) const { return folder_.path() / name; }

  void add(const std::string& name, const std::string& text) const {
    std::filesystem::create_directories((folder_.path() / name).parent_path());
    core::write_file(path(name), text);
  }

  /// The output, with paths from the project's folder.
  [[nodiscard]] Session run(const std::vector<std::string>& words) const {
    Session session = invoke(words);
    for (std::string* text : {&session.out, &session.err}) {
      for (auto at = text->find(path("")); at != std::string::npos; at = text->find(path(""))) {
        text->erase(at, path("").size());
      }
    }
    return session;
  }

  /// The `k` that a routine of `file` gives.
  [[nodiscard]] int result_of(const std::string& file, std::vector<std::string> words = {}) const {
    words.insert(words.begin(), {"run", path(file), "--library", path(""), "--format", "json"});
    const Session session = run(words);
    EXPECT_EQ(session.err, "");
    return nlohmann::json::parse(session.out).at("outputs").at("k");
  }

 private:
  core::TemporaryFolder folder_;
};

TEST_F(Project, TakesTheNearestModuleAndInclude) {
  for (const int version : {1, 2}) {
    add(fmt::format("v{}/lib/sizes.f90", version),
        fmt::format("module sizes\nparameter (n = {})\nend\n", version));
    add(fmt::format("v{}/include/config.h", version), fmt::format("#define SCALE {}0\n", version));
    add(fmt::format("v{}/include/more.inc", version), fmt::format("k = k + {}00\n", version));
    add(fmt::format("v{}/src/s.f90", version),
        "#include \"config.h\"\nsubroutine s(k)\nuse sizes\nk = n + SCALE\ninclude "
        "'more.inc'\nend\n");
  }
  EXPECT_EQ(result_of("v1/src/s.f90"), 111);
  EXPECT_EQ(result_of("v2/src/s.f90"), 222);
  EXPECT_TRUE(contains(run({"check", path("v2"), "--gfortran"}).out, "gfortran agrees"));

  add("s.f90", "subroutine s(k)\nuse sizes\nend\nsubroutine u(k)\ninclude 'more.inc'\nend\n");
  const std::string summary = run({"check", path("")}).out;
  EXPECT_TRUE(contains(summary, "a choice of module sizes; v1/lib/sizes.f90 was taken"));
  EXPECT_TRUE(contains(summary, "include more.inc"));
}

TEST_F(Project, ReadsTheCommandsOfItsBuild) {
  add("src/s.f", "subroutine s(k)\n#include \"a.h\"\nk = A + B\nend\n");
  add("one/a.h", "#define A 1\n");
  add("two/a.h", "#define A 2\n");
  add("build/compile_commands.json",
      R"([{"directory": ".", "file": "../src/s.f",
           "command": "gfortran -ffree-form -I ../two \"-DB=(5 * 2)\" -DA=7 -UA -c ../src/s.f"}])");
  EXPECT_EQ(result_of("src/s.f"), 12);
  EXPECT_EQ(result_of("src/s.f", {"-DB=20", "-I", path("one")}), 21);
  add("other.json", R"([{"directory": "src", "file": "s.f",
                         "arguments": ["ifort", "-free", "-I../one", "-D", "B=30"]}])");
  EXPECT_EQ(result_of("src/s.f", {"--compile-commands", path("other.json")}), 31);

  add("other.json", "[{\"file\":\n  nothing}]");
  const Session broken = run({"check", path("src"), "--compile-commands", path("other.json")});
  EXPECT_EQ(broken.status, 2);
  EXPECT_TRUE(contains(broken.err, "other.json:2:4: error: this is not valid JSON"));
}

TEST_F(Project, TheSummaryEndsWithWhatWasMissing) {
  for (const char* name : {"a", "b"}) {
    add(fmt::format("{}.F90", name),
        fmt::format("subroutine {0}1(k)\nuse grid\nk = _NX\nend\n"
                    "subroutine {0}2\n#include \"x.h\"\nend\nsubroutine {0}3(k)\nk = 1\nend\n",
                    name));
  }
  const std::string table = R"(
missing      supply it with  first needed at
include x.h  -I DIR          a.F90:6
macro _NX    -D_NX=VALUE     a.F90:3
module grid  --library DIR   a.F90:2
)";
  EXPECT_PRED2(ends_in_text, run({"check", path("")}).out, table);
  EXPECT_PRED2(ends_in_text, run({"lint", path("")}).out, table);
  const auto json = nlohmann::json::parse(run({"check", path(""), "--format", "json"}).out);
  EXPECT_EQ(json.at("missing").at(2).dump(),
            R"({"file":"a.F90","line":2,"option":"--library DIR","what":"module grid"})");
}

TEST_F(Project, PiecesAndEmptyFilesAreNoFaults) {
  add("s.f90", "subroutine s(k)\ninclude 'body.f90'\nend\n");
  add("body.f90", "k = 1\n");
  add("notes.f90", "! nothing\n");
  add("gpu.F90", "#ifdef GPU\nsubroutine g\nend\n#endif\n");
  const Session session = run({"lint", path(""), path("gpu.F90")});
  EXPECT_EQ(session.err, "");
  EXPECT_EQ(session.status, 0);
  EXPECT_EQ(run({"lint", path("body.f90")}).status, 2);
}

TEST_F(Project, AnInvalidFileGetsItsErrorAndKeepsItsOtherRoutines) {
  add("m.f90", "module m\ninteger, parameter :: n = 3\ninteger :: bad(\nend\n");
  add("s.f90", "subroutine s(k)\nk = = 1\nend\nsubroutine u(k)\nuse m\nk = 1\nend\n");
  const Session session = run({"check", path("s.f90"), "--library", path("")});
  EXPECT_EQ(session.status, 2);
  EXPECT_TRUE(contains(session.err, "s.f90:2:5: error: expected an expression"));
  EXPECT_TRUE(contains(session.out, "u: exact"));
}

TEST_F(Project, ASubmoduleDefinesItsModulesProcedures) {
  add("m.f90", R"(module m
interface
module function twice(n, v) result(r)
integer, intent(in) :: n, v(n)
integer r
end function
end interface
end
)");
  add("middle.f90", "submodule (m) middle\ninteger, parameter :: two = 2\nend\n");
  add("leaf.f90", R"(submodule (m:middle) leaf
contains
module procedure twice
r = two*sum(v)
end procedure
end submodule
)");
  add("s.f90", "subroutine s(k)\nuse m\nk = twice(2, [3, 4])\nend\n");
  EXPECT_EQ(result_of("s.f90"), 14);
  const std::string verdicts = run({"check", path(""), "--gfortran"}).out;
  EXPECT_TRUE(contains(verdicts, "twice: exact, 1 of 1 reads exercised; gfortran agrees"));
  EXPECT_TRUE(contains(verdicts, "0 of 0 reads exercised; gfortran agrees"));
}

}  // namespace
}  // namespace pmsc::cli
