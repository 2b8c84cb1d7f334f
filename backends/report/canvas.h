// Where the columns of a layout stand, and the way round them for the edges that run back.
#pragma once

#include <map>
#include <string>

#include "backends/report/layered_layout.h"

namespace emod::report {

struct Point {
  double x = 0;
  double y = 0;
};

class Canvas {
 public:
  struct Widths {
    double node = 0;
    double label = 0;  // centred on the node
  };

  Canvas() = default;

  // `widths` are by node. `gap` is the least between two columns, which move apart where edges are steep.
  Canvas(const Layout& layout, const std::vector<Layout::Edge>& edges, const std::vector<Widths>& widths, double gap);

  // The corners of an edge that runs back, under all the columns.
  std::vector<Point> detour(int edge, Point start, Point end) const;

  std::vector<double> lefts;  // by column
  std::vector<double> rights;
  double width = 0;
  double height = 0;

 private:
  struct Detour {
    double right = 0;
    double bottom = 0;
    double left = 0;
  };
  std::map<int, Detour> detours_;
};

// The <svg> tag, with a plain `title`. The figure shrinks with the page while it can be read, and then scrolls.
std::string svg_start(const Canvas& canvas, const std::string& title);

// SVG path data. A curve is level at each of its points, and a ribbon is the outline of one of that height.
std::string curve_path(const std::vector<Point>& points);
std::string ribbon_path(const std::vector<Point>& points, double height);
std::string corner_path(const std::vector<Point>& points);

// To a tenth of a pixel.
double rounded(double length);

}  // namespace emod::report
