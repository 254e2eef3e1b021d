#include "cli/corpus.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <set>
#include <utility>

#include "cli/options.hpp"
#include "cli/progress.hpp"
#include "core/budget.hpp"
#include "parser/parser.hpp"
#include "query/spelling.hpp"
#include "query/subject.hpp"

namespace pmsc::cli {
namespace {

struct CorpusNames {
  std::set<std::string> routines;
  query::Settables settable;
  bool any_accepted = false;  ///< The variables of a refused routine are not all known.
};

/// A name that means nothing in any file is a slip, and would make the result misleading.
void require_known_names(const Arguments& arguments, const CorpusNames& all) {
  const std::string routine = query::squeezed(arguments.text("--routine"));
  if (!routine.empty() && !all.routines.empty() && !all.routines.contains(routine)) {
    usage_error(fmt::format("--routine names '{}', which is not in these files", routine),
                query::suggestion(routine, std::vector(all.routines.begin(), all.routines.end()),
                                  "routines"));
  }
  if (!all.any_accepted) return;
  query::check_names(all.settable, model_options(arguments), "in these files");
}

/// Throws the file's first fault, but sets `routines` to those that it does not touch. A file that
/// was only found in a folder may be empty, or be a piece that another includes.
void read_routines(const parser::Library& library, const std::string& file,
                   const std::optional<std::string>& bytes, bool named,
                   std::vector<core::Routine>& routines) {
  try {
    parser::FileContents contents = library.contents(file, bytes);
    routines = std::move(contents.routines);
    if (contents.fault && (named || !contents.empty)) throw core::Error(*contents.fault);
  } catch (const core::Error& error) {
    if (named || error.diagnostic().line == 0 || !library.is_included(file)) throw;
    routines.clear();
  }
}

}  // namespace

std::vector<core::Missing> visit_corpus(const Arguments& arguments, Console& console,
                                        const CorpusVisitor& visitor) {
  const auto& named = arguments.operands();
  const bool piped = named.empty() || named == std::vector<std::string>{"-"};
  const auto files = piped ? std::vector<std::string>{"-"} : parser::fortran_files(named);
  if (files.empty()) usage_error("there is no Fortran file in " + named.front());
  const auto bytes = piped ? std::optional(console.read("-")) : std::nullopt;
  auto searched = arguments.all("--library");
  if (!piped) searched.insert(searched.begin(), named.begin(), named.end());
  const parser::Library library(searched, read_options(arguments));

  const std::string only = query::squeezed(arguments.text("--routine"));
  const double seconds = timeout(arguments);
  const int threads = jobs(arguments);
  const bool by_file = std::cmp_greater_equal(files.size(), 2 * threads);
  Progress progress(console);
  CorpusNames all;
  run_in_order(files.size(), by_file ? threads : 1, [&](std::size_t index) -> Delivery {
    const std::string& file = files[index];
    std::vector<core::Routine> routines;
    std::vector<Delivery> deliveries;
    const bool asked = piped || std::ranges::count(named, file) > 0;
    try {
      const core::TimeLimit limit(seconds);
      read_routines(library, file, bytes, asked, routines);
    } catch (const std::exception&) {
      deliveries.push_back(visitor.unreadable(file, asked));
    }
    CorpusNames names;
    for (const auto& routine : routines) {
      names.routines.insert(routine.name);
      names.any_accepted = names.any_accepted || !routine.refusal;
      query::add_settables(names.settable, routine.variables);
    }
    std::erase_if(routines, [&](const auto& each) { return !only.empty() && each.name != only; });
    run_in_order(routines.size(), by_file ? 1 : threads, [&](std::size_t which) -> Delivery {
      const core::TimeLimit limit(seconds);
      return [&deliveries, delivery = visitor.routine(file, routines[which])] {
        deliveries.push_back(delivery);
      };
    });
    return [&, index, deliveries = std::move(deliveries), names = std::move(names)]() mutable {
      progress.hide();
      for (const Delivery& delivery : deliveries) delivery();
      all.routines.merge(names.routines);
      all.settable.merge(names.settable);
      all.any_accepted = all.any_accepted || names.any_accepted;
      progress.show(fmt::format("{} of {} files", index + 1, files.size()));
    };
  });
  progress.hide();
  require_known_names(arguments, all);
  return library.missing();
}

}  // namespace pmsc::cli
