#pragma once

// Random code in the manner of BLAS and LAPACK. A routine has *operands*: vectors with a stride,
// and matrices with a leading dimension. It sweeps over them in loops, or passes parts of them to a
// callee, whose operands those parts then are.
//
// Every unit has the sizes `m` and `n`. A matrix has m rows and n columns, and a vector has one of
// the two as its length. No sweep and no part goes beyond that, so a run stays within its arrays.

#include <cstddef>
#include <functional>
#include <initializer_list>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "validate/generate/expand.hpp"

namespace pmsc::validate::strided {

/// Takes decisions from a `Shape::choice`, so that they shrink. The first answer is the simplest.
/// Never ask twice among the operands of one expression, whose order the compiler chooses.
class Chooser {
 public:
  explicit Chooser(Term choice) : choice_(std::move(choice)) {}

  /// For a piece whose decisions should not shift those after it.
  Chooser part() { return Chooser(next()); }
  std::size_t below(std::size_t count) { return static_cast<std::size_t>(next().a) % count; }
  bool percent(std::size_t chance) { return below(100) + chance >= 100; }
  std::string one_of(std::initializer_list<std::string> texts) {
    return texts.begin()[below(texts.size())];
  }
  template <typename Item>
  const Item& among(const std::vector<Item>& items) {
    return items[below(items.size())];
  }

 private:
  Term next();

  Term choice_;
  std::size_t used_ = 0;
};

struct Operand {
  std::string name;
  std::string length;  ///< "m" or "n" for a vector; empty for a matrix.
  /// The stride or the leading dimension, as a factor. As in BLAS, a vector with a negative stride
  /// has the cells of one with the positive stride, and is walked from their end.
  std::string step = "1";
  int first = 1;  ///< The first subscript of its first cell.
  int first_column = 1;
  bool flat = false;     ///< A matrix in an array of rank 1.
  bool sequence = true;  ///< An element may stand for the cells from there on.
  bool writable = true;
  bool wide = false;  ///< There are also cells before the first.
};

/// The routine that is being written.
struct Unit {
  Additions& program;
  std::string& declarations;
  std::vector<Operand> operands;
  std::string alpha = "alpha";  ///< A real that it only reads.
  std::string total = "own";    ///< A real that it may change.
  std::string flag;             ///< A character, if it has one.
  int depth = 0;                ///< How many calls lead to it.
};

/// A cell that a statement may use.
struct Place {
  std::string text;
  bool writable = true;
};
using Places = std::vector<Place>;

std::string plus(const std::string& term, int number);
/// The `k`-th of a vector's cells, in the order of storage.
std::string nth_cell(const Operand& vector, const std::string& k);
std::string matrix_cell(const Operand& matrix, const std::string& i, const std::string& j);

/// Declares a new integer, or a variable of that type.
std::string fresh_variable(Unit& unit, std::string_view stem, std::string_view type = "integer");
/// The test that the unit's flag is that letter, in either case.
std::string flag_is(Unit& unit, char letter);
std::string any_test(Unit& unit, Chooser& choose);

// These give statements, each followed by `;`.

std::string update_of(const Unit& unit, Chooser choose, const Places& places);
/// Loops over the unit's operands.
std::string sweep_over(Unit& unit, Chooser choose);
/// Passes parts of the unit's operands to new callees.
std::string call_with_parts(Unit& unit, Chooser choose);

/// What the idioms of `Feature::blas` and `Feature::offsets` stand for.
std::string idiom_text(Feature feature, const Term& choice, const IdiomSite& where,
                       Additions& program);

}  // namespace pmsc::validate::strided
