#include "report/picture/plots.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "report/picture/canvas.hpp"

namespace pmsc::report {
namespace {

using validate::Coordinates;

constexpr double pitch = 40;  ///< Between two neighbouring instances.
constexpr double dot_radius = 5;
constexpr double plot_width = 640;
constexpr double letter_width = 7;

/// The values that occur, evenly spaced: so strides and huge values take no room.
template <typename Value>
class Axis {
 public:
  void add(const Value& value) {
    if (std::ranges::count(values_, value) == 0) values_.push_back(value);
  }
  void sort() { std::ranges::sort(values_, std::less<>()); }
  [[nodiscard]] const std::vector<Value>& values() const { return values_; }
  [[nodiscard]] double size() const { return static_cast<double>(values_.size()); }
  [[nodiscard]] double place(const Value& value) const {
    return static_cast<double>(std::ranges::find(values_, value) - values_.begin());
  }

 private:
  std::vector<Value> values_;
};

class IterationPlot {
 public:
  IterationPlot(const std::string& read, const std::vector<std::string>& vars,
                const std::vector<query::Sighting>& sightings)
      : read_(&read), vars_(&vars), sightings_(&sightings) {
    for (const query::Sighting& sighting : sightings) origins_.add(sighting.origin);
    origins_.sort();
  }

  std::string lanes() {
    double left = static_cast<double>(read_->size());
    for (const query::Sighting& sighting : *sightings_) {
      columns_.add(sighting.at.back());
      if (sighting.from.size() == 1) columns_.add(sighting.from.back());
      left = std::max(left, static_cast<double>(sighting.origin.size()));
    }
    columns_.sort();
    left = (left * letter_width) + 16;
    constexpr double lane = 52;
    const double bottom = 16 + (lane * origins_.size());
    const auto x = [&](std::int64_t value) { return left + (pitch * (1 + columns_.place(value))); };
    for (const std::string& origin : origins_.values()) {
      canvas_.text({left - 12, 20 + (lane * origins_.place(origin))}, origin, "end", "label");
    }
    canvas_.text({left - 12, bottom + 4}, *read_, "end", "label");
    canvas_.text({left - 12, bottom + 24}, vars_->back(), "end", "axis");
    for (const auto value : columns_.values())
      canvas_.text({x(value), bottom + 24}, std::to_string(value), "middle");
    for (const query::Sighting& sighting : *sightings_) {
      const Spot to{x(sighting.at.back()), bottom};
      // A source outside any loop stands before the first iteration; one in more, over its reader.
      Spot from{sighting.from.empty() ? left + 4 : to.x,
                16 + (lane * origins_.place(sighting.origin))};
      if (sighting.from.size() == 1) from.x = x(sighting.from.back());
      canvas_.circle(from, dot_radius - 1, "origin " + colour(sighting), sighting.source);
      canvas_.arrow(from, to, 0, colour(sighting));
      draw_instance(sighting, to);
    }
    return canvas_.svg({left + (pitch * (columns_.size() + 0.6)), bottom + 32}, description());
  }

  std::string grids() {
    for (const query::Sighting& sighting : *sightings_) {
      add_point(sighting.at);
      if (on_grid(sighting)) add_point(sighting.from);
    }
    columns_.sort();
    rows_.sort();
    for (const Coordinates& outer : panels_.values()) draw_panel(outer);
    for (const query::Sighting& sighting : *sightings_) {
      const Spot to = spot(sighting.at);
      if (!on_grid(sighting)) {
        canvas_.arrow({to.x - 21, to.y + 11}, to, 0, colour(sighting));
      } else if (sighting.from == sighting.at) {
        canvas_.circle(to, dot_radius + 4, "origin " + colour(sighting));
      } else {
        const Spot from = spot(sighting.from);
        const double length = std::hypot(from.x - to.x, from.y - to.y);
        canvas_.circle(from, dot_radius - 1, "origin " + colour(sighting), sighting.source);
        canvas_.arrow(from, to, length < 1.5 * pitch ? 0 : std::min(0.22, 0.7 * pitch / length),
                      colour(sighting));
      }
    }
    for (const query::Sighting& sighting : *sightings_) draw_instance(sighting, spot(sighting.at));
    const double bottom = panel_size().y * std::ceil(panels_.size() / panels_in_row());
    const double width = std::max(panel_size().x * panels_in_row(), 180.0);
    return canvas_.svg({width, draw_key(bottom, width)}, description());
  }

 private:
  [[nodiscard]] std::string description() const {
    return fmt::format("The instances of {} in a sample run, with an arrow from each one's source",
                       *read_);
  }

  [[nodiscard]] std::string colour(const query::Sighting& sighting) const {
    return colour(sighting.origin);
  }
  [[nodiscard]] std::string colour(const std::string& origin) const {
    constexpr int colours = 6;
    return fmt::format("c{}", static_cast<int>(origins_.place(origin)) % colours);
  }

  void draw_instance(const query::Sighting& sighting, Spot at) {
    canvas_.circle(
        at, dot_radius, "instance " + colour(sighting),
        fmt::format("{}({}) sees {}", *read_, fmt::join(sighting.at, ", "), sighting.source));
  }

  static bool on_grid(const query::Sighting& sighting) {
    return sighting.written && sighting.from.size() == sighting.at.size();
  }
  static Coordinates outer_part(const Coordinates& point) {
    return {point.begin(), point.end() - 2};
  }

