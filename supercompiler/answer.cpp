#include "supercompiler/answer.hpp"

#include "supercompiler/copies.hpp"
#include "supercompiler/driving.hpp"
#include "supercompiler/folding.hpp"
#include "supercompiler/minimise/minimise.hpp"
#include "supercompiler/unfolding.hpp"

namespace pmsc::supercompiler {

struct Supercompiler::State {
  Workspace workspace;
};

Supercompiler::Supercompiler(pm::Graph& graph) : state_(new State{Workspace(graph)}) {}

Supercompiler::~Supercompiler() = default;

Answer Supercompiler::answer(const sre::Question& question, const Request& request) {
  Workspace& workspace = state_->workspace;
  if (request.through_copies && workspace.copies.empty()) {
    workspace.copies = plain_copies(workspace.graph);
  }
  Explanation explanation(workspace.graph, question, request.explain);
  const Task task{workspace, question, request, explanation};
  Answer answer = request.form == Form::tree ? unfold(task) : minimise(task, fold(task));
  answer.steps = explanation.take_steps();
  return answer;
}

}  // namespace pmsc::supercompiler
