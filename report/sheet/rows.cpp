#include "report/sheet/rows.hpp"

#include <algorithm>
#include <utility>

#include "core/budget.hpp"
#include "query/mapped.hpp"
#include "report/sheet/cases.hpp"
#include "report/sheet/legend.hpp"
#include "report/sheet/printable.hpp"

namespace pmsc::report {
namespace {

using supercompiler::Candidate;
using supercompiler::Search;

/// Do later instances have smaller values of this local?
bool runs_downwards(pm::Forest& forest, const Candidate& candidate, int local) {
  const pm::Var var = forest.local(local);
  const auto decisive = std::ranges::find_if(
      candidate.order, [&](const pm::Linear& part) { return pm::mentions(part, var); });
  return decisive != candidate.order.end() && decisive->factor(var).sign() < 0 &&
         (decisive->mask() & pm::floor_bit) == 0;
}

Phrase candidate_source(pm::Graph& graph, const Candidate& candidate, const pm::Names& names) {
  return source_phrase(graph, graph.forest.node(candidate.write, candidate.args),
                       expressions(candidate.args, names));
}

Phrase candidate_condition(pm::Graph& graph, const Candidate& candidate, const pm::Names& names) {
  Conditions all = simplified(graph.forest, candidate.guards, graph.domains.front().context);
  all.literals.insert(all.literals.begin(), candidate.where.begin(), candidate.where.end());
  return spell(all, names);
}

class RowWriter {
 public:
  RowWriter(pm::Graph& graph, const supercompiler::Answer& answer, pm::Context context)
      : graph_(&graph), answer_(&answer), uses_(answer.searches.size()) {
    const pm::Names names{&graph, answer.question.vars};
    main_ = listed(answer.tree, context, names);
    for (const Search& search : answer.searches) {
      fallbacks_.push_back(listed(search.otherwise, context, names));
    }
    for (const auto& function : answer.functions) {
      bodies_.push_back(
          listed(function.tree, graph.domains.front().context, {&graph, function.vars}));
    }
  }

  std::vector<Definition> definitions() {
    std::vector<Definition> all;
    add_cases(main_, {graph_, answer_->question.vars}, 0, false);
    all.push_back({.rows = std::exchange(rows_, {})});
    for (std::size_t n = 0; n < bodies_.size(); ++n) {
      const auto& vars = answer_->functions[n].vars;
      add_cases(bodies_[n], {graph_, vars}, 0, false);
      all.push_back({.head = with_names(id(function_name(static_cast<int>(n))), vars),
                     .rows = std::exchange(rows_, {})});
    }
    for (std::size_t n = 0; n < uses_.size(); ++n) {
      if (uses_[n] < 2) continue;
      add_search(n, {}, 0);
      all.push_back(
          {.head = id(search_name(static_cast<int>(n))), .rows = std::exchange(rows_, {})});
    }
    return all;
  }

 private:
  std::vector<Alternative> listed(pm::Tree tree, pm::Context context, const pm::Names& names) {
    std::vector<Alternative> list = alternatives(graph_->forest, tree, context, names);
    for (const Alternative& alternative : list) {
      if (alternative.leaf->kind == pm::VertexKind::search) ++uses_[search_of(alternative)];
    }
    return list;
  }

  static std::size_t search_of(const Alternative& alternative) {
    return static_cast<std::size_t>(alternative.leaf->target);
  }

  static Phrase after_search(const Alternative& alternative, const pm::Names& names) {
    if (alternative.when.empty()) return words("if there is none");
    return words("if there is none and ") + choice_phrase(alternative.when, true, names);
  }

