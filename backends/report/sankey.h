// The geometry of a network's Sankey diagram. Its scale, and the middle of each node, are the same in all years.
#pragma once

#include "backends/report/canvas.h"
#include "backends/report/flows.h"

namespace emod::report {

class Sankey {
 public:
  static constexpr double bar_width = 8;

  struct Bar {
    double left = 0;
    double top = 0;
    double height = 0;
    double in = 0;  // net flows
    double out = 0;
    double loss = 0;      // negative for a gain; a source or a sink has none
    double loss_top = 0;  // where the loss leaves, or the gain enters
  };
  struct Band {
    double quantity = 0;  // 0 for what is only rounding
    double width = 0;
    bool runs_back = false;
    std::vector<Point> points;  // along its middle; its corners, if it runs back
  };
  struct Year {
    std::vector<Bar> bars;    // by node
    std::vector<Band> bands;  // by link
  };

  // `flows` must outlive it. The widths are by node.
  Sankey(const Flows& flows, const std::vector<double>& label_widths);

  Year in_year(int year) const;

  double scale = 1;  // pixels for a unit of flow
  Canvas canvas;

 private:
  Year measured(int year) const;  // without places

  const Flows& flows_;
  std::vector<bool> is_between_;  // by node: it has inputs and outputs
  double noise_ = 0;
  Layout layout_;
  std::vector<int> leaving_;
  std::vector<int> arriving_;
};

}  // namespace emod::report
