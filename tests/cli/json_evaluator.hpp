#pragma once

// Evaluates the JSON of `pmsc source` by docs/json.md alone, as an outside script would.

#include <cstdint>
#include <functional>
#include <map>
#include <nlohmann/json.hpp>
#include <optional>
#include <string>
#include <vector>

namespace pmsc::cli {

class JsonEvaluator {
 public:
  using Json = nlohmann::json;
  using Wide = __int128_t;
  using Bindings = std::map<std::string, Wide>;
  using Point = std::vector<std::int64_t>;
  /// The value of a predicate or run-time integer, by its id.
  using Oracle = std::function<std::int64_t(const std::string& id, const Point& at)>;

  struct Source {
    std::string kind;
    std::string name;  ///< A write's id, or an input's variable.
    Point at;
    Point order;
  };

  JsonEvaluator(const Json& result, Bindings params, Oracle oracle)
      : result_(&result), params_(std::move(params)), oracle_(std::move(oracle)) {}

  Source source(const Point& at) {
    read_scope_ = scope_of(result_->at("read").at("vars"), at);
    return run(result_->at("tree"), read_scope_);
  }

 private:
  static Wide integer(const Json& json) {
    if (!json.is_string()) return json.get<std::int64_t>();
    const auto digits = json.get<std::string>();
    Wide value = 0;
    for (const char digit : digits) value = digit == '-' ? 0 : (value * 10) + (digit - '0');
    return digits.front() == '-' ? -value : value;
  }

  static Wide value(const Json& expression, const Bindings& scope) {
    Wide sum = 0;
    for (const auto& [name, factor] : expression.items())
      sum += integer(factor) * (name == "1" ? 1 : scope.at(name));
    return sum;
  }

  static Point values(const Json& expressions, const Bindings& scope) {
    Point point;
    for (const Json& expression : expressions)
      point.push_back(static_cast<std::int64_t>(value(expression, scope)));
    return point;
  }

  static void bind(Bindings& scope, const Json& name, Wide value) {
    if (!scope.emplace(name.get<std::string>(), value).second)
      throw std::logic_error("bound twice: " + name.dump());
  }

  [[nodiscard]] Bindings scope_of(const Json& vars, const Point& at) const {
    if (vars.size() != at.size())
      throw std::logic_error("wrong number of arguments for " + vars.dump());
    Bindings scope = params_;
    for (std::size_t n = 0; n < at.size(); ++n) bind(scope, vars[n], at[n]);
    return scope;
  }

  std::int64_t ask(const Json& question, const Bindings& scope) {
    return oracle_(question.at("id"), values(question.at("args"), scope));
  }

  bool holds(const Json& cond, const Bindings& scope) {
    if (cond.at("kind") == "predicate") return ask(cond, scope) != 0;
    if (cond.at("kind") == "tree") return run(cond.at("tree"), scope).kind == "yes";
    const Wide tested = value(cond.at("expr"), scope);
    return cond.at("kind") == "zero" ? tested == 0 : tested > 0;
  }

  static Source later(Source a, Source b) {
    return a.kind == "none" || (b.kind != "none" && a.order < b.order) ? b : a;
  }

  Source search(const Json& search) {
    Source last{"none"};
    for (const Json& candidate : search.at("among"))
      last = later(last, run(candidate, read_scope_));
    return last.kind == "none" ? run(search.at("else"), read_scope_) : last;
  }

  Source loop(const Json& tree, const Bindings& outer) {
    const auto first = std::ranges::max(values(tree.at("lower"), outer));
    const auto end = std::ranges::min(values(tree.at("upper"), outer));
    Source last{"none"};
    for (auto var = first; var <= end; ++var) {
      Bindings scope = outer;
      bind(scope, tree.at("var"), var);
      last = later(last, run(tree.at("then"), scope));
    }
    return last;
  }

  Source run(const Json& tree, Bindings scope) {
    const auto kind = tree.at("kind").get<std::string>();
    if (kind == "if") return run(tree.at(holds(tree.at("cond"), scope) ? "then" : "else"), scope);
    if (kind == "for") return loop(tree, scope);
    if (kind == "search")
      return search(result_->at("searches").at(tree.at("search").get<std::string>()));
    if (kind == "call") {
      const Json& function = result_->at("functions").at(tree.at("function").get<std::string>());
      return run(function.at("tree"),
                 scope_of(function.at("vars"), values(tree.at("args"), scope)));
    }
    if (kind == "let") {
      bind(scope, tree.at("var"), ask(tree.at("value"), scope));
    } else if (kind == "divide") {
      const Wide dividend = value(tree.at("expr"), scope);
      const Wide by = integer(tree.at("by"));
      const Wide rest = ((dividend % by) + by) % by;
      bind(scope, tree.at("remainder"), rest);
      bind(scope, tree.at("quotient"), (dividend - rest) / by);
    } else {
      return {kind, tree.value(kind == "input" ? "name" : "id", ""),
              values(tree.value("args", Json::array()), scope),
              values(tree.value("order", Json::array()), scope)};
    }
    return run(tree.at("then"), scope);
  }

  const Json* result_;
  Bindings params_;
  Oracle oracle_;
  Bindings read_scope_;
};

}  // namespace pmsc::cli
