#include "cli/validation.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <vector>

#include "cli/options.hpp"
#include "query/spelling.hpp"

namespace pmsc::cli {

std::size_t choice_in(const std::string& option, const std::string& item,
                      std::span<const std::string_view> names) {
  const auto found = std::ranges::find(names, item);
  if (found != names.end()) return found - names.begin();
  const std::vector<std::string> known(names.begin(), names.end());
  usage_error(fmt::format("{} cannot have '{}'", option, item),
              query::suggestion(item, known, "choices"));
}

Option forms_option() {
  return {.name = "--forms",
          .value = "LIST",
          .help = fmt::format("Check only these, and the equations in any case: {}",
                              fmt::join(validate::form_names, ", ")),
          .repeatable = true};
}

validate::Forms chosen_forms(const Arguments& arguments) {
  if (!arguments.has("--forms")) return validate::all_forms();
  validate::Forms forms{validate::Form::sre};
  for (const std::string& item : list_items(arguments, "--forms")) {
    forms.insert(static_cast<validate::Form>(choice_in("--forms", item, validate::form_names)));
  }
  return forms;
}

}  // namespace pmsc::cli