  /// `searched`: the rows above ended in a search. `continued`: there are rows above.
  void add_cases(const std::vector<Alternative>& list, const pm::Names& names, int depth,
                 bool searched, bool continued = false) {
    core::check_budget();
    for (const Alternative& alternative : list) {
      const bool first = &alternative == list.data();
      Phrase condition = first && searched
                             ? after_search(alternative, names)
                             : case_condition(alternative, first && !continued, names);
      if (alternative.leaf->kind != pm::VertexKind::search || uses_[search_of(alternative)] > 1) {
        rows_.push_back({source_phrase(*graph_, alternative.leaf, alternative.arguments),
                         std::move(condition), depth});
      } else if (alternative.when.empty()) {
        add_search(search_of(alternative), condition, depth);
      } else {
        rows_.push_back({{}, condition + words(":"), depth});
        add_search(search_of(alternative), {}, depth + 1);
      }
    }
  }

  void add_search(std::size_t number, Phrase lead, int depth) {
    const Search& search = answer_->searches[number];
    const pm::Names names{graph_, answer_->question.vars, search.vars};
    if (!lead.empty()) lead += words(", ");
    bool searched = true;
    if (search.candidates.size() == 1) {
      const Candidate& only = search.candidates.front();
      searched = !only.locals.empty();
      rows_.push_back(
          {candidate_source(*graph_, only, names),
           lead + words(searched ? "for " : "if ") + candidate_phrase(*graph_, only, names),
           depth});
    } else {
      rows_.push_back({{}, lead + words("the last to run of these:"), depth});
      for (const Candidate& candidate : search.candidates) {
        Phrase condition = candidate_condition(*graph_, candidate, names);
        if (!condition.empty())
          condition = words(candidate.locals.empty() ? "if " : "for ") + condition;
        rows_.push_back(
            {candidate_source(*graph_, candidate, names), std::move(condition), depth + 1});
      }
    }
    add_cases(fallbacks_[number], names, depth, searched, true);
  }

  pm::Graph* graph_;
  const supercompiler::Answer* answer_;
  std::vector<int> uses_;  ///< By search: how many cases lead to it.
  std::vector<Alternative> main_;
  std::vector<std::vector<Alternative>> fallbacks_;  ///< By search.
  std::vector<std::vector<Alternative>> bodies_;     ///< By function.
  std::vector<Row> rows_;
};

}  // namespace

std::vector<Definition> definitions_of(pm::Graph& graph, const supercompiler::Answer& answer,
                                       pm::Context context) {
  return RowWriter(graph, answer, context).definitions();
}

Phrase candidate_phrase(pm::Graph& graph, const Candidate& candidate, const pm::Names& names) {
  Phrase condition = candidate_condition(graph, candidate, names);
  if (candidate.locals.empty()) return condition;
  const auto vars = mapped(candidate.locals, [&](int local) {
    return name(names.locals[static_cast<std::size_t>(local)]);
  });
  if (candidate.is_sole) {
    return words("the one ") + (vars.size() > 1 ? applied({}, vars) : vars.front()) +
           words(" with ") + condition;
  }
  if (vars.size() > 1) return words("the last ") + applied({}, vars) + words(" with ") + condition;
  const bool downwards = runs_downwards(graph.forest, candidate, candidate.locals.front());
  return words(downwards ? "the smallest " : "the last ") + vars.front() + words(" with ") +
         condition;
}

Phrase order_note(pm::Forest& forest, const supercompiler::Answer& answer) {
  std::vector<Phrase> falling;
  for (const Search& search : answer.searches) {
    for (const Candidate& candidate : search.candidates) {
      if (search.candidates.size() == 1 && candidate.locals.size() == 1) continue;
      for (const int local : candidate.locals) {
        const Phrase var = name(search.vars[static_cast<std::size_t>(local)]);
        if (runs_downwards(forest, candidate, local) && std::ranges::count(falling, var) == 0)
          falling.push_back(var);
      }
    }
  }
  if (falling.empty()) return {};
  return words("Last is in the order of execution, where ") + enumeration(falling) +
         words(falling.size() == 1 ? " counts down." : " count down.");
}

}  // namespace pmsc::report
