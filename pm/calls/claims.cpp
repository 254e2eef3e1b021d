#include "pm/calls/claims.hpp"

#include "pm/tree/evaluate.hpp"

namespace pmsc::pm::calls {
namespace {

bool claims_nothing(const SiteClaims& site) {
  return site.arguments.empty() && site.least == nullptr && site.greatest == nullptr;
}

class ClaimsAtCall : public core::CallFootprint {
 public:
  ClaimsAtCall(const SiteClaims& site, const core::Data& data, core::Cell iteration,
               core::Cell operands)
      : site_(site),
        iteration_(iteration.begin(), iteration.end()),
        operands_(operands.begin(), operands.end()) {
    parameters_.reserve(data.variables.size());
    for (const core::Array& variable : data.variables) {
      const auto* value =
          variable.values.empty() ? nullptr : std::get_if<std::int64_t>(&variable.values.front());
      parameters_.push_back(value == nullptr ? 0 : *value);
    }
  }

  [[nodiscard]] bool covers(int argument) const override {
    return site_.arguments.contains(argument);
  }

  [[nodiscard]] bool allows(int argument, Access access, core::Cell cell) const override {
    Point indices = iteration_;
    indices.insert(indices.end(), cell.begin(), cell.end());
    return !is_none(descend(site_.arguments.at(argument)[access],
                            {parameters_, view(indices), view(operands_)}));
  }

  [[nodiscard]] Results results() const override {
    return {bound(site_.least), bound(site_.greatest)};
  }

 private:
  [[nodiscard]] std::optional<std::int64_t> bound(Tree value) const {
    if (value == nullptr) return std::nullopt;
    const Valuation valuation{parameters_, view(iteration_), view(operands_)};
    const Tree leaf = descend(value, valuation);
    if (is_none(leaf)) return std::nullopt;
    const Integer number = evaluate(leaf->args.front(), valuation).value();
    return number.fits() ? std::optional(number.to_int64()) : std::nullopt;
  }

  const SiteClaims& site_;
  std::vector<std::int64_t> parameters_;
  Point iteration_;
  Point operands_;
};

}  // namespace

std::span<const core::Expr* const> Claims::operands(int site) const {
  const auto found = sites_.find(site);
  if (found == sites_.end() || claims_nothing(found->second)) return {};
  return found->second.operands;
}

std::shared_ptr<const core::CallFootprint> Claims::at(const core::Data& data,
                                                      core::CallInstance call,
                                                      core::Cell operands) const {
  const auto found = sites_.find(call.site);
  if (found == sites_.end() || claims_nothing(found->second)) return nullptr;
  return std::make_shared<ClaimsAtCall>(found->second, data, call.iteration, operands);
}

}  // namespace pmsc::pm::calls
