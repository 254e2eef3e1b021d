#pragma once

#include <set>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "pm/graph.hpp"
#include "pm/tidy/tidy.hpp"

namespace pmsc::supercompiler {

/// A named tuple whose elements are `index(0)`, `index(1)` and so on.
struct Tuple {
  std::string name;
  std::span<const std::string> vars;
};

/// Writes a union map in isl's notation, one conjunction a line.
class IslText {
 public:
  explicit IslText(const pm::Graph& graph);

  /// Relates `from` to `to[args]` wherever some locals and run-time integers satisfy the affine
  /// `clause`. `locals` suggests names for the former.
  void add(const Tuple& from, const std::string& to, const pm::Linears& args,
           const pm::Clause& clause, std::span<const std::string> locals);

  [[nodiscard]] std::string str() const;
  [[nodiscard]] bool has_run_time_integers() const { return has_run_time_integers_; }

 private:
  const pm::Graph* graph_;
  std::set<std::string> taken_;
  std::vector<std::pair<pm::VariableId, std::string>> parameters_;
  std::vector<std::string> pieces_;
  std::set<std::string> written_;
  bool has_run_time_integers_ = false;
};

/// `name` as an identifier that is none of isl's keywords and not in `taken`, which gains it.
std::string isl_name(std::string name, std::set<std::string>& taken);

}  // namespace pmsc::supercompiler
