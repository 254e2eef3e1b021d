#include <nlohmann/json.hpp>

#include "tests/cli/session.hpp"

namespace pmsc::cli {
namespace {

std::string stored_answer(const std::string& file, const std::string& routine,
                          const std::string& query, const std::string& format = "text") {
  return invoke({"source", query, "--routine", routine, "--format", format, file}).out;
}

std::string given_answer(const std::string& query, const std::string& source) {
  const auto checked = nlohmann::json::parse(invoke({"check", "--format=json"}, source).out);
  EXPECT_EQ(checked.at("routines").at(0).at("status"), "exact");
  return invoke({"source", query}, source).out;
}

std::vector<std::string> directives_in(const std::string& file) {
  const auto json = nlohmann::json::parse(invoke({"lint", "--format=json", file}).out);
  std::vector<std::string> all;
  for (const auto& loop : json.at("loops")) all.push_back(loop.value("directive", ""));
  return all;
}

const std::string strided = "tests/inputs/answers/stride.f90";
const std::string blocked = "tests/inputs/answers/blocked.f90";

TEST(Strides, PrintAsFormulasAndNeedNoSearch) {
  EXPECT_TRUE(
      contains(stored_answer(strided, "stride", "y(iy)"), "\n  y(1 + (i - 1)*incy) on entry\n"));
  EXPECT_TRUE(contains(stored_answer(strided, "flat", "R1"), "\n  a(i + (j - 1)*lda) on entry\n"));
  EXPECT_TRUE(contains(stored_answer(strided, "stride", "y(q)@end"), "for the one k with"));
  EXPECT_EQ(directives_in(strided),
            (std::vector<std::string>{"!$omp parallel do linear(iy: incy)", "!$omp parallel do",
                                      "!$omp parallel do"}));
}

TEST(Strides, StayALetInTheJson) {
  const auto result =
      nlohmann::json::parse(stored_answer(strided, "stride", "y(iy)", "json"))["results"][0];
  EXPECT_EQ(result["form"], "closed");
  EXPECT_EQ(result["tree"]["kind"], "let");
  EXPECT_EQ(result["tree"]["value"]["text"], "iy");
  EXPECT_EQ(result["tree"]["then"]["kind"], "input");
  EXPECT_TRUE(result["searches"].empty());
}

TEST(Strides, HaveACaseForZeroAndForRowsThatOverlap) {
  EXPECT_TRUE(
      contains(stored_answer("examples/lu.f90", "double", "y(iy)"), "if incy = 0 and i > 1\n"));
  const std::string text = given_answer("R1", R"(subroutine flat(n, lda, a)
    real a(*)
    if (lda < 1) return
    do j = 1, n
      do i = 1, n
        a(i + (j - 1)*lda) = a(i + (j - 1)*lda) + 1
      end do
    end do
  end)");
  EXPECT_TRUE(contains(text, "n > lda"));
  EXPECT_TRUE(contains(text, "a(i + (j - 1)*lda) on entry"));
}

TEST(Strides, KnowADiagonalAndAnIncrementUnderATest) {
  EXPECT_TRUE(contains(given_answer("a(k)", R"(subroutine diagonal(n, lda, a)
    real a(*)
    if (lda < 0) return
    k = 1
    do i = 1, n
      a(k) = a(k) + 1
      k = k + lda + 1
    end do
  end)"),
                       "\n  a(i + (i - 1)*lda) on entry\n"));
  const std::string band = given_answer("y(ky)", R"(subroutine band(n, ku, inc, y)
    real y(*)
    if (inc < 1 .or. ku < 0) return
    ky = 1
    do j = 1, n
      y(ky) = y(ky) + 1
      if (j > ku) ky = ky + inc
    end do
  end)");
  EXPECT_TRUE(contains(band, "S2(j - 1)"));
  EXPECT_FALSE(contains(band, "the last"));
}

TEST(Steps, ThatAreNoConstantsHaveClosedForms) {
  EXPECT_TRUE(contains(stored_answer(blocked, "blocked", "a(i)"), "\n  a(i) on entry\n"));
  EXPECT_EQ(directives_in(blocked).front(), "!$omp parallel do");
  const std::string both = stored_answer(blocked, "direction", "a(i-inc)");
  EXPECT_TRUE(contains(both, "S7(i - 1)"));
  EXPECT_TRUE(contains(both, "S7(i + 1)"));
  EXPECT_FALSE(contains(both, "closed form"));
}

TEST(Steps, PutARemainderInAFieldOfItsOwn) {
  EXPECT_TRUE(contains(stored_answer("examples/lu.f90", "last_hit", "s"), "(j - k) mod nb = 0"));
  const auto result = nlohmann::json::parse(
      stored_answer("examples/lu.f90", "last_hit", "s", "json"))["results"][0];
  EXPECT_EQ(result["form"], "folded");
  EXPECT_FALSE(contains(result["tree"].dump() + result["functions"].dump(), "modulo"));
  EXPECT_TRUE(contains(result["closed"]["searches"].dump(), R"("kind":"modulo")"));
}

TEST(Facts, OfATestOnARunTimeIntegerDecideItElsewhere) {
  const std::string text = stored_answer("tests/inputs/answers/known_test.f90", "backsub", "w(i)");
  EXPECT_TRUE(contains(text, "\n  S4(k - 1, i)   if k > 1\n  w(i) on entry  otherwise\n"));
}

TEST(Facts, OfAChainOfChecksOutliveItsStatus) {
  const std::string text = given_answer("y(iy)", R"(subroutine checked(n, inc, y, beta)
    real y(*)
    info = 0
    if (beta < 0) then
      info = 1
    else if (inc == 0) then
      info = 2
    end if
    if (info /= 0) return
    iy = 1
    do i = 1, n
      y(iy) = y(iy) + 1
      iy = iy + inc
    end do
  end)");
  EXPECT_TRUE(contains(text, "\n  y(1 + (i - 1)*inc) on entry\n"));
}

TEST(Facts, DoNotLetAnAnswerAskForWhatDidNotRun) {
  // The range of the result says that the test fails for j < 2, also where the loop did not run.
  EXPECT_TRUE(contains(given_answer("r@end", R"(subroutine pivots(n, a, r)
    real a(n, n)
    do j = 1, n
      k = last(j - 1, a(1, j))
      if (k >= 1) r = a(k, j)
    end do
  end
  function last(n, x)
    real x(*)
    last = 0
    do i = 1, n
      if (x(i) > 0) last = i
    end do
  end)"),
                       "the last"));
}

TEST(Facts, LeaveTheGuardsThatFiltersNeed) {
  const Session checked = invoke({"check", "--format=json"}, R"(subroutine twice(n, k, r, u)
    integer k(1)
    do i = 1, n
      m = k(1)
      if ((m == n .and. r > u) .or. r > u) u = u + 1
    end do
  end)");
  const auto verdict = nlohmann::json::parse(checked.out).at("routines").at(0);
  EXPECT_EQ(verdict.at("status"), "exact");
  EXPECT_GT(verdict.at("compared").at("uses").at("count"), 0);
}

TEST(Verify, KnowsWhatATripValueIs) {
  for (const std::string& file : {std::string("tests/inputs/answers/first_zero.f90"), blocked}) {
    EXPECT_EQ(invoke({"verify", file}).status, 0) << file;
  }
  std::string model =
      invoke({"graph", "--format=model", "tests/inputs/answers/first_zero.f90"}).out;
  const auto source = model.find("S2{v1}");
  ASSERT_NE(source, std::string::npos) << model;
  EXPECT_NE(invoke({"verify"}, model.replace(source, 6, "S2{v1 - 1}")).status, 0);
}

}  // namespace
}  // namespace pmsc::cli
