// What of a chart's data is drawn.
#pragma once

#include <cstddef>
#include <string>
#include <vector>

#include "backends/report/chart.h"

namespace emod::report {

// A chart that can be drawn as it is. Every position has a number in `x` (0, 1, ... for categories and bars) and a
// value in every series, which is finite or NaN. Except in a scatter, the positions ascend.
struct Selection : Chart {
  bool is_numbered = false;                     // the categories stand for ascending numbers: not all need a label
  std::vector<std::vector<std::size_t>> drawn;  // for each series, the positions that get a mark
  std::vector<std::string> notes;               // what was left out
};

Selection selection_of(const Chart& chart);

// Fills in `drawn`, with a bounded number of points that has the extremes.
void thin_points(Selection& chart);

}  // namespace emod::report
