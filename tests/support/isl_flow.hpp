#pragma once

#include <memory>
#include <string>

#include "pm/program.hpp"

namespace pmsc::pm {

/// isl's own dataflow analysis of a lowered program: the peer that pmsc is measured against.
///
/// isl gets what a compiler would give it: exact access relations and a schedule tree. It knows no
/// predicates, so a guarded write is a may-write and a guarded read is taken to run.
class IslFlow {
 public:
  /// Prepares the input. The program comes from `build_model`, and must outlive this. Throws
  /// `core::Error` unless its graph `is_static`.
  explicit IslFlow(Program& program);
  ~IslFlow();
  IslFlow(const IslFlow&) = delete;
  IslFlow& operator=(const IslFlow&) = delete;

  /// One call of `isl_union_access_info_compute_flow`, and nothing else.
  void compute();

  /// Has the program no guarded access? Only then is isl's answer exact.
  [[nodiscard]] bool is_affine() const;

  // These need `compute` first.

  /// The possible sources of the numbered reads, like `{ R1[i] -> S2[k] : ...; R2[i] -> x_in[i] }`.
  [[nodiscard]] std::string relation() const;

  /// For an affine program, the reads whose sources in the S-graph differ from isl's, with both
  /// relations; empty if there are none.
  [[nodiscard]] std::string differences() const;

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace pmsc::pm
