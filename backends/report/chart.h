// A chart as plain data, and its drawing.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

namespace emod::report {

struct Chart {
  enum class Kind : std::uint8_t {
    Line,
    Area,  // stacked
    Bar,
    Scatter,
    Histogram,  // `x` holds the edges of the bins, one more than the counts
    Tornado,    // across, a bar for each category and series, from `base` to the value
  };
  struct Series {
    std::string name;
    std::vector<double> values;  // one for each position; NaN where it has none
  };

  Kind kind = Kind::Line;
  std::string title;
  std::string x_label;
  std::string y_label;
  std::vector<double> x;                // the positions, or else
  std::vector<std::string> categories;  // their names
  std::vector<Series> series;
  bool is_logarithmic = false;  // in y
  double base = 0;
};

// An <svg> element that needs no script, style sheet or font from outside, and has no ids: it serves in a page and as a
// file. Its size is bounded whatever the data, and it says what it left out.
std::string svg_text(const Chart& chart);

}  // namespace emod::report
