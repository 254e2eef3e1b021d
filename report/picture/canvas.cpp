#include "report/picture/canvas.hpp"

#include <fmt/format.h>

#include <cmath>

#include "report/format/html.hpp"

namespace pmsc::report {
namespace {

std::string tooltip_of(std::string_view text) {
  return text.empty() ? "" : "<title>" + html_text(text) + "</title>";
}

Spot towards(Spot from, Spot to, double distance) {
  const double part = distance / std::hypot(to.x - from.x, to.y - from.y);
  return {from.x + (part * (to.x - from.x)), from.y + (part * (to.y - from.y))};
}

}  // namespace

void Canvas::text(Spot at, std::string_view text, const char* anchor, const char* style) {
  body_ +=
      fmt::format("<text x=\"{:.1f}\" y=\"{:.1f}\" text-anchor=\"{}\" class=\"{}\">{}</text>\n",
                  at.x, at.y, anchor, style, html_text(text));
}

void Canvas::circle(Spot at, double radius, const std::string& style, std::string_view tooltip) {
  body_ += fmt::format("<circle cx=\"{:.1f}\" cy=\"{:.1f}\" r=\"{}\" class=\"{}\">{}</circle>\n",
                       at.x, at.y, radius, style, tooltip_of(tooltip));
}

void Canvas::box(Spot corner, Spot size, const char* style, std::string_view tooltip) {
  body_ += fmt::format(
      "<rect x=\"{:.1f}\" y=\"{:.1f}\" width=\"{:.2f}\" height=\"{:.1f}\" class=\"{}\">{}</rect>\n",
      corner.x, corner.y, size.x, size.y, style, tooltip_of(tooltip));
}

void Canvas::arrow(Spot from, Spot to, double bend, const std::string& style) {
  constexpr double rim = 6.5;
  constexpr double head = 7;
  constexpr double spread = 0.4;
  const Spot control{((from.x + to.x) / 2) + (bend * (to.y - from.y)),
                     ((from.y + to.y) / 2) - (bend * (to.x - from.x))};
  const Spot start = towards(from, control, rim - 1);
  const Spot tip = towards(to, control, rim);
  const Spot neck = towards(to, control, rim + head);
  const Spot wing{spread * (tip.y - neck.y), spread * (neck.x - tip.x)};
  body_ +=
      fmt::format(R"(<g class="arrow {}"><path d="M{:.1f} {:.1f}Q{:.1f} {:.1f} {:.1f} {:.1f}"/>)"
                  R"(<polygon points="{:.1f},{:.1f} {:.1f},{:.1f} {:.1f},{:.1f}"/></g>)"
                  "\n",
                  style, start.x, start.y, control.x, control.y, neck.x, neck.y, tip.x, tip.y,
                  neck.x + wing.x, neck.y + wing.y, neck.x - wing.x, neck.y - wing.y);
}

std::string Canvas::svg(Spot size, std::string_view description) const {
  return fmt::format(
      "<svg class=\"plot\" role=\"img\" aria-label=\"{2}\" width=\"{0:.0f}\" height=\"{1:.0f}\" "
      "viewBox=\"0 0 {0:.0f} {1:.0f}\">\n{3}</svg>\n",
      size.x, size.y, html_text(description), body_);
}

}  // namespace pmsc::report
