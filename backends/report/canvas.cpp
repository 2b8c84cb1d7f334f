#include "backends/report/canvas.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "backends/report/markup.h"

namespace emod::report {
namespace {

constexpr double margin = 8;
constexpr double clearance = 22;  // between a column and the nearest detour
constexpr double between_detours = 5;

// By column, the most that an edge climbs or falls on its way there.
std::vector<double> climbs(const Layout& layout) {
  std::vector<double> most(layout.columns);
  for (const std::vector<int>& route : layout.routes) {
    for (std::size_t step = 1; step < route.size(); ++step) {
      const Layout::Slot& to = layout.slots[route[step]];
      most[to.column] = std::max(most[to.column], std::abs(to.middle - layout.slots[route[step - 1]].middle));
    }
  }
  return most;
}

std::string steps(const std::vector<Point>& points) {
  std::string text;
  for (std::size_t index = 1; index < points.size(); ++index) {
    const double across = rounded(points[index].x - points[index - 1].x);
    const double down = rounded(rounded(points[index].y) - rounded(points[index - 1].y));
    text += down == 0 ? fmt::format("h{}", across)
                      : fmt::format("c{0} 0 {0} {2} {1} {2}", std::round(across / 2), across, down);
  }
  return text;
}

std::string move_to(Point point) {
  return fmt::format("M{} {}", rounded(point.x), rounded(point.y));
}

}  // namespace

Canvas::Canvas(const Layout& layout, const std::vector<Layout::Edge>& edges, const std::vector<Widths>& widths,
               double gap)
    : height(layout.height + margin) {
  std::vector<Widths> widest(layout.columns);
  for (std::size_t node = 0; node < widths.size(); ++node) {
    Widths& column = widest[layout.slots[node].column];
    column = {std::max(column.node, std::ceil(widths[node].node)), std::max(column.label, widths[node].label)};
  }

  // The last edge is the lowest at its nodes, so it takes the innermost way.
  std::vector<double> before(layout.columns);
  std::vector<double> after(layout.columns);
  const auto take = [](double& room, double needed) {
    room = std::max(room, clearance) + needed + between_detours;
    return room - between_detours - needed / 2;
  };
  for (int edge = static_cast<int>(edges.size()) - 1; edge >= 0; --edge) {
    if (!layout.runs_back(edge)) continue;
    const double needed = edges[edge].width;
    detours_[edge] = {take(after[layout.slots[edges[edge].from].column], needed), height + margin + needed / 2,
                      take(before[layout.slots[edges[edge].to].column], needed)};
    height += needed + 2 * margin;
  }

  const std::vector<double> steepness = climbs(layout);
  double overhang = 0;
  double taken = 0;
  for (int column = 0; column < layout.columns; ++column) {
    const double own = std::max(0.0, widest[column].label - widest[column].node) / 2;
    width += std::ceil(std::max({column > 0 ? gap : 0, overhang + own + margin, taken + before[column] + margin,
                                 std::min(steepness[column] / 5, 180.0)}));
    lefts.push_back(width);
    rights.push_back(width += widest[column].node);
    overhang = own;
    taken = after[column];
  }
  width += std::ceil(std::max(overhang, taken) + margin);
  height = std::ceil(height);
  for (auto& [edge, detour] : detours_) {
    detour.right += rights[layout.slots[edges[edge].from].column];
    detour.left = lefts[layout.slots[edges[edge].to].column] - detour.left;
  }
}

std::vector<Point> Canvas::detour(int edge, Point start, Point end) const {
  const auto [right, bottom, left] = detours_.at(edge);
  return {start, {right, start.y}, {right, bottom}, {left, bottom}, {left, end.y}, end};
}

std::string svg_start(const Canvas& canvas, const std::string& title) {
  return fmt::format(R"(<svg viewBox="0 0 {0} {1}" role="img" aria-label="{2}" font-family="Arial,sans-serif" )"
                     R"(font-size="12" text-anchor="middle" fill="#222" style="display:block;width:100%;height:auto;)"
                     R"(min-width:{3}px;max-width:{4}px;background:#fff">)",
                     canvas.width, canvas.height, escaped(title), std::round(0.55 * canvas.width),
                     std::round(1.3 * canvas.width));
}

std::string curve_path(const std::vector<Point>& points) {
  return move_to(points[0]) + steps(points);
}

std::string ribbon_path(const std::vector<Point>& points, double height) {
  std::vector<Point> top = points;
  for (Point& point : top) point.y -= height / 2;
  return fmt::format("{}v{}{}z", curve_path(top), rounded(height), steps({top.rbegin(), top.rend()}));
}

std::string corner_path(const std::vector<Point>& points) {
  std::string text = move_to(points[0]);
  for (std::size_t index = 1; index < points.size(); ++index)
    text += fmt::format("L{} {}", rounded(points[index].x), rounded(points[index].y));
  return text;
}

double rounded(double length) {
  return std::round(length * 10) / 10;
}

}  // namespace emod::report
