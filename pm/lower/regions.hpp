#pragma once

#include <deque>
#include <functional>
#include <map>
#include <optional>
#include <span>
#include <variant>
#include <vector>

#include "pm/program.hpp"

namespace pmsc::pm::lowering {

struct Region;

struct Fork {
  Region* then = nullptr;
  Region* otherwise = nullptr;
  core::Snippet source;
};

struct Nest {
  LoopId loop = 0;
  Region* body = nullptr;
};

using Item = std::variant<Compute, Fork, Nest, Next>;

/// A block of the program while it is being written. It stays open after its IF has ended: in
/// `if (c) return; rest`, control goes on only at the end of the ELSE, so `rest` is put there.
struct Region {
  Region* parent = nullptr;
  int id = 0;                 ///< In order of creation. The two sides of a fork are neighbours.
  int loops = 0;              ///< How many are around it.
  Tree test = nullptr;        ///< Of its fork.
  bool taken = true;          ///< It is the side on which `test` is true.
  Context context = nullptr;  ///< Never null: code that cannot run has that of the code around it.
  bool dead = false;
  /// How many of its children still hold control, at their own end or further in.
  int holders = 0;
  /// Some of the control that entered it has gone on outside it, so it can take no more statements.
  bool leaked = false;
  std::vector<Item> items;
};

class Regions {
 public:
  Region* root(Context context);
  /// Appends an IF to `parent`. Both sides start with its context.
  Fork fork(Region* parent, Tree test, const core::Snippet& source);
  /// Appends a loop to `parent`, and returns its body.
  Region* nest(Region* parent, LoopId loop);
  /// Appends an IF that is never taken, unless `parent` is dead itself.
  Region* dead_end(Region* parent, Forest& forest);

 private:
  Region* child_of(Region* parent);
  std::deque<Region> regions_;
};

/// Is nothing after `region` in any of the regions from there out to `top`?
bool ends_last(const Region* region, const Region* top);

/// Some regions at whose ends control stands, and the ways to them from one region around them all.
class Gathering {
 public:
  /// With no `top`, from the innermost such region.
  explicit Gathering(std::span<Region* const> ends, Region* top = nullptr);

  [[nodiscard]] Region* top() const { return top_->region; }
  /// Does all the control that enters `top` come to one of the ends?
  [[nodiscard]] bool is_complete() const { return covers(*top_); }
  /// A Boolean tree: control that enters `top` comes to one of the ends.
  [[nodiscard]] Tree condition(Forest& forest) const;
  /// Where that holds, the value that belongs to the end it comes to.
  [[nodiscard]] Tree select(Forest& forest, std::span<const Tree> values) const;
  /// Records that control has left the ends, and is in `top` again.
  void withdraw() const;

 private:
  struct Way {
    Region* region = nullptr;
    std::optional<std::size_t> end;  ///< Which of the ends it is.
    std::vector<const Way*> inner;   ///< The latest first.
    bool drained = false;            ///< All the control that it still holds is at the ends.
  };
  using Leaf = std::function<Tree(const Way&)>;
  static bool covers(const Way& way) { return way.drained && !way.region->leaked; }
  static Tree decision(Forest& forest, const Way& way, const Leaf& leaf, Tree elsewhere);

  std::map<int, Way, std::greater<>> ways_;
  const Way* top_ = nullptr;
};

}  // namespace pmsc::pm::lowering
