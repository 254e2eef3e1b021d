#include "supercompiler/answer.hpp"

#include <algorithm>
#include <map>
#include <tuple>
#include <utility>

#include "supercompiler/closed/closed.hpp"
#include "supercompiler/copies.hpp"
#include "supercompiler/drive/driving.hpp"
#include "supercompiler/drive/unfolding.hpp"
#include "supercompiler/fold/folding.hpp"
#include "supercompiler/minimise/minimise.hpp"

namespace pmsc::supercompiler {

std::set<pm::NodeId> sources_in(const Answer& folded) {
  std::set<pm::NodeId> sources;
  const auto collect = [&](pm::Tree tree) {
    for (pm::Tree vertex : pm::vertices(tree)) {
      if (vertex->kind == pm::VertexKind::node) sources.insert(vertex->target);
    }
  };
  collect(folded.tree);
  for (const Function& function : folded.functions) collect(function.tree);
  return sources;
}

struct Supercompiler::State {
  explicit State(pm::Graph& graph) : workspace(graph), keys(graph, workspace.equality) {}

  /// Reads in one domain with one source have one answer, and the closed form starts from it too.
  Answer folded(const Task& task) {
    if (task.request.explain) return minimise(task, fold(task));
    pm::Graph& graph = workspace.graph;
    const sre::Question& question = task.question;
    Problem problem{sre::first_step(graph, question), graph.forest.value(question.at),
                    pm::node_of(graph, question.port.node).domain, task.request.through_copies,
                    question.vars};
    auto found = answers.find(problem);
    if (found == answers.end()) {
      found = answers.emplace(std::move(problem), minimise(task, fold(task))).first;
    }
    Answer answer = found->second;
    answer.question = question;
    return answer;
  }
  Answer closed(const Task& task) {
    const sre::Question& question = task.question;
    const bool copies = task.request.through_copies;
    Asked asked{question.port.node, question.port.port, workspace.graph.forest.value(question.at),
                copies, question.vars};
    auto found = closed_forms.find(asked);
    if (found == closed_forms.end()) {
      found =
          closed_forms.emplace(std::move(asked), close(workspace.graph, keys, folded(task), copies))
              .first;
    }
    return found->second;
  }

  /// Can a copy be the source?
  bool meets_copy(const Task& task) {
    const Request direct{.form = Form::folded};
    const Answer answer = folded({workspace, task.question, direct, task.explanation});
    return std::ranges::any_of(
        sources_in(answer), [&](pm::NodeId source) { return is_marked(workspace.copies, source); });
  }

  using Asked = std::tuple<pm::NodeId, int, pm::Tree, bool, std::vector<std::string>>;
  using Problem = std::tuple<pm::Tree, pm::Tree, const pm::Domain*, bool, std::vector<std::string>>;
  Workspace workspace;
  Keys keys;
  std::map<Problem, Answer> answers;
  std::map<Asked, Answer> closed_forms;
};

Supercompiler::Supercompiler(pm::Graph& graph) : state_(std::make_unique<State>(graph)) {}

Supercompiler::~Supercompiler() = default;

Answer Supercompiler::answer(const sre::Question& question, const Request& request) {
  Workspace& workspace = state_->workspace;
  if (request.through_copies && workspace.copies.empty()) {
    workspace.copies = plain_copies(workspace.graph);
  }
  Explanation explanation(workspace.graph, question, request.explain);
  const Task task{workspace, question, request, explanation};
  if (request.form != Form::tree && !request.explain) {
    if (request.through_copies && !state_->meets_copy(task))
      return answer(question, {.form = request.form});
    return request.form == Form::closed ? state_->closed(task) : state_->folded(task);
  }
  Answer answer = request.form == Form::tree ? unfold(task) : state_->folded(task);
  answer.steps = explanation.take_steps();
  if (request.form != Form::closed) return answer;
  return close(workspace.graph, state_->keys, answer, request.through_copies);
}

}  // namespace pmsc::supercompiler
