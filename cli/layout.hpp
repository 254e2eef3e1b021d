#pragma once

#include <string>
#include <utility>

#include "cli/driver.hpp"
#include "report/format/formats.hpp"
#include "report/picture/graphviz.hpp"

namespace pmsc::cli {

/// The layout of a format's `report::Frame`.
inline Layout layout_of(report::Format format, const std::string& kind) {
  report::Frame frame = report::frame_of(format, kind);
  return {.open = std::move(frame.open),
          .between = std::move(frame.between),
          .close = std::move(frame.close),
          .headings = format == report::Format::text,
          .convert = format == report::Format::svg ? report::dot_to_svg : nullptr};
}

}  // namespace pmsc::cli
