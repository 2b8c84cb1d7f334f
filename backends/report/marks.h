// The lines, areas, bars and points of a chart.
#pragma once

#include <cstddef>
#include <string>

#include "backends/report/frame.h"

namespace emod::report {

inline constexpr double key_width = 24;

// A <g class="series"> for each series.
std::string marks(const Selection& chart, const Frame& frame);

// A sample of a series' marks for the legend, from `left` on.
std::string key(Chart::Kind kind, std::size_t series, double left, double middle);

}  // namespace emod::report
