// From values to pixels, and the ticks of an axis.
#pragma once

#include <limits>
#include <string>
#include <vector>

namespace emod::report {

struct Extent {
  double low = std::numeric_limits<double>::infinity();
  double high = -std::numeric_limits<double>::infinity();
  bool is_whole = true;  // every value is, and so every tick will be

  void add(double value);  // NaN adds nothing
  bool is_empty() const { return low > high; }
};

struct Scale {
  struct Tick {
    double value;
    std::string label;
  };

  double low = 0;
  double high = 1;
  bool is_logarithmic = false;
  std::vector<Tick> ticks;
  double from = 0;  // the pixel of `low`
  double to = 1;

  // What lies outside the scale is put at its end.
  double pixel(double value) const;
  double widest_label() const;
};

// Ticks are 1, 2 or 5 times a power of ten apart, with about `intervals` between them.
Scale tight_scale(Extent extent, int intervals);
// The same, widened to the next tick at either end.
Scale round_scale(Extent extent, int intervals);
Scale logarithmic_scale(Extent extent, int intervals);

}  // namespace emod::report
