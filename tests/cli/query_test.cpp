// What a query means, and what its answer says that it rests on.

#include <gtest/gtest.h>

#include <nlohmann/json.hpp>
#include <string>
#include <vector>

#include "tests/cli/session.hpp"

namespace pmsc::cli {
namespace {

constexpr const char* centred_fill = R"(subroutine fill(n, a, x)
  real a(-n:n)
  do i = -n, n
    a(i) = x
  end do
end
)";

std::string stored_form(const std::string& program) {
  return invoke({"graph", "--format", "model"}, program).out;
}

/// The first case of the answer, without blanks around it.
std::string first_case(const std::vector<std::string>& words, const std::string& input) {
  const Session session = invoke(words, input);
  if (session.status != 0) return session.err;
  const std::size_t start = session.out.find("\n\n  ") + 4;
  return session.out.substr(start, session.out.find('\n', start) - start);
}

TEST(Queries, AQuotientTruncatesForAProgramAndForItsModel) {
  const std::string model = stored_form(centred_fill);
  for (int k = -7; k <= 7; ++k) {
    const std::string number = std::to_string(k);
    const std::string cell = std::to_string(k / 2);
    const std::string expected =
        k / 2 < -2 || k / 2 > 2 ? "a(" + cell + ") on entry" : "S1(" + cell + ")";
    for (const std::string& input : {std::string(centred_fill), model}) {
      EXPECT_EQ(first_case({"source", "a((" + number + ")/2)@end", "--set", "n=2"}, input),
                expected);
    }
  }
  for (const char* query : {"a(k/2)@end", "a(mod(k,3))@end", "a(max(k,n/2))@end"}) {
    const Session session = invoke({"source", query}, model);
    EXPECT_EQ(session.status, 0) << session.err;
    EXPECT_EQ(session.out, invoke({"source", query}, centred_fill).out);
  }
  EXPECT_TRUE(contains(invoke({"source", "a(k/2)@end"}, model).out, "S1(-((-k)/2))"));
}

TEST(Queries, AnInstanceWithCasesGetsAnAnswerForEachThatCanRun) {
  EXPECT_TRUE(contains(invoke({"source", "R1(-3/2)"}, centred_fill).out, "R1(-1):"));
  for (const char* command : {"source", "uses"}) {
    const std::string query = command == std::string("uses") ? "S1(k/2)" : "R1(k/2)";
    const std::string both = invoke({command, query}, centred_fill).out;
    EXPECT_TRUE(contains(both, "only if k >= 0."));
    EXPECT_TRUE(contains(both, "only if k <= -1."));
  }
  const std::string one = invoke({"source", "R1(k/2)", "examples/max.f90"}).out;
  EXPECT_TRUE(contains(one, "R1(k/2):"));
  EXPECT_FALSE(contains(one, "only if"));
  const auto run = nlohmann::json::parse(
      invoke({"uses", "S1((-n)/2)", "--set=n=3", "--seed=1", "--format=json"}, centred_fill).out);
  ASSERT_EQ(run["results"].size(), 1U);
  EXPECT_EQ(run["results"][0]["readers"][0]["write_at"], nlohmann::json::array({-1}));
}

TEST(Queries, AModelFileTakesTheSizesOfARun) {
  const std::vector<std::string> words{"source", "a(k)@end", "--seed", "3"};
  const std::string answer = invoke(words, stored_form(centred_fill)).out;
  EXPECT_TRUE(contains(answer, "Given n = "));
  EXPECT_EQ(answer, invoke(words, centred_fill).out);
}

TEST(Queries, ALoopWritesItsVariableThoughOnlyTheQueryReadsIt) {
  const std::string program = R"(subroutine s(y, r)
  integer :: i, j, r, y(2)
  j = 0
  do i = 1, 2
    y(i) = 0
  end do
  do j = 1, 2
    y(j) = 1
  end do
  r = 1
  do concurrent (j = 1:2)
    y(j) = 2
  end do
end
)";
  EXPECT_EQ(first_case({"source", "j@7"}, program), "S1");
  EXPECT_EQ(first_case({"source", "j@8"}, program), "S7(j)");
  EXPECT_EQ(first_case({"source", "j@10"}, program), "S7");
  EXPECT_EQ(first_case({"source", "j"}, program), "S7");
  EXPECT_EQ(first_case({"source", "i@end"}, program), "S6");
  EXPECT_TRUE(contains(invoke({"source", "j@end"}, program).out, "S7  line 7"));
  EXPECT_EQ(first_case({"source", "r@end"}, program), "S4");
  EXPECT_TRUE(refuses({"source", "j@12"}, "is an index of the construct", program));
}

/// Does the answer say so, for the program and for its model alike?
bool assumes_purity(const std::string& statements, std::vector<std::string> words = {"a(1)@end"}) {
  const std::string program = "subroutine s(n, a, y)\nreal a(9), b(9)\n" + statements + "\nend\n";
  words.insert(words.begin(), "source");
  const auto says_so = [&](const std::string& input) {
    const Session session = invoke(words, input);
    EXPECT_EQ(session.status, 0) << session.err;
    return static_cast<bool>(contains(session.out, "assumes that next is pure"));
  };
  const bool said = says_so(program);
  EXPECT_EQ(says_so(stored_form(program)), said) << statements;
  return said;
}

TEST(Queries, AnAnswerSaysOnWhosePurityItRests) {
  const std::string doubt = "k = 1; m = next(k); ";
  EXPECT_TRUE(assumes_purity("a(1) = 1; " + doubt + "y = a(k)", {"a(k)"}));
  EXPECT_TRUE(assumes_purity(doubt + "a(k) = 1"));
  EXPECT_TRUE(assumes_purity(doubt + "l = k + 1; a(l) = 1"));
  EXPECT_TRUE(assumes_purity(doubt + "do i = 1, k; a(i) = 1; end do"));
  EXPECT_TRUE(assumes_purity(doubt + "if (k > 1) a(1) = 1"));
  EXPECT_TRUE(assumes_purity(doubt + "if (k > 1) return; a(1) = 1"));
  EXPECT_TRUE(assumes_purity("m = next(n); a(n) = 1"));
  EXPECT_TRUE(assumes_purity("k = 1; print *, next(k); a(k) = 1"));
  EXPECT_TRUE(assumes_purity("k = 1; do i = 1, 2; a(k) = 1; m = next(k); end do"));
  EXPECT_TRUE(assumes_purity("a(next(1)) = 1; y = a(next(1))", {"a"}));
  const std::string copied = doubt + "b(k) = 1; a(1) = b(1)";
  EXPECT_TRUE(assumes_purity(copied, {"a(1)@end", "--through-copies"}));

  EXPECT_FALSE(assumes_purity(copied));
  EXPECT_FALSE(assumes_purity(doubt + "a(1) = k"));
  EXPECT_FALSE(assumes_purity("k = 1; a(k) = 1; m = next(k)"));
  EXPECT_FALSE(assumes_purity("do i = 1, 2; m = next(i); a(i) = 1; end do"));
}

}  // namespace
}  // namespace pmsc::cli
