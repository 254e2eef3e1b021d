#pragma once

#include <algorithm>
#include <cctype>
#include <cstdint>
#include <map>
#include <stdexcept>
#include <string>
#include <string_view>
#include <utility>

namespace pmsc::report {

/// Evaluates printed expressions and conditions as a person would read them: `*`, `/` and `mod`
/// from left to right, then a sign or a sum, then chains of comparisons, `and`, `or`.
class Reader {
 public:
  Reader(std::string text, std::map<std::string, std::int64_t> values)
      : text_(std::move(text)), values_(std::move(values)) {}

  std::int64_t value() {
    const std::int64_t result = any();
    if (at_ != text_.size()) throw std::invalid_argument("cannot read: " + text_);
    return result;
  }

 private:
  bool take(std::string_view word) {
    if (text_.compare(at_, word.size(), word) != 0) return false;
    at_ += word.size();
    return true;
  }

  std::int64_t any() {
    std::int64_t result = all();
    while (take(" or ")) result |= all();
    return result;
  }

  std::int64_t all() {
    std::int64_t result = chain();
    while (take(" and ")) result &= chain();
    return result;
  }

  std::int64_t chain() {
    std::int64_t left = sum();
    std::int64_t result = left;
    for (bool first = true;; first = false) {
      const std::size_t start = at_;
      if (!(take(" < ") || take(" <= ") || take(" > ") || take(" >= ") || take(" = ") ||
            take(" /= ")))
        return result;
      const std::string sign = text_.substr(start, at_ - start);
      const std::int64_t right = sum();
      const char relation = left < right ? '<' : left > right ? '>' : '=';
      const bool holds =
          sign == " /= " ? relation != '=' : sign.find(relation) != std::string::npos;
      result = static_cast<std::int64_t>((first || result != 0) && holds);
      left = right;
    }
  }

  std::int64_t sum() {
    std::int64_t result = take("-") ? -product() : product();
    while (true) {
      if (take(" + ")) {
        result += product();
      } else if (take(" - ")) {
        result -= product();
      } else {
        return result;
      }
    }
  }

  std::int64_t product() {
    std::int64_t result = primary();
    while (true) {
      if (take("*")) {
        result *= primary();
        continue;
      }
      const bool quotient = take("/");
      if (!quotient && !take(" mod ")) return result;
      const std::int64_t divisor = primary();
      const std::int64_t rest = ((result % divisor) + divisor) % divisor;
      result = quotient ? (result - rest) / divisor : rest;
    }
  }

  std::int64_t primary() {
    const std::size_t start = at_;
    while (at_ < text_.size() && std::isalnum(static_cast<unsigned char>(text_[at_])) != 0) ++at_;
    const std::string word = text_.substr(start, at_ - start);
    if (!take("(")) return values_.contains(word) ? values_.at(word) : std::stoll(word);
    std::int64_t result = any();
    while (take(", ")) result = word == "min" ? std::min(result, any()) : std::max(result, any());
    if (!take(")")) throw std::invalid_argument("cannot read: " + text_);
    return result;
  }

  std::string text_;
  std::map<std::string, std::int64_t> values_;
  std::size_t at_ = 0;
};

}  // namespace pmsc::report
