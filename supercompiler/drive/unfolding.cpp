#include "supercompiler/drive/unfolding.hpp"

namespace pmsc::supercompiler {
namespace {

class BoundedUnfolding {
 public:
  explicit BoundedUnfolding(const Task& task)
      : task_(task),
        driver_(task, [this](pm::Tree term, pm::Context context) { return step(term, context); }) {}

  pm::Tree run() { return std::get<Driven>(driver_.drive_question()).tree; }

 private:
  Driven step(pm::Tree term, pm::Context context) {
    if (depth_ >= task_.request.depth) return {term};
    if (const Driven* known = driver_.recall(term, context)) return *known;
    const pm::Tree source = task_.workspace.unfolder.step(term);
    task_.explanation.drive(term, context, source);
    driver_.set_layer(++depth_);
    Driven driven = std::get<Driven>(driver_.drive(source, context));
    driver_.set_layer(--depth_);
    task_.explanation.leave();
    driver_.remember(term, context, driven);
    return driven;
  }

  Task task_;
  Driver driver_;
  int depth_ = 0;
};

}  // namespace

Answer unfold(const Task& task) {
  Answer answer{.question = task.question, .form = Form::tree};
  answer.tree = BoundedUnfolding(task).run();
  for (const pm::Tree vertex : pm::vertices(answer.tree)) {
    if (is_unfoldable(task, vertex)) answer.cuts.push_back(vertex);
  }
  return answer;
}

}  // namespace pmsc::supercompiler
