#include <nlohmann/json.hpp>

#include "tests/cli/session.hpp"

namespace pmsc::cli {
namespace {

/// Callees in the manner of BLAS.
const std::string small_blas = R"(
subroutine fill(n, x, inc)
  real x(*)
  ix = 1
  if (inc < 0) ix = 1 - (n - 1)*inc
  if (inc == 1) then
    m = mod(n, 3)
    do i = 1, m
      x(i) = 0
    end do
    do i = m + 1, n, 3
      x(i) = 0; x(i + 1) = 0; x(i + 2) = 0
    end do
  else
    do i = 1, n
      x(ix) = 0
      ix = ix + inc
    end do
  end if
end
subroutine scal(n, da, x, inc)
  real x(*)
  if (inc <= 0 .or. da == 1) return
  do i = 1, n*inc, inc
    x(i) = da*x(i)
  end do
end
subroutine tri(uplo, n, a, lda)
  character uplo
  logical same
  real a(lda, *)
  info = 0
  if (.not. same(uplo, 'U') .and. .not. same(uplo, 'L')) then
    info = 1
  else if (lda < n) then
    info = 2
  end if
  if (info /= 0) return
  do j = 1, n
    if (same(uplo, 'U')) then
      call fill(j, a(1, j), 1)
    else
      call fill(n - j + 1, a(j, j), 1)
    end if
  end do
end
logical function same(a, b)
  character a, b
  i = ichar(a)
  if (i >= 97 .and. i <= 122) i = i - 32
  same = i == ichar(b)
end
function largest(n, x)
  real x(*)
  largest = 0
  if (n < 1) return
  largest = 1
  do i = 2, n
    if (x(i) > x(1)) largest = i
  end do
end
subroutine clamp(n, x)
  real x(*)
  do i = 1, n
    if (x(i) < 0) x(i) = 0
  end do
end
subroutine refill(n, w, s)
  real w(*)
  if (n < 1) return
  call fill(n, w, 1)
  s = w(n)
  s = s + w(n + 1)
end
)";

std::string caller_of(const std::string& body, const std::string& callees = small_blas) {
  return "subroutine top(m, n, k, a, lda, x, s, uplo)\nreal a(lda, *), x(*)\ncharacter uplo\n"
         "logical same\nif (lda < m .or. m < 2 .or. n < 2) return\n" +
         body + "\nend\n" + callees;
}

std::string top_answer(const std::string& query, const std::string& source,
                       const std::vector<std::string>& more = {}) {
  std::vector<std::string> words{"source", query, "--routine", "top"};
  words.insert(words.end(), more.begin(), more.end());
  const Session session = invoke(words, source);
  EXPECT_EQ(session.err, "");
  return session.out;
}

/// The interpreter runs the callees, and holds each call to its footprint.
::testing::AssertionResult is_confirmed(const std::string& source, const std::string& status) {
  const auto json =
      nlohmann::json::parse(invoke({"check", "--format=json", "--routine=top"}, source).out);
  const auto& verdict = json.at("routines").at(0);
  return ::testing::AssertionResult(verdict.at("status") == status &&
                                    verdict.at("compared").at("calls").at("count") > 0)
         << verdict.dump(1);
}

TEST(Footprints, AreRowsColumnsDiagonalsAndTriangles) {
  for (const auto& [call, cells] : std::vector<std::pair<std::string, std::string>>{
           {"fill(m, a(1, n), 1)", "fill writes a(1:m, n)\n"},
           {"fill(n, a(m, 1), lda)", "fill writes a(m, 1:n)\n"},
           {"fill(n, a(2, 2), -lda)", "fill writes a(2, 2:n + 1)\n"},
           {"fill(m, a, lda + 1)", "fill writes a(q1, q2) where "},
           {"fill(n, x(3), 1)", "fill writes x(3:n + 2)\n"},
           {"fill(n, x, 0)", "fill writes x(1)\n"},
           {"fill(m - 1, a(2:m, n), 1)", "fill writes a(2:m, n)\n"},
           {"fill(n, a(2, 1:n), 1)", "fill writes a(2, 1:n)\n"},
           {"tri('u', m, a, lda)", "tri writes a(q1, q2) where 1 <= q1 <= q2 <= m\n"},
           {"tri('L', m, a, lda)", "tri writes a(q1, q2) where 1 <= q2 <= q1 <= m\n"}}) {
    const std::string source = caller_of("call " + call);
    const std::string text =
        top_answer(cells.find(" x(") != std::string::npos ? "x@end" : "a@end", source);
    EXPECT_TRUE(contains(text, cells)) << call;
    EXPECT_FALSE(contains(text, "P1")) << call;
    EXPECT_TRUE(is_confirmed(source, "exact")) << call;
  }
}

TEST(Footprints, LeaveThePredicateOnlyWhereTheCalleeTestsData) {
  const std::string source = caller_of("call scal(m - 1, s, a(2, n), 1)\ncall clamp(n, x)");
  EXPECT_TRUE(contains(top_answer("a@end", source), "scal writes a(2:m, n) unless da = 1\n"));
  EXPECT_TRUE(contains(top_answer("a(1,n)@end", source), "\n  a(1, n) on entry\n"));
  EXPECT_TRUE(contains(top_answer("x@end", source), "clamp may write x(1:n)\n"));
  EXPECT_TRUE(is_confirmed(source, "opaque"));
  EXPECT_TRUE(is_confirmed(caller_of("call scal(m, 2.0, a, 1)"), "exact"));
  EXPECT_TRUE(contains(top_answer("a(1,1)@end", caller_of("call scal(m, 1.0, a, 1)")),
                       "\n  a(1, 1) on entry\n"));
}

TEST(Footprints, MakeACaseOfAColumnThatMayRunOver) {
  const std::string source = caller_of("call fill(n, a(1, 1), 1)");
  const std::string text = top_answer("a(1,2)@end", source);
  EXPECT_TRUE(contains(text, "n > lda"));
  EXPECT_TRUE(contains(text, "P1(1, 2)"));
  EXPECT_TRUE(
      contains(top_answer("a(1,2)@end", source, {"--assume=n<=lda"}), "\n  a(1, 2) on entry\n"));
  EXPECT_TRUE(is_confirmed(source, "opaque"));
}

TEST(Footprints, FollowAFlagThatTheCallerHasTestedOrThatIsSet) {
  const std::string tested = caller_of("if (same(uplo, 'U')) call tri(uplo, m, a, lda)");
  EXPECT_TRUE(contains(top_answer("a(2,1)@end", tested), "\n  a(2, 1) on entry\n"));
  EXPECT_TRUE(is_confirmed(tested, "exact"));
  const std::string open = caller_of("call tri(uplo, m, a, lda)");
  EXPECT_TRUE(contains(top_answer("a(1,2)@end", open), "P1(1, 2)"));
  EXPECT_TRUE(contains(top_answer("a(1,2)@end", open, {"--set=uplo=l"}), "\n  a(1, 2) on entry\n"));
  EXPECT_TRUE(is_confirmed(open, "opaque"));
}

TEST(Footprints, HaveNoReadOfWhatTheCalleeWritesFirst) {
  const std::string source = caller_of("call refill(n, x, s)");
  EXPECT_TRUE(contains(top_answer("R1", source), "The call may read x(n + 1),"));
  EXPECT_TRUE(is_confirmed(source, "exact"));
}

TEST(Footprints, KeepTheRangeOfAResult) {
  const std::string source = caller_of("j = largest(n, x)\nx(j) = 1\nx(n + 1) = x(n + 1) + x(0)");
  EXPECT_TRUE(contains(top_answer("x(n+1)", source), "\n  x(n + 1) on entry\n"));
  EXPECT_TRUE(contains(top_answer("x(0)", source), "\n  x(0) on entry\n"));
  EXPECT_TRUE(contains(top_answer("x(n)@end", source), "V1 = n"));
  EXPECT_TRUE(is_confirmed(caller_of("j = largest(n, x)\nx(j) = x(n + 1)"), "exact"));
}

TEST(Footprints, FoldAFunctionOfConstants) {
  const std::string source =
      caller_of("if (same('n', 'N')) then\ns = 1\nelse\ns = 2\nend if\nx(1) = s");
  EXPECT_TRUE(contains(top_answer("s", source), "\n  S1\n"));
  EXPECT_TRUE(is_confirmed(source, "exact"));
}

TEST(Footprints, AreNotGuessedForACalleeThatCannotBeFollowed) {
  const std::string hard = R"(
recursive subroutine ping(n, x)
  real x(*)
  if (n > 0) call pong(n - 1, x(2))
end
recursive subroutine pong(n, x)
  real x(*)
  x(1) = 0
  if (n > 0) call ping(n - 1, x(2))
end
subroutine tangled(n, x)
  real x(*)
  if (n > 0) goto 10
  do i = 1, n
10  x(i) = 0
  end do
end
subroutine pair(n, x, y)
  real x(*), y(*)
  x(1) = y(n)
end
subroutine wide(n, z)
  complex z(*)
  z(n) = 0
end
)";
  for (const auto& [call, reason] : std::vector<std::pair<std::string, std::string>>{
           {"ping(n, x)", "it is recursive."},
           {"pong(n, x)", "it is recursive."},
           {"tangled(n, x)", "pmsc refuses it."},
           {"pair(n, x)", "does not suit its dummy arguments."},
           {"pair(n, x, a, s)", "does not suit its dummy arguments."},
           {"wide(n, x)", "another type or rank."}}) {
    std::string text = top_answer("x(7)@end", caller_of("call " + call, hard));
    EXPECT_TRUE(contains(text, "P1(7)")) << call;
    for (auto at = text.find("\n    "); at != std::string::npos; at = text.find("\n    ")) {
      text.replace(at, 5, " ");
    }
    EXPECT_TRUE(contains(text, reason)) << call;
  }
}

