#pragma once

// The pmsc library: load Fortran routines, ask which write a read sees, and walk, evaluate, print
// and check the answers. Routines and answers are cheap to copy, keep alive all that they need,
// and may be used from several threads.

#include <cstddef>
#include <cstdint>
#include <map>
#include <memory>
#include <optional>
#include <stdexcept>
#include <string>
#include <vector>

namespace pmsc {

/// Such as "0.1.0".
std::string version();

/// Lines and columns count from 1; 0 and the empty name stand for "unknown".
struct Location {
  std::string file;
  int line = 0;
  int column = 0;
};

/// A fault of the input, or a limit. `what()` is the whole message, as the program prints it.
class Error : public std::runtime_error {
 public:
  enum class Kind : std::uint8_t { invalid, unsupported, limit };

  Error(Kind kind, Location location, const std::string& message);
  [[nodiscard]] Kind kind() const { return kind_; }
  [[nodiscard]] const Location& location() const { return location_; }

 private:
  Kind kind_;
  Location location_;
};

/// The sum of `constant` and of each variable times its factor.
struct Affine {
  std::map<std::string, std::int64_t> factors;
  std::int64_t constant = 0;
};

/// One step of a source function. The members that its kind does not name are empty.
struct Vertex {
  enum class Kind : std::uint8_t {
    if_zero,       ///< Go to `then` if `expression` is 0, else to `otherwise`.
    if_positive,   ///< Likewise, if `expression` is greater than 0.
    if_predicate,  ///< Likewise, if the run found predicate `name` true at iteration `args`.
    /// Bind `binds[0]` and `binds[1]` to the quotient, rounded down, and the remainder of
    /// `expression` by `divisor`; go to `then`.
    divide,
    let,        ///< Bind `binds[0]` to run-time integer `name` at iteration `args`; go to `then`.
    call,       ///< Continue in function `name`, with `args` for its variables.
    write,      ///< The source is write `name` at iteration `args`.
    input,      ///< The source is cell `args` of variable `name`, as it was on entry.
    undefined,  ///< The cell was never written.
    none,       ///< The read does not take place.
    cut,        ///< An unfolding stopped here, at node `name` and `args`.
  };

  Kind kind = Kind::none;
  std::string name;
  int line = 0;      ///< Of a predicate, a run-time integer or a write.
  std::string text;  ///< Of a predicate or a run-time integer, as in the program.
  std::vector<Affine> args;
  Affine expression;
  std::int64_t divisor = 0;
  std::vector<std::string> binds;
  std::size_t then = 0;  ///< An index into `SourceGraph::vertices`, as is `otherwise`.
  std::size_t otherwise = 0;
};

/// Its vertices see its own variables, those bound on the way, and the graph's parameters.
struct Function {
  std::vector<std::string> variables;
  std::size_t root = 0;
};

/// A source function as trees that may call each other.
struct SourceGraph {
  std::vector<std::string> parameters;
  Function main;  ///< Its variables are those of the read.
  std::map<std::string, Function> functions;
  std::vector<Vertex> vertices;
};

struct Read {
  std::string id;    ///< `R1`; for a cell at some place, the query.
  std::string text;  ///< `a(j-1)`.
  Location location;
  /// Those of the enclosing loops, outermost first, then the query's own symbols.
  std::vector<std::string> variables;
};

/// What one instance of a read saw in one run.
struct Source {
  Vertex::Kind kind = Vertex::Kind::none;  ///< `write`, `input`, `undefined`, `none` or `cut`.
  std::string name;                        ///< As for a vertex of that kind.
  int line = 0;
  std::vector<std::int64_t> at;  ///< The write's iteration, or the input's cell.
  bool operator==(const Source&) const = default;
};

enum class Format : std::uint8_t { text, json, markdown, latex, dot, isl };

/// The source function of one read.
class Answer {
 public:
  [[nodiscard]] Read read() const;

  /// The answer as a value to walk; for a closed form, its folded graph. Throws a `limit` error if
  /// a number in it does not fit in 64 bits.
  [[nodiscard]] SourceGraph graph() const;

  /// The source in the run on `data`, which is JSON as for `--data`. `at` has a value for each of
  /// the read's variables. Calls in a row with the same data share one run.
  [[nodiscard]] Source evaluate(const std::string& data, const std::vector<std::int64_t>& at) const;

  /// What `pmsc source --format` prints for it.
  [[nodiscard]] std::string print(Format format = Format::text) const;

  struct State;
  explicit Answer(std::shared_ptr<State> state);

 private:
  std::shared_ptr<State> state_;
};

/// The options of `pmsc source`.
struct Request {
  enum class Form : std::uint8_t { closed, folded, tree };
  Form form = Form::closed;
  int depth = 3;  ///< Of a tree.
  bool through_copies = false;
};

/// The result of `pmsc check` for one routine.
struct Verdict {
  enum class Status : std::uint8_t { exact, opaque, refused, limit, mismatch };
  Status status = Status::exact;
  int reads = 0;
  int reads_exercised = 0;
  std::string reason;  ///< Empty if it is exact.
};

class Routine {
 public:
  [[nodiscard]] std::string name() const;
  [[nodiscard]] Location location() const;

  /// An answer for each read that the query means, such as `R1(i)` or `a(k)@end`; for every read
  /// if it is empty. Throws an `unsupported` error if pmsc cannot model the routine.
  [[nodiscard]] std::vector<Answer> ask(const std::string& query = {},
                                        const Request& request = {}) const;

  /// Holds the model to the traces of concrete runs.
  [[nodiscard]] Verdict check(std::uint64_t seed = 1) const;

  struct State;
  explicit Routine(std::shared_ptr<State> state);

 private:
  std::shared_ptr<State> state_;
};

/// The common options of the command line.
struct Options {
  enum class SourceForm : std::uint8_t { automatic, fixed, free };
  SourceForm source_form = SourceForm::automatic;
  std::vector<std::string> include_dirs;         ///< `-I`.
  std::vector<std::string> defines;              ///< `-D`.
  std::vector<std::string> libraries;            ///< `--library`.
  std::string routine;                           ///< `--routine`; empty for all.
  std::map<std::string, std::int64_t> settings;  ///< `--set`.
  std::vector<std::string> assumptions;          ///< `--assume`.
  double timeout = 60;                           ///< In seconds, for each call of the library.
  /// If given, it stands for the contents of the file, whose name then need not exist.
  std::optional<std::string> text;
  // The initialisers spare a warning to programs that list only the members above.
  // NOLINTBEGIN(readability-redundant-member-init)
  std::map<std::string, bool> logical_settings = {};           ///< `--set upper=true`.
  std::map<std::string, std::string> character_settings = {};  ///< `--set uplo=U`, with no quotes.
  /// `--inline`: the callees to inline, or an empty list for all.
  std::optional<std::vector<std::string>> inlined = {};
  // NOLINTEND(readability-redundant-member-init)
};

/// The routines of a Fortran or model file, in source order. There is at least one.
std::vector<Routine> load(const std::string& path, const Options& options = {});

}  // namespace pmsc
