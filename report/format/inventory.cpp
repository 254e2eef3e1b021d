#include "report/format/inventory.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <nlohmann/json.hpp>
#include <tuple>
#include <vector>

#include "core/inline/inline.hpp"
#include "query/mapped.hpp"
#include "report/format/call_path.hpp"
#include "report/format/json_tree.hpp"
#include "report/format/text.hpp"
#include "report/sheet/legend.hpp"

namespace pmsc::report {
namespace {

enum class ItemKind : std::uint8_t { write, predicate, integer, read };

struct Item {
  ItemKind kind = ItemKind::write;
  int number = 0;
  std::string id;
  const core::Snippet* text = nullptr;
  const pm::Node* node = nullptr;
  std::string meaning;
  pm::VariableId variable = -1;
};

/// In the order of their kinds and numbers.
std::vector<Item> items_of(pm::Graph& graph) {
  std::vector<Item> items;
  for (const pm::NodeId id : graph.order) {
    const pm::Node& node = pm::node_of(graph, id);
    const auto add = [&](ItemKind kind) {
      if (node.number == 0) return;
      items.push_back({kind, node.number, pm::name_of(graph, id), &node.text, &node,
                       plain(entry_of(graph, id).meaning), node.variable});
    };
    if (node.kind == pm::NodeKind::write) add(ItemKind::write);
    if (node.kind == pm::NodeKind::predicate) add(ItemKind::predicate);
    if (node.kind == pm::NodeKind::integer || node.kind == pm::NodeKind::trip)
      add(ItemKind::integer);
    for (const pm::Port& port : node.ports) {
      if (port.read == 0) continue;
      items.push_back({ItemKind::read, port.read, fmt::format("R{}", port.read), &port.text, &node,
                       port.text.text + plain(call_path(port.text.position)), port.variable});
    }
  }
  std::ranges::sort(items, {}, [](const Item& item) { return std::pair(item.kind, item.number); });
  return items;
}

}  // namespace

std::string inventory_text(pm::Graph& graph) {
  std::vector<Item> items = items_of(graph);
  std::ranges::sort(items, {}, [](const Item& item) {
    return std::tuple(core::path_in_text(item.text->position), item.kind, item.number);
  });
  const auto lines = mapped(items, [](const Item& item) {
    const core::Position position = item.text->position;
    return std::vector{plain(with_names(id(item.id), item.node->context)),
                       fmt::format("{}:{}", position.line, position.column), item.meaning};
  });
  std::string text = fmt::format("{} at {}", graph.routine, file_and_line(graph.position));
  if (!graph.parameters.empty()) {
    text += fmt::format(", with parameters {}", fmt::join(parameter_names(graph), ", "));
  }
  return text + "\n" + text_table(lines);
}

std::string inventory_json(pm::Graph& graph) {
  constexpr std::array keys{"writes", "predicates", "integers", "reads"};
  Json json{{"routine", graph.routine},
            {"file", path_of(graph.position)},
            {"line", graph.position.line},
            {"params", parameter_names(graph)}};
  for (const char* key : keys) json[key] = Json::array();
  for (const Item& item : items_of(graph)) {
    Json entry{{"id", item.id},
               {"text", item.text->text},
               {"line", item.text->position.line},
               {"column", item.text->position.column},
               {"vars", item.node->context}};
    add_call_path(entry, item.text->position);
    if (item.variable >= 0) entry["name"] = pm::variable_of(graph, item.variable).name;
    json[keys.at(static_cast<std::size_t>(item.kind))].push_back(std::move(entry));
  }
  return pretty(json);
}

}  // namespace pmsc::report