TEST(Footprints, DoNotTrustASizeThatTheCallItselfChanges) {
  const std::string source =
      caller_of("k = 1\ncall grow(k, k, x)",
                "subroutine grow(i, j, x)\nreal x(*)\ni = i + 1\nx(j) = 0\nend\n");
  EXPECT_TRUE(contains(top_answer("x(2)@end", source), "P1(2)"));
  EXPECT_TRUE(is_confirmed(source, "opaque"));
}

TEST(Footprints, AreKeptInAModelFile) {
  const std::string source = caller_of("j = largest(m, x)\ncall scal(n, s, a(j, 1), lda)");
  const std::string model = invoke({"graph", "--format=model", "--routine=top"}, source).out;
  EXPECT_TRUE(model.starts_with("(pmsc-model 3)"));
  for (const char* query : {"a(i,l)@end", "R4"}) {
    EXPECT_EQ(top_answer(query, model), top_answer(query, source));
  }
  EXPECT_EQ(invoke({"graph", "--format=model"}, model).out, model);
  EXPECT_EQ(invoke({"verify"}, model).status, 0);
}

TEST(Footprints, MakeALoopOverColumnsParallel) {
  const std::string file = "tests/inputs/answers/call.f90";
  EXPECT_TRUE(contains(invoke({"source", "R1", "--routine=halve_columns", file}).out,
                       "\n  a(1, j) on entry\n"));
  const auto json = nlohmann::json::parse(invoke({"lint", "--format=json", file}).out);
  EXPECT_EQ(json.at("loops").at(0).at("directive"), "!$omp parallel do");
}

}  // namespace
}  // namespace pmsc::cli
