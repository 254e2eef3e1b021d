#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <utility>

#include "core/budget.hpp"
#include "core/text/encoding.hpp"
#include "pm/file/model_file.hpp"
#include "pm/file/read_formula.hpp"
#include "pm/file/read_nodes.hpp"
#include "pm/tree/operations.hpp"
#include "pm/use/filters.hpp"

namespace pmsc::pm {
namespace {

constexpr int format_version = 3;
constexpr double seconds_to_read_a_routine = 60;
constexpr std::size_t most_dimensions = 15;

class ModelReader {
 public:
  ModelReader(const RoutineSketch& sketch, Options options)
      : sketch_(&sketch), options_(std::move(options)), files_(sketch.place.path.value_or("")) {}

  StoredModel read() && {
    routine_.name = sketch_->name;
    routine_.position = files_.snippet(sketch_->place).position;
    read_variables();
    read_settings();
    // Lowering a routine with no statements applies the options just as it does for Fortran.
    StoredModel model{lower(routine_, options_), UseGraph()};
    Graph& graph = model.program->graph;
    UseGraph& uses = *model.uses;
    uses.graph = &graph;
    glossary_.uses = &uses;
    read_premises(graph);
    read_purity(graph.purity);

    const std::vector<NodeId> ids = declare_nodes(*sketch_, operands_.names, files_, uses);
    name_nodes(ids);
    define_nodes(*sketch_, ids, glossary_, uses);
    uses.order = ids;
    for (NodeId id = 0; std::cmp_less(id, graph.nodes.size()); ++id) graph.order.push_back(id);
    std::ranges::stable_sort(graph.order, {}, [&](NodeId id) { return node_of(graph, id).rank; });
    graph.completed = true;
    graph.sources = files_.sources();
    if (sketch_->inverted) {
      narrow_outputs(uses);
    } else {
      model.uses.reset();
    }
    return model;
  }

 private:
  void read_variables() {
    for (const VariableSketch& sketch : sketch_->variables) {
      if (!operands_.add({sketch.variable.name, sketch.variable.type})) {
        sketch.name.fail("another variable has this name");
      }
    }
    for (const VariableSketch& sketch : sketch_->variables) {
      core::Variable& variable = routine_.variables.emplace_back(sketch.variable);
      variable.position = files_.snippet(sketch.place).position;
      if (sketch.dimensions.size() > most_dimensions)
        sketch.name.fail("this has too many dimensions");
      for (const auto& [lower, upper] : sketch.dimensions) {
        variable.dimensions.push_back({read_bound(lower, variable), std::nullopt});
        if (upper) variable.dimensions.back().upper = read_bound(*upper, variable);
      }
      if (sketch.extent_of)
        read_extent(sketch.extent_of->first, sketch.extent_of->second, variable);
      read_descriptors(sketch, variable);
      if (sketch.initial) read_initial(*sketch.initial, variable);
      if ((variable.parameter || variable.extent_of) && !is_integer_scalar(variable)) {
        sketch.name.fail("a parameter is an integer scalar");
      }
    }
  }

  void read_descriptors(const VariableSketch& sketch, core::Variable& variable) const {
    constexpr std::array categories{core::Category::logical, core::Category::integer,
                                    core::Category::integer, core::Category::integer,
                                    core::Category::character};
    const auto holds = static_cast<std::size_t>(holds_of(variable));
    if (holds > 0 &&
        (variable.type.category != categories.at(holds - 1) || variable.type.length < 0)) {
      sketch.name.fail("a descriptor of this kind has another type");
    }
    for (const Scanner& name : sketch.descriptors) {
      const VariableId id = look_up_at(name, operands_.names, "variable");
      const core::Variable& descriptor = sketch_->variables[static_cast<std::size_t>(id)].variable;
      const core::Holds kind = holds_of(descriptor);
      if (kind == core::Holds::values || kind == core::Holds::type ||
          (kind != core::Holds::status &&
           std::cmp_greater_equal(descriptor.part->dimension, sketch.dimensions.size()))) {
        name.fail("this is no descriptor of the variable");
      }
      variable.descriptors.push_back(id);
    }
  }

  core::Expr read_bound(const Scanner& where, const core::Variable& variable) const {
    Scanner in = where;
    const Formula bound = read_formula(in, operands_);
    in.expect_end();
    if (bound.type.category != core::Category::integer) where.fail("a bound is an integer");
    check_elements(bound, where);
    return bound_of_formula(bound, variable.position);
  }

  void check_elements(const Formula& part, const Scanner& bound) const {
    core::check_budget();
    for (const Formula& operand : part.operands) check_elements(operand, bound);
    if (part.kind != Formula::Kind::port || part.operands.empty()) return;
    const VariableSketch& array = sketch_->variables[static_cast<std::size_t>(part.number)];
    const auto is_integer = [](const Formula& subscript) {
      return subscript.type.category == core::Category::integer;
    };
    if (part.operands.size() != array.dimensions.size() ||
        !std::ranges::all_of(part.operands, is_integer)) {
      bound.fail(fmt::format("an element of '{}' takes {} integer subscript(s)",
                             array.variable.name, array.dimensions.size()));
    }
  }

  void read_extent(const Scanner& where, int dimension, core::Variable& variable) const {
    const VariableId array = look_up_at(where, operands_.names, "variable");
    const auto& dimensions = sketch_->variables[static_cast<std::size_t>(array)].dimensions;
    if (std::cmp_greater_equal(dimension, dimensions.size()))
      where.fail("this has no such dimension");
    variable.extent_of = {array, dimension};
  }

