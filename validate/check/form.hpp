#pragma once

#include <array>
#include <cstdint>
#include <map>
#include <set>
#include <string>
#include <string_view>

namespace pmsc::validate {

/// The forms of a model that can be held to a trace.
enum class Form : std::uint8_t {
  sre,     ///< The instances that run, their sources and the outputs, by the equations.
  tree,    ///< The unfolded tree. Where it is cut, the equations go on.
  folded,  ///< The folded graph.
  closed,  ///< The closed form.
  copies,  ///< The answer of `--through-copies`.
  uses,    ///< The U-graph and the dataflow engine, if the model has no run-time integer.
};

constexpr std::array<std::string_view, 6> form_names{"sre",    "tree",   "folded",
                                                     "closed", "copies", "uses"};

inline std::string_view name_of(Form form) { return form_names.at(static_cast<std::size_t>(form)); }

/// `sre` is always checked: it supplies the predicates that the others ask for.
using Forms = std::set<Form>;

inline Forms all_forms() {
  return {Form::sre, Form::tree, Form::folded, Form::closed, Form::copies, Form::uses};
}

/// How much one judge compared.
struct Compared {
  std::size_t count = 0;
  std::map<std::string, std::size_t> skipped;  ///< By the reason.
};

/// By `Form`: instances of reads, and cells of outputs.
using ComparedForms = std::array<Compared, form_names.size()>;

}  // namespace pmsc::validate