  void add_point(const Coordinates& point) {
    panels_.add(outer_part(point));
    rows_.add(point[point.size() - 2]);
    columns_.add(point.back());
  }

  [[nodiscard]] double panel_top() const { return vars_->size() > 2 ? 56 : 40; }
  [[nodiscard]] Spot panel_size() const {
    return {(pitch * columns_.size()) + 48, (pitch * rows_.size()) + panel_top() - 8};
  }
  [[nodiscard]] double panels_in_row() const {
    return std::clamp(std::floor(plot_width / panel_size().x), 1.0, panels_.size());
  }

  /// Where a panel's first row and column meet.
  [[nodiscard]] Spot corner(const Coordinates& outer) const {
    const double place = panels_.place(outer);
    return {(panel_size().x * std::fmod(place, panels_in_row())) + 64,
            (panel_size().y * std::floor(place / panels_in_row())) + panel_top()};
  }

  [[nodiscard]] Spot spot(const Coordinates& point) const {
    const Spot first = corner(outer_part(point));
    return {first.x + (pitch * columns_.place(point.back())),
            first.y + (pitch * rows_.place(point[point.size() - 2]))};
  }

  void draw_panel(const Coordinates& outer) {
    const Spot first = corner(outer);
    canvas_.box({first.x - 18, first.y - 18},
                {(pitch * columns_.size()) - 4, (pitch * rows_.size()) - 4}, "panel");
    std::vector<std::string> fixed;
    for (std::size_t n = 0; n < outer.size(); ++n)
      fixed.push_back(fmt::format("{} = {}", (*vars_)[n], outer[n]));
    canvas_.text({first.x - 18, first.y - 42}, fmt::format("{}", fmt::join(fixed, ", ")), "start",
                 "label");
    // The first tick of each axis names its variable.
    const auto tick = [](const Axis<std::int64_t>& axis, std::int64_t value,
                         const std::string& var) {
      return axis.place(value) == 0 ? fmt::format("{}={}", var, value) : std::to_string(value);
    };
    for (const auto value : columns_.values()) {
      canvas_.text({first.x + (pitch * columns_.place(value)), first.y - 24},
                   tick(columns_, value, vars_->back()), "middle");
    }
    for (const auto value : rows_.values()) {
      canvas_.text({first.x - 23, first.y + 4 + (pitch * rows_.place(value))},
                   tick(rows_, value, (*vars_)[outer.size()]), "end");
    }
  }

  /// Returns where it ends.
  double draw_key(double top, double width) {
    constexpr double indent = 52;
    Spot at{indent, top + 4};
    for (const std::string& origin : origins_.values()) {
      const double length = 28 + (letter_width * static_cast<double>(origin.size()));
      if (at.x > indent && at.x + length > width) at = {indent, at.y + 18};
      canvas_.circle(at, dot_radius, "key " + colour(origin));
      canvas_.text({at.x + 10, at.y + 4}, origin, "start", "label");
      at.x += length;
    }
    return at.y + 12;
  }

  const std::string* read_;
  const std::vector<std::string>* vars_;
  const std::vector<query::Sighting>* sightings_;
  Axis<std::string> origins_;
  Axis<std::int64_t> columns_;
  Axis<std::int64_t> rows_;
  Axis<Coordinates> panels_;
  Canvas canvas_;
};

}  // namespace

std::string iteration_plot(const std::string& read, const std::vector<std::string>& vars,
                           const std::vector<query::Sighting>& sightings) {
  IterationPlot plot(read, vars, sightings);
  return vars.size() == 1 ? plot.lanes() : plot.grids();
}

std::string profile_plot(const sre::Profile& profile) {
  constexpr Spot corner{56, 12};
  constexpr Spot area{460, 110};
  Canvas canvas;
  canvas.box(corner, area, "panel");
  std::uint64_t highest = 1;
  for (const std::uint64_t width : profile.widths) highest = std::max(highest, width);
  const double step = area.x / static_cast<double>(std::max<std::size_t>(profile.widths.size(), 1));
  for (std::size_t n = 0; n < profile.widths.size(); ++n) {
    const double height =
        area.y * static_cast<double>(profile.widths[n]) / static_cast<double>(highest);
    canvas.box({corner.x + (step * static_cast<double>(n)), corner.y + area.y - height},
               {step > 4 ? step - 1 : step, height}, "bar",
               fmt::format("step {}: {} firings", (n * profile.bucket) + 1, profile.widths[n]));
  }
  const double bottom = corner.y + area.y;
  canvas.text({corner.x - 6, corner.y + 8}, std::to_string(highest / profile.bucket), "end");
  canvas.text({corner.x - 6, corner.y + (area.y / 2) + 4}, "firings", "end", "axis");
  canvas.text({corner.x - 6, bottom}, "0", "end");
  canvas.text({corner.x, bottom + 16}, "1", "start");
  canvas.text({corner.x + (area.x / 2), bottom + 16}, "parallel step", "middle", "axis");
  canvas.text({corner.x + area.x, bottom + 16}, std::to_string(profile.parallel_steps), "end");
  return canvas.svg({corner.x + area.x + 8, bottom + 24},
                    "The number of firings in each parallel step");
}

}  // namespace pmsc::report
