#include "supercompiler/answer.hpp"

#include <map>
#include <tuple>
#include <utility>

#include "supercompiler/closed/closed.hpp"
#include "supercompiler/copies.hpp"
#include "supercompiler/driving.hpp"
#include "supercompiler/folding.hpp"
#include "supercompiler/minimise/minimise.hpp"
#include "supercompiler/unfolding.hpp"

namespace pmsc::supercompiler {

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

  using Problem = std::tuple<pm::Tree, pm::Tree, const pm::Domain*, bool, std::vector<std::string>>;
  Workspace workspace;
  Keys keys;
  std::map<Problem, Answer> answers;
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
  Answer answer = request.form == Form::tree ? unfold(task) : state_->folded(task);
  answer.steps = explanation.take_steps();
  if (request.form != Form::closed) return answer;
  return close(workspace.graph, state_->keys, std::move(answer), request.through_copies);
}

}  // namespace pmsc::supercompiler
