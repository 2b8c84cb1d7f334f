#include "backends/report/sankey.h"

#include <algorithm>
#include <cmath>

#include "backends/report/flows_structure.h"

namespace emod::report {

Sankey::Sankey(const Flows& flows, const std::vector<double>& label_widths) : flows_(flows) {
  const std::vector<Ends> ends = ends_of(flows);
  for (const Ends& own : ends) is_between_.push_back(!own.inputs.empty() && !own.outputs.empty());
  std::vector<Layout::Edge> edges;
  for (const Flows::Link& link : flows.links) {
    edges.push_back({link.from, link.to, size_of(link)});
    noise_ = std::max(noise_, 1e-14 * edges.back().size);
  }

  // Each node and link gets the room of its largest year.
  std::vector<double> heights(ends.size());
  for (int year = 0; year < std::ssize(flows.years); ++year) {
    const auto [bars, bands] = measured(year);
    for (std::size_t node = 0; node < bars.size(); ++node) heights[node] = std::max(heights[node], bars[node].height);
    for (std::size_t link = 0; link < bands.size(); ++link)
      edges[link].width = std::max(edges[link].width, bands[link].width);
  }
  double sources = 0;
  double sinks = 0;
  double largest = 0;
  for (std::size_t node = 0; node < ends.size(); ++node) {
    sources += ends[node].inputs.empty() ? heights[node] : 0;
    sinks += ends[node].outputs.empty() ? heights[node] : 0;
    largest = std::max({largest, sources, sinks, heights[node]});
  }
  const double room = std::min(200 + 6 * static_cast<double>(ends.size()), 600.0);
  if (std::isfinite(room / largest)) scale = room / largest;
  for (double& height : heights) height *= scale;
  for (Layout::Edge& edge : edges) edge.width *= scale;

  layout_ = layered_layout(heights, edges, {.above_node = 32, .above_lane = 10});
  leaving_ = layout_.leaving_order();
  arriving_ = layout_.arriving_order();
  std::vector<Canvas::Widths> widths(ends.size());
  for (std::size_t node = 0; node < ends.size(); ++node) widths[node] = {bar_width, label_widths[node]};
  canvas = Canvas(layout_, edges, widths, std::max(60.0, 760.0 / std::max(layout_.columns - 1, 2)));
}

// A negative flow takes room like any other, so a bar can be taller than its net flow.
Sankey::Year Sankey::measured(int year) const {
  Year result{std::vector<Bar>(flows_.nodes.size())};
  std::vector<double> left(flows_.nodes.size());
  std::vector<double> right(flows_.nodes.size());
  for (const Flows::Link& link : flows_.links) {
    const double given = link.quantities[year];
    const double quantity = std::isfinite(given) && std::abs(given) > noise_ ? given : 0;
    result.bands.push_back({quantity, std::abs(quantity) * scale});
    result.bars[link.to].in += quantity;
    result.bars[link.from].out += quantity;
    left[link.to] += std::abs(quantity);
    right[link.from] += std::abs(quantity);
  }
  for (std::size_t node = 0; node < left.size(); ++node) {
    Bar& bar = result.bars[node];
    if (is_between_[node] && std::abs(bar.in - bar.out) > 1e-6 * left[node]) bar.loss = bar.in - bar.out;
    bar.height = scale * std::max(left[node] + std::max(-bar.loss, 0.0), right[node] + std::max(bar.loss, 0.0));
  }
  return result;
}

Sankey::Year Sankey::in_year(int year) const {
  Year result = measured(year);
  auto& [bars, bands] = result;

  // By slot, where the next band goes. Bands fill a bar from its top, and keep to the middle of a lane.
  std::vector<double> right;
  for (const Layout::Slot& slot : layout_.slots) right.push_back(slot.middle);
  for (std::size_t link = 0; link < bands.size(); ++link) {
    const std::vector<int>& route = layout_.routes[link];
    for (std::size_t step = 1; step + 1 < route.size(); ++step) right[route[step]] -= bands[link].width / 2;
  }
  for (std::size_t node = 0; node < bars.size(); ++node) {
    bars[node].left = canvas.lefts[layout_.slots[node].column];
    bars[node].top = right[node] -= bars[node].height / 2;
  }
  std::vector<double> left = right;
  const auto take = [](double& next, double width) { return (next += width) - width / 2; };

  for (const int link : leaving_) {
    Band& band = bands[link];
    const int from = flows_.links[link].from;
    band.runs_back = layout_.runs_back(link);
    band.points.push_back({bars[from].left + bar_width, take(right[from], band.width)});
    const std::vector<int>& route = layout_.routes[link];
    for (std::size_t step = 1; step + 1 < route.size(); ++step)
      band.points.push_back({canvas.rights[layout_.slots[route[step]].column], take(right[route[step]], band.width)});
  }
  for (const int link : arriving_) {
    Band& band = bands[link];
    const int to = flows_.links[link].to;
    band.points.push_back({bars[to].left, take(left[to], band.width)});
    if (band.runs_back) band.points = canvas.detour(link, band.points[0], band.points[1]);
  }
  for (std::size_t node = 0; node < bars.size(); ++node)
    bars[node].loss_top = bars[node].loss > 0 ? right[node] : left[node];
  return result;
}

}  // namespace emod::report
