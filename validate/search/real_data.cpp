#include "validate/search/real_data.hpp"

#include <algorithm>
#include <array>
#include <utility>

#include "core/budget.hpp"
#include "core/values/hash.hpp"
#include "core/values/layout.hpp"
#include "core/values/operations.hpp"
#include "validate/tuning.hpp"

namespace pmsc::validate {
namespace {

using core::Category;

struct TooManyCells {};

class RealDataMaker {
 public:
  RealDataMaker(const core::Data& hashed, const core::Routine& routine, const Survey& survey)
      : hashed_(hashed), variables_(routine.variables), survey_(survey) {
    for (const core::Variable& variable : variables_) {
      const std::string& name = variable.name;
      if (is_leading_dimension(name) || is_workspace_size(name)) continue;
      const std::int64_t size = integer_of(variable).value_or(0);
      // A large integer is more likely a limit or a code than a size.
      if (size > -20 && size < 20) largest_ = std::max({largest_, size, -size});
    }
  }

  /// Room for a matrix, or a vector with a stride; and for a workspace, what its size promises.
  [[nodiscard]] std::int64_t extent(const core::Variable& array) const {
    if (array.dimensions.size() > 1) return (2 * largest_) + 1;
    const std::int64_t square = (largest_ + 1) * (largest_ + 1);
    if (array.name.find("work") == std::string::npos) return square;
    const auto size = std::ranges::find(variables_, "l" + array.name, &core::Variable::name);
    const auto promised = size == variables_.end() ? std::nullopt : integer_of(*size);
    return promised ? std::max(*promised, square) : 6 * square;
  }

  std::vector<core::Value> values(const core::Variable& variable, const core::Array& shape) {
    const auto id = static_cast<std::size_t>(&variable - variables_.data());
    const std::int64_t cells = core::count_cells(shape.extent);
    if (cells > tuning::cells_of_a_real_run - cells_) throw TooManyCells{};
    cells_ += cells;
    const bool fixed = variable.storage == core::Storage::saved;
    if (!fixed && !hashed_.variables[id].values.empty()) return hashed_.variables[id].values;
    if (holds_of(variable) != core::Holds::values && variable.initial.empty()) {
      return std::vector(static_cast<std::size_t>(cells),
                         core::usual_value(variable).value_or(largest_));
    }
    std::vector<core::Value> contents;
    contents.reserve(static_cast<std::size_t>(cells));
    for (std::int64_t offset = 0; offset < cells; ++offset) {
      const auto initial = core::initial_value(variable, static_cast<std::size_t>(offset));
      if (fixed && !initial && !hashed_.variables[id].values.empty())
        return hashed_.variables[id].values;
      contents.push_back(initial ? *initial : drawn(id, shape, offset));
    }
    return contents;
  }

 private:
  [[nodiscard]] std::optional<std::int64_t> integer_of(const core::Variable& variable) const {
    if (!is_integer_scalar(variable) || !comes_from_outside(variable)) return std::nullopt;
    return std::get<std::int64_t>(hashed_.variables[&variable - variables_.data()].values.front());
  }

  /// The seed picks one of eight styles for the whole variable.
  [[nodiscard]] core::Value drawn(std::size_t id, const core::Array& shape,
                                  std::int64_t offset) const {
    const core::Type type = variables_[id].type;
    const std::uint64_t seed = hashed_.variable_seeds[id];
    const std::uint64_t style = seed % 8;
    const std::uint64_t hash = core::mix(seed, static_cast<std::uint64_t>(offset));
    if (type.category == Category::character) return text(id, hash);
    // A list of pivots that swaps nothing suits any size.
    if (type.category == Category::integer && style < 4) return type.kind < 4 ? 1 : offset + 1;
    if (type.category == Category::integer || type.category == Category::logical) {
      return core::random_value(hash, type, style < 6 ? 2 : largest_);
    }
    const bool diagonal = shape.extent.size() == 2 && offset % (shape.extent[0] + 1) == 0;
    std::complex<double> value(number(hash), number(hash >> 32U));
    if (shape.extent.empty() && style < 2) value = static_cast<double>(style);
    if (style == 0 && hash % 3 == 0) value = 0;
    // Factorisations need a matrix to be definite, and many vectors must be positive.
    if (style > 3) value.real(std::abs(value.real()));
    if (style > 3 && diagonal) value = value.real() + (4.0 * static_cast<double>(largest_));
    const auto rounded = [&](double part) { return core::round_to_kind(part, type.kind); };
    if (type.category == Category::real) return rounded(value.real());
    return std::complex<double>(rounded(value.real()), rounded(value.imag()));
  }

  /// From -2 to 2, and fine enough that two cells seldom have one value.
  static double number(std::uint64_t hash) {
    return (static_cast<double>(hash % 400'000) - 199'999.5) / 100'000;
  }

  /// One of the texts that the routine compares the variable with, else a usual flag.
  [[nodiscard]] core::Value text(std::size_t id, std::uint64_t hash) const {
    const auto known = survey_.texts.find(static_cast<core::VariableId>(id));
    const std::array<core::Value, 1> chosen{
        known != survey_.texts.end() && (hash >> 40U) % 8 != 0
            ? known->second[hash % known->second.size()]
            : std::make_shared<const std::string>(1, "NLUNLURTCV"[hash % 10])};
    return core::apply_to_characters(core::Op::convert, variables_[id].type, chosen);
  }

  const core::Data& hashed_;
  const std::vector<core::Variable>& variables_;
  const Survey& survey_;
  std::int64_t largest_ = 3;
  std::int64_t cells_ = 0;
};

}  // namespace

bool is_leading_dimension(const std::string& name) { return name.starts_with("ld"); }

bool is_workspace_size(const std::string& name) {
  return name.starts_with('l') && !is_leading_dimension(name) &&
         name.find('w') != std::string::npos;
}

std::optional<core::Data> real_data_like(const core::Data& hashed, const core::Routine& routine,
                                         const Survey& survey, const core::Settings& settings) {
  RealDataMaker maker(hashed, routine, survey);
  try {
    core::Data data = core::lay_out(
        routine.variables,
        {[&](const core::Variable& array, auto /*before*/) { return maker.extent(array); },
         [&](const core::Variable& variable, const core::Array& shape) {
           const auto setting = core::setting_for(variable, settings);
           return setting ? std::vector{*setting} : maker.values(variable, shape);
         }});
    data.stand_ins = true;
    return data;
  } catch (const TooManyCells&) {
    return std::nullopt;
  } catch (const core::Error&) {
    core::check_budget_now();
    return std::nullopt;
  }
}

}  // namespace pmsc::validate
