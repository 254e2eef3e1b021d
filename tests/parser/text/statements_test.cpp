#include "parser/text/statements.hpp"

#include <fmt/format.h>
#include <gtest/gtest.h>

#include "core/files.hpp"
#include "tests/support/errors.hpp"

namespace pmsc::parser {
namespace {

/// The statements, with their labels, between bars.
std::string scanned(const std::string& path, const std::string& text,
                    const ReadOptions& options = {}) {
  std::string joined;
  for (const StatementText& statement : scan_file(path, text, options).statements) {
    EXPECT_EQ(statement.positions.size(), statement.text.size());
    EXPECT_EQ(statement.after_blank.size(), statement.text.size());
    if (!joined.empty()) joined += '|';
    if (statement.label != 0) joined += fmt::format("{}:", statement.label);
    joined += statement.text;
  }
  return joined;
}

Diagnostic scan_failure(const std::string& path, const std::string& text,
                        const ReadOptions& options = {}) {
  return support::diagnostic_of([&] { scan_file(path, text, options); });
}

/// Where the first occurrence of a word stands: `file:line:column`.
std::string place_of_word(const ScannedFile& file, std::string_view word) {
  for (const StatementText& statement : file.statements) {
    if (const std::size_t offset = statement.text.find(word); offset != std::string::npos) {
      const Position where = statement.positions[offset];
      return fmt::format("{}:{}:{}", where.file->path, where.line, where.column);
    }
  }
  return "nowhere";
}

std::string punched(const std::string& code, const std::string& tail) {
  return fmt::format("{:72}{}\n", code, tail);
}

TEST(FreeForm, CleansStatements) {
  EXPECT_EQ(scanned("a.f90", "  X  =\t'It''s ! ;'  ! no\n;;10 Y=1; 020 z=\"'\""),
            "x = 'It''s ! ;'|10:y=1|20:z=\"'\"");
  EXPECT_EQ(scanned("a.f90", "\fx\u00A0= 1 ! é\n# 3 \"b.f90\"\n"), "x = 1");
}

TEST(FreeForm, JoinsContinuations) {
  EXPECT_EQ(scanned("a.f90", "x = al& ! one\n\n ! two\n  &pha + &\n b"), "x = alpha + b");
  EXPECT_EQ(scanned("a.f90", "call&\nf"), "call f");
  EXPECT_EQ(scanned("a.f90", "s = 'a & ! b &\n  & c'"), "s = 'a & ! b  c'");
}

TEST(FreeForm, CountsColumnsInCharacters) {
  const ScannedFile file = scan_file("a.f90", "s = 'éé' // one // &\n\t& two", {});
  EXPECT_EQ(place_of_word(file, "one"), "a.f90:1:13");
  EXPECT_EQ(place_of_word(file, "two"), "a.f90:2:4");
}

TEST(FreeForm, LocatesFaults) {
  for (const auto& [text, message] : std::vector<std::pair<std::string, std::string>>{
           {"x = 'a\n", "1:5: error: expected a closing '"},
           {"x = (a(1)\n", "1:5: error: expected a ')'"},
           {"x = [a)\n", "1:7: error: expected a '('"},
           {"x = 1 + &\n", "1:9: error: expected another line"},
           {"x = 1\n & + 2", "2:2: error: expected the end of the line"},
           {"x = −1", "1:5: error: the character U+2212"},
           {"10\n", "1:1: error: expected a statement"},
           {"0 x = 1", "a label cannot be zero"},
           {"123456 x = 1", "at most five digits"}}) {
    EXPECT_TRUE(support::says(scan_failure("a.f90", text), message));
  }
}

TEST(FreeForm, RefusesHugeStatementsWithAShortMessage) {
  for (const std::string& text : {"x = " + std::string(50'000, '('), std::string(200'000, 'x')}) {
    const Diagnostic error = scan_failure("a.f90", text);
    EXPECT_EQ(error.fault, Fault::limit);
    EXPECT_LT(render(error).size(), 500U);
  }
}

TEST(FixedForm, ReadsTheFields) {
  EXPECT_EQ(scanned("a.f",
                    "C one\n* two\n  ! three\nD     X = 0\n 1 0  GO TO\n     $\n     ! 2 0\n     "
                    "0X=1;Y=2 ! c"),
            "10:goto20|x=1|y=2");
  EXPECT_EQ(scanned("a.f", "10\tX = 1\n\t1+ 2\n\t! c\n\tY = 2"), "10:x=1+2|y=2");
  const ScannedFile file = scan_file("a.f", "      A B=\n     &C", {});
  EXPECT_EQ(file.statements.at(0).after_blank, (std::vector{false, true, false, true}));
  EXPECT_EQ(place_of_word(file, "c"), "a.f:2:7");
}

TEST(FixedForm, PadsLiteralsToColumn72) {
  EXPECT_EQ(scanned("a.f", "      S='A\n     &B'"), "s='A" + std::string(62, ' ') + "B'");
}

TEST(FixedForm, TellsSequenceColumnsFromLongLines) {
  const std::string full = fmt::format("      X ={:>63}", "A+B");
  EXPECT_EQ(scanned("a.f", punched(full, "ABC00010") + punched("", "ABC00020")), "x=a+b");
  EXPECT_EQ(scanned("a.f", punched("      X = A", "+ (see the paper)")), "x=a");
  EXPECT_EQ(scanned("a.f", punched(full, "&") + "     &+C"), "x=a+b+c");
  EXPECT_EQ(scanned("a.f", punched(full, "ETA*C(I)")), "x=a+beta*c(i)");
}

TEST(FixedForm, RewritesHollerithConstants) {
  EXPECT_EQ(scanned("a.f", "      CALL F(5Ha'!(;, 1 H )"), "callf('a''!(;',' ')");
  EXPECT_EQ(scanned("a.f", "      DATA A/2*2HAB/"), "dataa/2*'AB'/");
  EXPECT_EQ(scanned("a.f", "   10 FORMAT(1X,2H)(/1H')"), "10:format(1x,')('/'''')");
  EXPECT_EQ(scanned("a.f", "      REAL*8 H\n      DO 10 H=1,2\n      X=A2H"),
            "real*8h|do10h=1,2|x=a2h");
}

TEST(FixedForm, LocatesFaults) {
  EXPECT_TRUE(support::says(scan_failure("a.f", "subroutine f"), "--free-form"));
  EXPECT_TRUE(support::says(scan_failure("a.f", "      x = 1 + &"), "--free-form"));
  EXPECT_TRUE(
      support::says(scan_failure("a.f", "     x = 1"), "1:6: error: there is no statement"));
  EXPECT_TRUE(
      support::says(scan_failure("a.f", "      x=\n   10&1"), "2:4: error: a continuation"));
}

TEST(SourceForms, GoByOptionThenNameThenText) {
  EXPECT_EQ(scanned("a.f", "call f", {.form = SourceForm::free}), "call f");
  EXPECT_EQ(scanned("a.F90", "      call f"), "call f");
  EXPECT_EQ(scanned("-", "C comment\n      call f"), "callf");
  EXPECT_EQ(scanned("-", "call f\nend"), "call f|end");
  EXPECT_EQ(scanned("-", "      call &\n      f"), "call f");
}

TEST(Includes, SearchBesideTheFileAndInFolders) {
  const TemporaryFolder home;
  const TemporaryFolder library;
  write_file(home.path() / "A.h", "include 'b.h'\r\n");
  write_file(library.path() / "b.h", "C comment\n      INTEGER N");
  const ScannedFile file = scan_file(home.path() / "a.f", "      INCLUDE 'A.h'\n      END",
                                     {.include_dirs = {library.path()}});
  EXPECT_EQ(file.statements.size(), 2U);
  EXPECT_EQ(file.sources.size(), 3U);
  EXPECT_EQ(place_of_word(file, "integer"), library.path() / "b.h:2:7");
  const ScannedFile lacking = scan_file(home.path() / "a.f90", "include 'A.h'", {});
  EXPECT_TRUE(support::says(*lacking.statements.at(0).unread,
                            "A.h:1:1: error: the included file 'b.h' was not found"));
}

TEST(Includes, CannotLoopOrExplode) {
  const TemporaryFolder home;
  write_file(home.path() / "self", "include './self'");
  EXPECT_TRUE(
      support::says(scan_failure(home.path() / "a.f90", "include 'self'"), "includes itself"));
  for (int level = 0; level < 40; ++level) {
    write_file(home.path() / fmt::to_string(level),
               fmt::format("include '{0}'\ninclude '{0}'", level + 1));
  }
  write_file(home.path() / "40", "x = 1");
  EXPECT_EQ(scan_failure(home.path() / "a.f90", "include '0'").fault, Fault::limit);
}

TEST(Preprocessor, KeepsPositionsInTheUsersFiles) {
  const TemporaryFolder library;
  write_file(library.path() / "a.h",
             "/* two\n lines */\n#define T real(8)\n#define TWICE(x) (2*(x))\n  head = 1\n");
  const ScannedFile file =
      scan_file("a.F90",
                "#include <a.h>\n#if 0\n" + std::string(20, '\n') +
                    "#endif\nT :: one(SIZE), two\nv = TWICE(three) + four // linux",
                {.include_dirs = {library.path()}, .defines = {"SIZE=many"}});
  EXPECT_EQ(file.statements.back().text, "v = (2*(three)) + four // linux");
  EXPECT_EQ(place_of_word(file, "head"), library.path() / "a.h:5:3");
  EXPECT_EQ(place_of_word(file, "real"), "a.F90:24:1");
  EXPECT_EQ(place_of_word(file, "one"), "a.F90:24:6");
  EXPECT_EQ(place_of_word(file, "many"), "a.F90:24:10");
  EXPECT_EQ(place_of_word(file, "two"), "a.F90:24:17");
  EXPECT_EQ(place_of_word(file, "three"), "a.F90:25:11");
  EXPECT_EQ(place_of_word(file, "four"), "a.F90:25:20");
}

TEST(Preprocessor, KeepsCountOfJoinedLinesAndOfFixedColumns) {
  EXPECT_EQ(place_of_word(
                scan_file("a.F90", "#define F(a,b) a\nx = F(1,\n2) /* c\n*/ + \\\n3\nlast = 1", {}),
                "last"),
            "a.F90:6:1");
  const std::string name(70, 'n');
  EXPECT_EQ(scanned("a.F", punched("      X = M + 1", "ABC00010"), {.defines = {"M=" + name}}),
            "x=" + name + "+1");
}

TEST(Preprocessor, RunsOnAnyFileWithDirectivesOrIfAsked) {
  EXPECT_EQ(scanned("a.f90", "#if __GNUC__ > 9 && __SIZEOF_POINTER__ == 8\nx = 1\n#endif"),
            "x = 1");
  EXPECT_EQ(scanned("a.f90", "x = __GFORTRAN__"), "x = __gfortran__");
  EXPECT_EQ(scanned("a.f90", "x = __GFORTRAN__", {.preprocess = true}), "x = 1");
}

TEST(Preprocessor, GoesOnPastAbsentHeaders) {
  const TemporaryFolder home;
  write_file(home.path() / "outer.h", "x = 1\n#include <sys/inner.h>\n");
  const ScannedFile file = scan_file(
      home.path() / "a.F90",
      "#if 0\n#include \"unused.h\"\n#endif\n#include \"../../up.h\"\n#include \"outer.h\"\ny = 2",
      {});
  std::vector<std::string> lacked;
  for (const Missing& each : file.missing) {
    lacked.push_back(fmt::format("{} {}:{}", each.what,
                                 std::filesystem::path(each.path).filename().string(), each.line));
  }
  EXPECT_EQ(lacked, (std::vector<std::string>{"include ../../up.h a.F90:4",
                                              "include sys/inner.h outer.h:2"}));
  EXPECT_EQ(place_of_word(file, "y ="), home.path() / "a.F90:6:1");
}

TEST(Preprocessor, LocatesFaults) {
  EXPECT_TRUE(support::says(scan_failure("a.F90", "\n\n#error stop"),
                            "a.F90:3:1: error: in the preprocessor: #error stop"));
  EXPECT_TRUE(support::says(scan_failure("a.F90", "#if 1\n"), "unterminated #if"));
  EXPECT_TRUE(
      support::says(scan_failure("a.F90", "x = 1", {.defines = {"=1"}}), "-D expects NAME"));
  const TemporaryFolder home;
  write_file(home.path() / "a.F90", "#include \"a.F90\"");
  EXPECT_EQ(scan_failure(home.path() / "a.F90", "#include \"a.F90\"").fault, Fault::limit);
}

}  // namespace
}  // namespace pmsc::parser
