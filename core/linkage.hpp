#pragma once

// How a routine is tied to its callees. The model follows these links to find the footprint of each
// call. The interpreter and the compiler follow them to run the callees, and so judge that.

#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <vector>

namespace pmsc::core {

struct Routine;

/// What a name in a call stands for.
struct Target {
  enum class Kind : std::uint8_t {
    intrinsic,  ///< I/O, or a procedure of the language that the core has no operator for.
    unknown,
    defined,   ///< The routine in `file` whose `Routine::path` is `name`.
    dummy,     ///< The procedure that the caller, or its host, was given as `name`.
    presence,  ///< No procedure: the test whether the optional argument `name` was given.
  };
  Kind kind = Kind::intrinsic;
  std::string name;
  std::string file;
};

/// The procedures that one call names.
struct Link {
  struct Passed {
    int dummy = 0;  ///< Its place in the callee's `Routine::dummies`.
    Target procedure;
  };
  Target callee;
  std::vector<Passed> passed;
};

/// What the model has worked out about a callee, kept for its other callers. A copy starts empty.
struct Memo {
  Memo() = default;
  Memo(const Memo& /*other*/) {}
  // NOLINTNEXTLINE(bugprone-unhandled-self-assignment,cert-oop54-cpp): nothing is read.
  Memo& operator=(const Memo& /*other*/) {
    content.reset();
    return *this;
  }
  ~Memo() = default;

  mutable std::shared_ptr<const void> content;  ///< Its user has the lock for it.
};

/// A file for a compiler.
struct CompilationUnit {
  std::string path;
  std::optional<std::string> bytes;  ///< If set, they stand for the contents of `path`.
  std::vector<std::string> uses;     ///< The files of the modules that it uses, directly or not.
  /// What tells gfortran to read it in the form that pmsc found, such as `-ffixed-form`.
  std::vector<std::string> options;
};

/// Finds what the routines of one file refer to. It may be used from several threads at once.
class Linker {
 public:
  virtual ~Linker() = default;

  /// The routine of a `defined` target, which may be a refused one. It lives as long as the linker,
  /// and has no linker of its own: this one serves it too.
  [[nodiscard]] virtual const Routine& definition(const Target& target) const = 0;

  /// The files of the routine and of all that it may call, each after the files that it `uses`.
  [[nodiscard]] virtual std::vector<CompilationUnit> units(const Routine& routine) const = 0;
};

}  // namespace pmsc::core
