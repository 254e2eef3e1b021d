#include <gtest/gtest.h>
#include <rapidcheck.h>

#include <string>
#include <vector>

#include "pm/tree/evaluate.hpp"
#include "query/spelling.hpp"
#include "report/format/html.hpp"
#include "report/format/markdown.hpp"
#include "report/notation/latex.hpp"
#include "report/notation/math.hpp"
#include "report/picture/graphviz.hpp"
#include "tests/report/reader.hpp"
#include "tests/support/dice.hpp"

namespace pmsc::report {
namespace {

using pm::Integer;
using pm::Linear;
using support::roll;

class Notation : public ::testing::Test {
 protected:
  std::string text(const Linear& value) { return plain(expression(value, names)); }
  std::string text(const std::vector<pm::Tree>& booleans) {
    return plain(conjunction(booleans, names));
  }
  pm::Tree at_most(const Linear& a, const Linear& b) { return forest.nonnegative(b - a); }
  Linear mod(const Linear& a, int d) { return a - (Integer(d) * forest.floor(a, d)); }

  Linear random_linear(int depth) {
    Linear value = roll(-2, 2);
    for (const Linear& var : {n, i, j})
      value.add(var, roll(0, 2) == 0 ? roll(-2, 2) : roll(0, 1) * roll(-1, 1));
    for (int count = depth > 0 ? roll(-1, 2) : 0; count > 0; --count) {
      const Linear inner = random_linear(depth - 1);
      value.add(roll(0, 1) == 0 ? forest.floor(inner, roll(2, 4)) : mod(inner, roll(2, 4)),
                roll(-2, 2));
    }
    return value;
  }

  /// Mostly simple bounds, which are what chains are made of.
  pm::Tree random_condition() {
    const std::vector<Linear> ends{n, i, j, 0, mod(i + roll(0, 2), roll(2, 3))};
    const auto end = [&] { return ends[static_cast<std::size_t>(roll(0, 4))]; };
    const Linear value = roll(0, 3) == 0 ? random_linear(1) : end() - end() + roll(-2, 1);
    const int kind = roll(0, 7);
    if (kind == 0) return forest.zero(value);
    return kind == 1 ? forest.if_zero(value, forest.none(), forest.yes())
                     : forest.nonnegative(value);
  }

  template <typename Truth>
  static void expect_reading(const std::string& printed, Truth truth) {
    RC_LOG() << printed;
    for (int turn = 0; turn < 40; ++turn) {
      const pm::Point at{roll(-4, 4), roll(-4, 4), roll(-4, 4)};
      const std::int64_t read = Reader(printed, {{"n", at[0]}, {"i", at[1]}, {"j", at[2]}}).value();
      RC_ASSERT(read == truth(pm::Valuation{.indices = pm::view(at)}));
    }
  }

