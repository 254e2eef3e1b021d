#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "pm/tidy/logic.hpp"
#include "supercompiler/closed/keys.hpp"
#include "supercompiler/closed/site.hpp"

namespace pmsc::supercompiler {

/// Finds which instances of the writes to a cell can be the source of a read.
///
/// An instance *survives* if the predicates have outcomes in which it runs, the read runs, and no
/// write to the cell runs between them. Whether one does is a Boolean tree that is built from the
/// innermost loops outwards. Iterations have predicates of their own, so a loop is certain to write
/// the cell exactly if, in one iteration, it does for all their outcomes.
///
/// What is not known counts against that certainty. So no instance that survives is ever missed.
class Survival {
 public:
  /// `writes` must include every possible source.
  Survival(const Reading& reading, Keys& keys, std::span<const pm::NodeId> writes);

  /// In the order of `writes`. Their locals start at 0.
  [[nodiscard]] const std::vector<Site>& sites() const { return sites_; }

  /// An affine Boolean tree over the read's variables and the locals of the n-th site.
  pm::Tree of_site(std::size_t n);
  /// The same for the value that the cell had on entry.
  pm::Tree of_entry();

  /// The read's guards, as keys, as far as they bear on the writes.
  [[nodiscard]] pm::Tree read_facts() const { return read_facts_; }

 private:
  /// A site as one that may overwrite another.
  struct Rival {
    std::vector<pm::Literal> musts;  ///< The keys that it needs with one certain outcome.
    std::vector<pm::Literal> uses;   ///< Each key in its guards, with each outcome that can help.
    bool is_aimed = true;  ///< Its subscripts have no run-time integer that the read lacks.
    std::optional<Site> solved;
    std::optional<Site> kept;
  };
  struct Overwrite {
    pm::NodeId write = pm::no_node;
    pm::Tree happens = nullptr;
  };

  void choose_keys();
  pm::Tree runs(const Site& site, pm::Context context);
  pm::Tree certainly_overwritten(const Site* site, const std::vector<std::size_t>& alliance,
                                 pm::Tree facts, const pm::TestFilter& is_free,
                                 pm::Context context);
  [[nodiscard]] bool is_small(std::uint32_t size) const;
  pm::Tree surviving(const Site* site, pm::Tree facts, pm::Context context);
  [[nodiscard]] std::vector<std::vector<std::size_t>> alliances(pm::Tree facts) const;
  const Site& rival_site(std::size_t n, Subscripts subscripts);
  pm::Tree overwritten(std::span<const Overwrite> overwrites, std::size_t depth, bool allied,
                       pm::Context context);
  pm::Tree in_some_iteration(pm::Tree body, pm::Var local, bool allied, pm::Context context);

  const Reading* reading_;
  pm::Forest* forest_;
  Keys* keys_;
  std::vector<Site> sites_;
  std::vector<Rival> rivals_;
  pm::Tree read_facts_ = nullptr;
  std::int64_t steps_left_ = 0;
  std::int64_t steps_for_an_alliance_ = 0;
  std::uint32_t largest_ = 0;  ///< The size of the biggest tree that is reasoned about.
};

}  // namespace pmsc::supercompiler
