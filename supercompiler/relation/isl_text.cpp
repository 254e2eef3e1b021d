#include "supercompiler/relation/isl_text.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cctype>
#include <cstddef>
#include <map>
#include <string_view>

namespace pmsc::supercompiler {
namespace {

bool is_isl_keyword(std::string name) {
  constexpr auto keywords = std::to_array<std::string_view>(
      {"and", "ceil", "ceild", "exists", "false", "floor", "floord", "implies", "infinity", "infty",
       "max", "min", "mod", "nan", "not", "or", "rat", "true"});
  for (char& letter : name) {
    letter = static_cast<char>(std::tolower(static_cast<unsigned char>(letter)));
  }
  return std::ranges::find(keywords, name) != keywords.end();
}

/// The text of one piece of a map. Locals and run-time integers get names as they turn up.
class PieceText {
 public:
  PieceText(const pm::Graph& graph, std::set<std::string> taken,
            std::span<const std::pair<pm::VariableId, std::string>> parameters,
            std::span<const std::string> locals)
      : graph_(graph), taken_(std::move(taken)), parameters_(parameters), locals_(locals) {}

  std::string domain(const Tuple& tuple) {
    for (const std::string& var : tuple.vars) indices_.push_back(isl_name(var, taken_));
    return fmt::format("{}[{}]", tuple.name, fmt::join(indices_, ", "));
  }

  /// An element that is just a new local declares it. One with any other new name is declared
  /// apart, and tied to its value among the constraints.
  std::string range(const std::string& name, const pm::Linears& args) {
    std::vector<std::string> elements;
    for (const pm::Linear& arg : args) {
      const bool declares = arg.as_var() != nullptr && arg.as_var()->kind == pm::AtomKind::local &&
                            !names_.contains(arg.as_var());
      std::string value = text(arg);
      if (declares) existential_.pop_back();
      if (!declares && !existential_.empty()) {
        std::string element = isl_name(fmt::format("o{}", elements.size()), taken_);
        constraints_.push_back(element + " = " + value);
        value = std::move(element);
      }
      elements.push_back(std::move(value));
    }
    return fmt::format("{}[{}]", name, fmt::join(elements, ", "));
  }

  std::string condition(const pm::Clause& clause) {
    for (const pm::Literal literal : clause) constraints_.push_back(text(literal));
    if (constraints_.empty()) return "";
    const std::string all = fmt::format("{}", fmt::join(constraints_, " and "));
    if (existential_.empty()) return " : " + all;
    return fmt::format(" : exists ({} : {})", fmt::join(existential_, ", "), all);
  }

 private:
  std::string text(pm::Literal literal) {
    const pm::Linear expression = pm::expression_of(literal);
    const pm::Summand& last = expression.summands().back();
    const pm::Integer sign = last.factor.sign();
    const pm::Linear left = abs(last.factor) * pm::Linear(last.var);
    pm::Linear right = left - (sign * expression);
    std::string relation = literal.holds ? "=" : "!=";
    if (literal.test->kind == pm::TestKind::nonnegative) {
      const bool strict = !right.is_constant() && right.constant() == sign;
      if (strict) right -= sign;
      relation = std::string(sign > 0 ? ">" : "<") + (strict ? "" : "=");
    }
    const std::string left_text = text(left);
    return fmt::format("{} {} {}", left_text, relation, text(right));
  }

  std::string text(const pm::Linear& expression) {
    std::string all;
    const auto append = [&](int sign, const std::string& term) {
      if (sign < 0) all += all.empty() ? "-" : " - ";
      if (sign >= 0 && !all.empty()) all += " + ";
      all += term;
    };
    for (const int sign : {1, -1}) {
      for (const auto& [atom, factor] : expression.summands()) {
        if (factor.sign() != sign) continue;
        append(sign, (abs(factor) == 1 ? "" : abs(factor).str() + "*") + text(atom));
      }
    }
    const pm::Integer& constant = expression.constant();
    if (constant != 0 || all.empty()) append(constant.sign(), abs(constant).str());
    return all;
  }

  std::string text(pm::Var atom) {
    const auto number = static_cast<std::size_t>(atom->number);
    if (atom->kind == pm::AtomKind::floor) {
      return fmt::format("floor(({})/{})", text(atom->args.front()), atom->divisor.str());
    }
    if (atom->kind == pm::AtomKind::index) return indices_.at(number);
    if (atom->kind == pm::AtomKind::parameter) {
      for (const auto& [variable, name] : parameters_) {
        if (variable == atom->number) return name;
      }
    }
    const auto [entry, fresh] = names_.emplace(atom, "");
    if (fresh) {
      std::string name = number < locals_.size() ? locals_[number] : "e";
      if (atom->kind == pm::AtomKind::runtime) name = pm::name_of(graph_, atom->number);
      entry->second = existential_.emplace_back(isl_name(std::move(name), taken_));
    }
    return entry->second;
  }

  const pm::Graph& graph_;
  std::set<std::string> taken_;
  std::span<const std::pair<pm::VariableId, std::string>> parameters_;
  std::span<const std::string> locals_;
  std::vector<std::string> indices_;
  std::map<pm::Var, std::string> names_;
  std::vector<std::string> existential_;
  std::vector<std::string> constraints_;
};

}  // namespace

std::string isl_name(std::string name, std::set<std::string>& taken) {
  const auto is_foreign = [](char c) { return std::isalnum(static_cast<unsigned char>(c)) == 0; };
  std::ranges::replace_if(name, is_foreign, '_');
  if (name.empty() || std::isdigit(static_cast<unsigned char>(name.front())) != 0) {
    name.insert(0, "_");
  }
  while (is_isl_keyword(name) || !taken.insert(name).second) name += '_';
  return name;
}

IslText::IslText(const pm::Graph& graph) : graph_(&graph) {
  for (const pm::VariableId variable : graph.parameters) {
    parameters_.emplace_back(variable, isl_name(pm::variable_of(graph, variable).name, taken_));
  }
}

void IslText::add(const Tuple& from, const std::string& to, const pm::Linears& args,
                  const pm::Clause& clause, std::span<const std::string> locals) {
  PieceText text(*graph_, taken_, parameters_, locals);
  std::string piece = text.domain(from);
  piece += " -> " + text.range(to, args);
  piece += text.condition(clause);
  if (written_.insert(piece).second) pieces_.push_back(std::move(piece));
  std::uint64_t mask = 0;
  for (const pm::Linear& arg : args) mask |= arg.mask();
  for (const pm::Literal literal : clause) mask |= literal.test->mask;
  has_run_time_integers_ =
      has_run_time_integers_ || (mask & (pm::runtime_bit | pm::symbolic_bit)) != 0;
}

std::string IslText::str() const {
  std::vector<std::string> names;
  names.reserve(parameters_.size());
  for (const auto& [variable, name] : parameters_) names.push_back(name);
  const std::string head = names.empty() ? "" : fmt::format("[{}] -> ", fmt::join(names, ", "));
  if (pieces_.empty()) return head + "{ }";
  return fmt::format("{}{{\n  {}\n}}", head, fmt::join(pieces_, ";\n  "));
}

}  // namespace pmsc::supercompiler
