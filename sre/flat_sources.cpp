#include "sre/flat_sources.hpp"

namespace pmsc::sre {

FlatSources::Step* FlatSources::step_for(pm::Tree tree) {
  Step*& known = known_[tree];
  if (known != nullptr) return known;
  Step step{.first = sums_.add(tree), .tree = tree};
  const pm::Test* test = tree->test;
  if (tree->kind == pm::VertexKind::node) {
    step.kind = Kind::term;
    step.node = tree->target;
    step.count = static_cast<std::uint32_t>(tree->args.size());
  } else if (test != nullptr && test->kind == pm::TestKind::predicate) {
    step.kind = Kind::predicate;
    step.node = test->node;
    step.count = static_cast<std::uint32_t>(test->args.size());
  } else if (test != nullptr) {
    step.kind = test->kind == pm::TestKind::zero ? Kind::zero : Kind::nonnegative;
  }
  return known = &steps_.emplace_back(step);
}

}  // namespace pmsc::sre