  void read_initial(Scanner in, core::Variable& variable) const {
    while (!in.sees(")")) {
      variable.initial.emplace_back();
      if (in.accept_name("none")) continue;
      const Scanner start = in.here();
      const Formula value = read_formula(in, operands_);
      if (value.kind != Formula::Kind::constant || value.type.category != variable.type.category) {
        start.fail("expected a constant of type " + type_word(variable.type));
      }
      variable.initial.back() = value.constant;
    }
  }

  VariableId integer_named(const Scanner& where) const {
    const VariableId id = look_up_at(where, operands_.names, "variable");
    const core::Variable& variable = routine_.variables[static_cast<std::size_t>(id)];
    if (!is_integer_scalar(variable) || !comes_from_outside(variable)) {
      where.fail("expected an integer scalar that comes from outside");
    }
    return id;
  }

  void read_settings() {
    for (const auto& [where, value] : sketch_->settings) {
      const core::Variable& variable =
          routine_
              .variables[static_cast<std::size_t>(look_up_at(where, operands_.names, "variable"))];
      if (!core::is_settable(variable)) {
        where.fail("expected an integer, logical or character scalar that comes from outside");
      }
      if (core::fitted_setting(variable, {{variable.name, value}}) != value) {
        where.fail("expected a value of type " + type_word(variable.type) + " after this");
      }
      if (core::fitted_setting(variable, options_.settings).value_or(value) != value) {
        where.fail(fmt::format("this model was made for {} = {}", variable.name,
                               core::setting_literal(value)),
                   "Make one without that --set, or give the Fortran file.");
      }
      options_.settings[variable.name] = value;
    }
  }

  void read_premises(Graph& graph) {
    for (const Scanner& where : sketch_->parameters) {
      const VariableId id = integer_named(where);
      const std::string& name = variable_of(graph, id).name;
      Linear meaning = graph.forest.parameter(id);
      if (const auto setting = core::integer_setting(graph.settings, name)) {
        meaning = *setting;
      } else if (std::ranges::count(graph.parameters, id) == 0) {
        graph.parameters.push_back(id);
      }
      glossary_.parameters.emplace(name, meaning);
    }
    std::ranges::sort(graph.parameters);
    if (!sketch_->assumption) return;
    const Context anywhere = everywhere(graph.forest);
    const Tree stored = TreeReader(glossary_, {}).read_at(*sketch_->assumption, {});
    Domain& root = graph.domains.front();
    root.condition = conjoin(graph.forest, stored, root.condition, anywhere);
    root.context = assume(graph.forest, anywhere, root.condition);
    if (root.context == nullptr) {
      sketch_->assumption->fail("this assumption cannot hold",
                                "Check it against --set and --assume.");
    }
  }

  void read_purity(Purity& purity) const {
    for (const auto& [function, reads, outputs] : sketch_->purity) {
      for (Scanner read : reads) {
        purity.reads[read.number(1)].insert(function);
        read.expect_end();
      }
      for (const Scanner& name : outputs) {
        purity.outputs[look_up_at(name, operands_.names, "variable")].insert(function);
      }
    }
  }

  void name_nodes(const std::vector<NodeId>& ids) {
    for (std::size_t n = 0; n < ids.size(); ++n) {
      const Heading& heading = sketch_->nodes[n].domain.heading;
      if (!glossary_.nodes.emplace(Scanner(heading.name).name(), ids[n]).second) {
        heading.name.fail("another node has this name");
      }
      for (const std::string& index : heading.indices) {
        if (!glossary_.parameters.contains(index)) continue;
        heading.name.fail(fmt::format("the index '{}' has the name of a parameter", index));
      }
    }
  }

  const RoutineSketch* sketch_;
  Options options_;
  StoredFiles files_;
  core::Routine routine_;
  FormulaNames operands_;
  Glossary glossary_;
};

void read_header(Scanner& in) {
  if (!in.opens("pmsc-model")) {
    in.fail(
        "a model file starts with '(pmsc-model 1)'",
        "What 'pmsc graph' prints is for people. 'pmsc graph -o model.pm' writes a model file.");
  }
  const Scanner where = in.here();
  if (const int version = in.number(); version < 1 || version > format_version) {
    where.fail(fmt::format("this pmsc reads versions 1 to {} of the format, not {}", format_version,
                           version),
               "Use a newer pmsc, or make the model again.", core::Fault::unsupported);
  }
  in.expect(")");
}

}  // namespace

bool is_model_file(std::string_view bytes) {
  bool in_comment = false;
  for (const char byte : bytes) {
    in_comment = byte == ';' || (in_comment && byte != '\n' && byte != '\r');
    // Byte-order marks and the zero bytes of UTF-16 are outside this range.
    if (!in_comment && byte > ' ' && byte <= '~') return byte == '(';
  }
  return false;
}

std::vector<StoredModel> read_models(const std::string& path, const std::string& bytes,
                                     const Options& options) {
  if (options.probe) {
    throw core::Error(core::Fault::invalid, {},
                      "this query needs the routine's statements, and a model file has none",
                      "Give the Fortran file instead.");
  }
  const auto file =
      std::make_shared<std::pair<std::string, std::string>>(path, core::decode_text(bytes, path));
  Scanner in(file->first, file->second);
  read_header(in);
  std::vector<StoredModel> models;
  while (!in.at_end()) {
    const core::TimeLimit limit(seconds_to_read_a_routine);
    const Scanner start = in.here();
    const RoutineSketch sketch = sketch_routine(in);
    models.push_back(ModelReader(sketch, options).read());
    // The scanner points into `file`.
    models.back().read_again = [file, start](const Options& other) {
      Scanner again = start;
      const RoutineSketch same = sketch_routine(again);
      return ModelReader(same, other).read();
    };
  }
  return models;
}

}  // namespace pmsc::pm
