#include "cli/layout.hpp"

#include <fmt/format.h>

#include <utility>

#include "report/picture/graphviz.hpp"

namespace pmsc::cli {

Layout text_layout() { return {.between = "\n", .headings = true}; }

Layout json_layout(const std::string& format, const std::string& key) {
  return {fmt::format("{{\"format\": \"{}\", \"{}\": [\n", format, key), ",\n", "\n]}\n"};
}

Layout layout_of(report::Format format, const std::string& kind) {
  report::Frame frame = report::frame_of(format, kind);
  return {.open = std::move(frame.open),
          .between = std::move(frame.between),
          .close = std::move(frame.close),
          .headings = format == report::Format::text,
          .convert = format == report::Format::svg ? report::dot_to_svg : nullptr};
}

}  // namespace pmsc::cli
