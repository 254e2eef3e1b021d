#pragma once

#include <optional>
#include <set>
#include <string>
#include <string_view>
#include <vector>

#include "validate/generate/term.hpp"

namespace pmsc::validate {

using UsedNames = std::set<std::string, std::less<>>;

/// Where an expression stands.
struct Spot {
  std::vector<std::string> indices;  ///< The variables of the loops around it, outermost first.
  /// In an array expression: each section has one element more than this. A null term stands for
  /// whole arrays.
  std::optional<const Term*> length;
  bool pure = false;  ///< It may use no procedure but intrinsics.
  int shielded = -1;  ///< It may not read this array.
};

Spot scalar_spot(Spot spot);
Spot array_spot(Spot spot, const Term* length);

/// The name of the variable of a DO loop that has so many loops around it.
std::string index_name(std::size_t depth);

/// Turns terms into Fortran, and notes the names that they need.
class ExpressionWriter {
 public:
  explicit ExpressionWriter(bool old_style) : old_style_(old_style) {}

  std::string text(const Term& term, const Spot& spot) { return write(term, spot).text; }
  /// In parentheses unless it is a primary.
  std::string factor(const Term& term, const Spot& spot) {
    return operand(term, spot, Binding::primary);
  }
  /// A variable or an element that may be assigned, whatever the term is.
  std::string place(const Term& term, const Spot& spot);
  /// The term as an element, or the first array's first element if it is none.
  static Term as_element(const Term& term, bool writable);
  /// A section of the spot's length, whatever the term is.
  std::string section(const Term& term, const Spot& spot, bool writable = false);
  /// `left > right`, in the program's style.
  std::string relation(int form, std::string_view left, std::string_view right) const;

  std::string name(std::string_view used) { return *names_.emplace(used).first; }
  /// Notes the variables that an idiom's statements may have.
  void name_variables_in(const std::string& statements);
  [[nodiscard]] const UsedNames& names() const { return names_; }

 private:
  /// How tightly a piece of text holds together.
  enum class Binding : std::uint8_t { connective, negation, relation, sum, product, primary };
  struct Piece {
    std::string text;
    Binding binding = Binding::primary;
  };

  Piece write(const Term& term, const Spot& spot);
  Piece write_integer(const Term& term, const Spot& spot);
  Piece write_real(const Term& term, const Spot& spot);
  Piece write_test(const Term& term, const Spot& spot);
  Piece write_arithmetic(const Term& term, const Spot& spot);
  std::string write_element(const Term& term, const Spot& spot);
  std::string write_function(const Term& term, const Spot& spot);
  std::string write_reduction(const Term& term, const Spot& spot);
  /// In parentheses unless it binds at least so tightly.
  std::string operand(const Term& term, const Spot& spot, Binding least);
  Piece binary(const Term& term, const Spot& spot, std::string_view op, Binding binding);

  bool old_style_;
  UsedNames names_;
};

}  // namespace pmsc::validate
