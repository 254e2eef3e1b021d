#include <fmt/format.h>

#include <algorithm>
#include <map>

#include "report/graph/locals.hpp"
#include "report/graph/readers.hpp"
#include "report/sheet/cases.hpp"
#include "report/sheet/legend.hpp"

namespace pmsc::report {
namespace {

class ReadersSheet {
 public:
  ReadersSheet(const pm::UseGraph& uses, const query::Iteration& at)
      : uses_(&uses), graph_(uses.graph) {
    const pm::Node& node = pm::node_of(uses, at.node);
    const pm::Names names{graph_, at.vars};
    sheet_.subject = applied(id(pm::name_of(uses, at.node)), expressions(at.at, names));
    sheet_.heading = code(node.text.text) + words(" at " + file_and_line(node.text.position));
    if (!at.remark.empty()) sheet_.notes.push_back(words(at.remark));
  }

  Sheet symbolic(const query::Readers& readers) {
    if (readers.context == nullptr) return saying("this instance never runs");
    add_reach(*graph_, readers.reach, readers.instance.vars, sheet_);
    sheet_.definitions.push_back(
        {.rows = rows(readers.cases, readers.instance.vars, readers.context)});
    for (const auto& [blender, cases] : readers.blenders) {
      const pm::Node& node = pm::node_of(*uses_, blender);
      const pm::Linears at = graph_->forest.indices(static_cast<int>(node.context.size()));
      sheet_.definitions.push_back({.head = reader({blender, 0}, at, {graph_, node.context}),
                                    .rows = rows(cases, node.context, node.domain->context)});
    }
    if (readers.cases.size() > 1 || !readers.blenders.empty()) {
      sheet_.notes.push_back(words("Every line whose condition holds gives readers."));
    }
    if (!readers.blenders.empty()) {
      sheet_.notes.push_back(
          words("Each B is a cell just after an IF, which here still holds this value."));
    }
    return finish();
  }

  Sheet concrete(const query::RunReaders& readers) {
    sheet_.heading += words(", in this run");
    if (!readers.runs) return saying("this instance does not run");
    if (readers.pairs.empty()) return saying("no read sees the value");
    const auto numbers = [](const pm::Point& at) { return pm::Linears(at.begin(), at.end()); };
    const bool one = std::ranges::all_of(readers.instance.at, &pm::Linear::is_constant);
    std::vector<Row>& all = sheet_.definitions.emplace_back().rows;
    for (const sre::UsePair& pair : readers.pairs) {
      Row& row = all.emplace_back(Row{.result = reader(pair.port, numbers(pair.at), {graph_})});
      if (one) continue;
      row.condition = words("sees ") + applied(id(pm::name_of(*uses_, pair.source.node)),
                                               expressions(numbers(pair.source.at), {graph_}));
    }
    return finish();
  }

 private:
  Sheet saying(const char* text) {
    sheet_.definitions.push_back({.rows = {{.result = words(text)}}});
    return finish();
  }

  Sheet finish() {
    for (const auto& [number, entry] : reads_) sheet_.legend.push_back(entry);
    add_legend(*graph_, sheet_);
    return std::move(sheet_);
  }

  Phrase reader(pm::PortId port, const pm::Linears& at, const pm::Names& names) {
    const pm::Node& node = pm::node_of(*uses_, port.node);
    if (node.kind == pm::NodeKind::blender)
      return words("the readers of ") + instance(port.node, at, names);
    if (node.kind == pm::NodeKind::output) {
      return applied(name(pm::variable_of(*graph_, node.variable).name), expressions(at, names)) +
             words(" on return");
    }
    const auto position = static_cast<std::size_t>(port.port);
    if (position >= node.ports.size() || node.ports[position].read == 0) {
      return words("an implicit read in ") + instance(port.node, at, names);
    }
    const pm::Port& read = node.ports[position];
    const Phrase head = id(pm::port_name(*uses_, port));
    reads_.try_emplace(
        read.read, Entry{with_names(head, node.context), line_in(*uses_->graph, read.text.position),
                         code(read.text.text) + call_path(read.text.position)});
    return applied(head, expressions(at, names));
  }

  std::vector<Row> rows(const std::vector<query::ReaderCase>& cases,
                        std::span<const std::string> indices, pm::Context context) {
    std::vector<Row> all;
    for (const auto& [route, condition] : cases) {
      const std::vector<std::string> locals = local_names(*uses_, route, indices);
      const pm::Names names{graph_, indices, locals};
      const Conditions simple = simplified(graph_->forest, {&condition, 1}, context);
      const Phrase when =
          simple.abridged ? conjunction(std::span(&condition, 1), names) : spell(simple, names);
      Row& row = all.emplace_back(Row{.result = reader(route.port, route.at, names)});
      std::vector<Phrase> free;
      for (int n = 0; n < route.locals; ++n) {
        const pm::Var local = graph_->forest.local(n);
        if (std::ranges::any_of(route.at, [&](const auto& e) { return pm::mentions(e, local); })) {
          free.push_back(name(locals[static_cast<std::size_t>(n)]));
        }
      }
      if (!free.empty()) row.condition = words("for all ") + joined(free, symbol(", "));
      if (!when.empty()) row.condition += words(free.empty() ? "if " : " with ") + when;
    }
    if (all.empty()) all.push_back({.result = words("no read sees the value")});
    return all;
  }

  const pm::UseGraph* uses_;
  pm::Graph* graph_;
  Sheet sheet_;
  std::map<int, Entry> reads_;
};

}  // namespace

Sheet readers_sheet(const pm::UseGraph& uses, const query::Readers& readers) {
  return ReadersSheet(uses, readers.instance).symbolic(readers);
}

Sheet readers_sheet(const pm::UseGraph& uses, const query::RunReaders& readers) {
  return ReadersSheet(uses, readers.instance).concrete(readers);
}

}  // namespace pmsc::report
