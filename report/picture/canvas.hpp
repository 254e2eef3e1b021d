#pragma once

#include <string>
#include <string_view>

namespace pmsc::report {

struct Spot {
  double x = 0;
  double y = 0;
};

/// An SVG picture for the HTML report, whose style sheet gives the classes their look.
class Canvas {
 public:
  /// `anchor` is `start`, `middle` or `end`.
  void text(Spot at, std::string_view text, const char* anchor, const char* style = "tick");
  void circle(Spot at, double radius, const std::string& style, std::string_view tooltip = {});
  void box(Spot corner, Spot size, const char* style, std::string_view tooltip = {});
  /// Between the rims of two dots. It bends to its left by that part of its length.
  void arrow(Spot from, Spot to, double bend, const std::string& style);

  [[nodiscard]] std::string svg(Spot size, std::string_view description) const;

 private:
  std::string body_;
};

}  // namespace pmsc::report
