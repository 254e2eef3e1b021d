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
/// An instance *survives* if, for some outcomes of the predicates, it runs, the read runs, and no
/// write to the cell runs between them. Take this nest, and the read at (i, j):
///
///     do i = 1, n
///       if (c(i) > 0) then; s = 1; else; s = 2; end if   ! S1 if P1(i), else S2
///       do j = 1, n
///         if (d(i, j) > 1) s = 3                          ! S3 if P2(i, j)
///         y = s
///
///   1. Each write is a *rival*: it may overwrite the others. S3 is dropped as one, since it needs
///      P2 to be true and no write makes up for P2 being false. It is never certain to run.
///   2. Rivals whose guards share a predicate form an *alliance*, here S1 and S2. Neither is
///      certain to run, but in each iteration one of them is.
///   3. S3(k, l) comes before the read if `k < i`, or `k = i` and `l <= j`. The alliance
///      overwrites it if some iteration m has `k < m <= i` and `P1(m) or not P1(m)`. This is
///      worked out from the innermost loop outwards: "for all outcomes" of the predicates of one
///      iteration, then "for some iteration". It gives `k < i`.
///   4. So S3(k, l) survives for `k = i` and `1 <= l <= j`. Likewise S1(k) and S2(k) survive for
///      `k = i`, and the value on entry never does.
///
/// Where a step is too much work, the overwrite counts as uncertain. So no instance that survives
/// is ever missed.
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

  /// Was some overwrite too much work to reason about? Then the sets so far may be too large.
  [[nodiscard]] bool gave_up() const { return gave_up_; }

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
  bool is_small(std::uint32_t size);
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
  bool gave_up_ = false;
  std::int64_t steps_left_ = 0;
  std::int64_t steps_for_an_alliance_ = 0;
  std::uint32_t largest_ = 0;  ///< The size of the biggest tree that is reasoned about.
};

}  // namespace pmsc::supercompiler
