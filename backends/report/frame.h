// A chart's axes, grid and labels.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "backends/report/scale.h"
#include "backends/report/selection.h"

namespace emod::report {

inline constexpr double chart_width = 720;
inline constexpr double chart_margin = 16;
inline constexpr double line_height = 15;

struct Frame {
  Scale position;
  Scale value;
  bool is_across = false;  // positions run down the page, and values across it
  double bottom = 0;       // below the last label
  std::string svg;
};

// Lays the axes out from `top` down.
Frame frame_of(const Selection& chart, double top);

// A <text> with its first baseline at y. `whole` becomes its tooltip if the lines have lost some of it.
std::string text_element(double x, double y, const std::vector<std::string>& lines, std::string_view attributes = "",
                         std::string_view whole = "", double spacing = line_height);

// What is written at the end of a bar, in a font of 11.
std::string bar_label(double value);

}  // namespace emod::report
