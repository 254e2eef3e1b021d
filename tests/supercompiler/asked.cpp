#include "tests/supercompiler/asked.hpp"

#include <fmt/format.h>

#include <stdexcept>
#include <utility>

#include "parser/parser.hpp"
#include "pm/model.hpp"
#include "pm/text.hpp"

namespace pmsc::supercompiler {
namespace {

int written_predicates(pm::Tree tree) {
  if (pm::is_leaf(tree)) return 0;
  return static_cast<int>(tree->test->kind == pm::TestKind::predicate) +
         written_predicates(tree->then) + written_predicates(tree->otherwise);
}

}  // namespace

Asked::Asked(core::Routine routine)
    : routine_(std::move(routine)),
      program_(pm::build_model(routine_)),
      supercompiler_(std::make_unique<Supercompiler>(program_->graph)) {}

Asked Asked::file(const std::string& path) {
  return Asked(parser::Library().routines(PMSC_SOURCE_DIR "/" + path).at(0));
}

Asked Asked::body(const std::string& statements) {
  const std::string text =
      "subroutine asked(n, m, inc, p, a, b, c, x, y, flag)\n"
      "integer :: n, m, inc, i, j, p(n)\n"
      "real(8) :: t, u, a(0:*), b(n, m), c(0:*), x(0:*), y(0:*)\n"
      "logical :: flag\n" +
      statements + "\nend subroutine\n";
  return Asked(parser::Library().routines("asked.f90", text).at(0));
}

sre::Question Asked::question(const std::string& read, int nth) {
  std::vector<pm::PortId> ports = pm::reads_of(graph());
  std::erase_if(ports, [&](pm::PortId id) {
    return pm::node_of(graph(), id.node).ports[static_cast<std::size_t>(id.port)].text.text != read;
  });
  return sre::general_question(
      graph(), ports.at(nth == 0 ? ports.size() - 1 : static_cast<std::size_t>(nth) - 1));
}

sre::Question Asked::output(const std::string& variable) {
  pm::complete(graph());
  for (const pm::NodeId id : graph().order) {
    const pm::Node& node = pm::node_of(graph(), id);
    if (node.kind == pm::NodeKind::output &&
        pm::variable_of(graph(), node.variable).name == variable) {
      return sre::general_question(graph(), {id, 0});
    }
  }
  throw std::invalid_argument(variable + " is no output");
}

Answer Asked::answer(const sre::Question& question, const Request& request) {
  return supercompiler_->answer(question, request);
}

std::string Asked::text(const Answer& answer) const {
  std::string all = pm::to_text(answer.tree, {&program_->graph, answer.question.vars});
  int number = 0;
  for (const Function& function : answer.functions) {
    all += fmt::format("\nF{}({}) = {}", ++number, fmt::join(function.vars, ", "),
                       pm::to_text(function.tree, {&program_->graph, function.vars}));
  }
  return all;
}

int predicate_tests(const Answer& answer) {
  int count = written_predicates(answer.tree);
  for (const Function& function : answer.functions) count += written_predicates(function.tree);
  return count;
}

std::size_t written_size(const Answer& answer) {
  std::size_t size = answer.tree->size;
  for (const Function& function : answer.functions) size += function.tree->size;
  return size;
}

}  // namespace pmsc::supercompiler
