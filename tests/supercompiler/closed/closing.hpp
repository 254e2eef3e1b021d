#pragma once

#include <memory>
#include <string>

#include "pm/program.hpp"
#include "supercompiler/answer.hpp"

namespace pmsc::supercompiler {

/// The model of the first routine in a text, ready for questions about its reads.
class Closing {
 public:
  explicit Closing(const std::string& text, const pm::Options& options = {});
  static Closing of_file(const std::string& path);

  [[nodiscard]] pm::Graph& graph() const { return program_->graph; }

  /// For every instance of the read R`read`.
  Answer answer(int read, bool through_copies = false);

  /// That answer on one line. A search is `last [candidate; ...] else tree`.
  std::string text(int read, bool through_copies = false);

 private:
  std::unique_ptr<pm::Program> program_;
  std::unique_ptr<Supercompiler> supercompiler_;
};

}  // namespace pmsc::supercompiler
