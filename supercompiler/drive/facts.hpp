#pragma once

#include <boost/container/small_vector.hpp>
#include <cstddef>
#include <optional>
#include <span>
#include <unordered_map>

#include <vector>

#include "supercompiler/equality.hpp"

namespace pmsc::supercompiler {

/// What a driven tree rests on, besides its affine context. It is right wherever these hold, so
/// the facts that it did not use cannot keep it from being shared.
struct Support {
  boost::container::small_vector<Fact, 2> facts;  ///< In order of meaning.
  /// The unfinished functions that it calls, in order. It is right only inside them.
  boost::container::small_vector<int, 2> functions;
  /// The first tests that it left open. Where one is known, driving anew gives a better tree.
  boost::container::small_vector<const Meaning*, 16> asked;

  void add(Fact fact);
  void add(const Support& other);
  void add_function(int function);
  void add_asked(const Meaning* meaning);
  void remove(Fact fact);
  [[nodiscard]] bool uses(Fact fact) const;
};

/// The predicate half of what a configuration knows: a stack that follows the path being driven.
class Facts {
 public:
  Facts(pm::Forest& forest, Equality& equality) : forest_(&forest), equality_(&equality) {}

  /// Takes a Boolean tree to be true from now on, and returns `context` with its affine part.
  /// Null if that contradicts what is known. It comes before any `push`.
  pm::Context assume(pm::Tree boolean, pm::Context context);

  void push(Fact fact);
  void pop();
  [[nodiscard]] std::size_t size() const { return stack_.size(); }
  /// The facts pushed since the stack had this size.
  [[nodiscard]] std::span<const Fact> since(std::size_t size) const {
    return std::span(stack_).subspan(size);
  }

  /// The value of exactly this meaning.
  [[nodiscard]] std::optional<bool> stated(const Meaning* meaning) const;
  /// The value that the facts imply in the context. Those that it takes go into `support`.
  std::optional<bool> implied(const Meaning* meaning, pm::Context context, Support& support);

 private:
  struct Trial;
  std::optional<bool> of_equal(const Meaning* meaning, pm::Context context, Support& support);
  bool may_hold(pm::Tree boolean, Trial& trial);

  pm::Forest* forest_;
  Equality* equality_;
  std::vector<Fact> stack_;
  std::unordered_map<const Meaning*, boost::container::small_vector<std::size_t, 1>> positions_;
  std::unordered_map<int, std::vector<std::size_t>> positions_of_shape_;
  /// The assumed trees that are not conjunctions, under the shape of each of their predicates.
  std::unordered_map<int, std::vector<pm::Tree>> disjunctions_;
};

}  // namespace pmsc::supercompiler