  pm::Graph graph;
  pm::Forest& forest = graph.forest;
  std::vector<std::string> vars{"n", "i", "j"};
  pm::Names names{&graph, vars};
  Linear n = forest.index(0);
  Linear i = forest.index(1);
  Linear j = forest.index(2);
};

TEST_F(Notation, SumsStartWithWhatIsPositive) {
  EXPECT_EQ(text(n - i + 1), "n - i + 1");
  EXPECT_EQ(text(j - n), "j - n");
  EXPECT_EQ(text(Linear(1) - i), "1 - i");
  EXPECT_EQ(text(Integer(-2) * i - 1), "-2*i - 1");
}

TEST_F(Notation, QuotientsAndRemaindersComeBackWhole) {
  EXPECT_EQ(text(forest.floor(n - i, 3)), "(n - i)/3");
  EXPECT_EQ(text(forest.floor(i - 1, 2)), "(i - 1)/2");
  EXPECT_EQ(text(mod(n - i, 3)), "(n - i) mod 3");
  EXPECT_EQ(text(Integer(2) * forest.floor(i, 2)), "2*(i/2)");
  EXPECT_EQ(text(-forest.floor(i, 2)), "-(i/2)");
  EXPECT_EQ(text({forest.zero(mod(i - 1, 2))}), "i mod 2 = 1");
  EXPECT_EQ(text({at_most(1, mod(i, 3))}), "i mod 3 /= 0");
}

TEST_F(Notation, BoundsAreChained) {
  EXPECT_EQ(text({at_most(1, j), at_most(j, i - 1)}), "1 <= j < i");
  EXPECT_EQ(text({at_most(i, n), at_most(1, j), at_most(j, i)}), "1 <= j <= i <= n");
  EXPECT_EQ(text({at_most(1, j), at_most(i - 2, j), at_most(j, n)}), "max(1, i - 2) <= j <= n");
  EXPECT_EQ(text(std::vector{at_most(2, i)}), "i > 1");
  EXPECT_EQ(text(std::vector{at_most(1, i + j)}), "i + j >= 1");
}

TEST_F(Notation, AnyExpressionReadsAsItsValue) {
  EXPECT_TRUE(support::holds_for(300, [&] {
    const Linear value = random_linear(2);
    expect_reading(text(value), [&](const pm::Valuation& at) {
      return pm::evaluate(value, at).value().to_int64();
    });
  }));
}

TEST_F(Notation, AnyConjunctionReadsAsItsTruth) {
  constexpr int cases = 500;
  int compared = 0;
  EXPECT_TRUE(support::holds_for(cases, [&] {
    std::vector<pm::Tree> all(static_cast<std::size_t>(roll(1, 4)));
    for (pm::Tree& condition : all) condition = random_condition();
    std::erase_if(all, pm::is_leaf);
    if (all.empty()) return;
    ++compared;
    expect_reading(text(all), [&](const pm::Valuation& at) -> std::int64_t {
      return std::ranges::none_of(all,
                                  [&](pm::Tree one) { return pm::is_none(pm::descend(one, at)); })
                 ? 1
                 : 0;
    });
  }));
  EXPECT_GE(compared, support::scaled(cases) * 3 / 4);
}

TEST_F(Notation, EachFormatSpellsTheSamePhrase) {
  const Phrase phrase =
      id("S2") + words(" if ") + name("j") + symbol(" <= ") + expression(forest.floor(n, 2), names);
  EXPECT_EQ(plain(phrase), "S2 if j <= n/2");
  EXPECT_EQ(markdown(phrase), "`S2` if `j <= n/2`");
  EXPECT_EQ(latex(phrase), R"($S_{2}$ if $j \le \lfloor n/2\rfloor $)");
  EXPECT_EQ(html(phrase), "<b>S2</b> if <var>j</var> ≤ ⌊<var>n</var>/2⌋");
}

TEST(Escaping, TheUsersTextStaysText) {
  EXPECT_EQ(html(code("'<b>&\"")), "<code>&#39;&lt;b&gt;&amp;&quot;</code>");
  EXPECT_EQ(latex(code("\\x{%")), R"(\texttt{{\char92}x{\char123}{\char37}})");
  EXPECT_EQ(latex(name("a_b") + words(" é_")), R"($\textit{a\_b}$ ?\_)");
  EXPECT_EQ(markdown(code("`a") + words(" <i>*")), R"(`` `a `` \<i\>\*)");
  EXPECT_EQ(markdown_block(std::vector<std::string>{"```"}, "text"), "``````text\n```\n``````\n");
  EXPECT_EQ(dot_string("\"\\N&lt;"), R"("\"\\N&amp;lt;")");
}

TEST(English, ListsAndCounts) {
  const std::vector<Phrase> parts{name("a"), name("b"), name("c")};
  EXPECT_EQ(plain(enumeration(parts)), "a, b and c");
  EXPECT_EQ(plain(enumeration({parts.data(), 1})), "a");
  EXPECT_EQ(counted(1, "loop"), "1 loop");
  EXPECT_EQ(counted(0, "loop"), "0 loops");
}

TEST(Spelling, SuggestsTheNearestOrListsAll) {
  EXPECT_EQ(query::suggestion("suorce", {"list", "source"}, "commands"), "Did you mean 'source'?");
  EXPECT_EQ(query::suggestion("q", {"n", "m", "n"}, "names"), "The names are: n, m.");
  EXPECT_EQ(query::suggestion("q", {}, "names"), "There are no names.");
}

}  // namespace
}  // namespace pmsc::report
