// A network's nodes as boxes, and its links as arrows.
#include <fmt/format.h>

#include <algorithm>
#include <array>

#include "backends/report/canvas.h"
#include "backends/report/flows_figures.h"
#include "backends/report/flows_legend.h"
#include "backends/report/flows_structure.h"
#include "backends/report/markup.h"
#include "backends/report/style.h"

namespace emod::report {
namespace {

constexpr double arrow_length = 6;
constexpr double between_arrows = 6;

struct Role {
  std::string_view name;
  std::string_view fill;
  int radius = 0;
};
constexpr std::array<Role, 4> roles = {
    {{"source", "#e3f1e6", 13}, {"one input", "#fff", 2}, {"several inputs", "#fdf0d2", 2}, {"sink", "#dfeaf7", 7}}};

const Role& role_of(const Ends& ends) {
  return roles[ends.inputs.empty() ? 0 : ends.outputs.empty() ? 3 : ends.inputs.size() == 1 ? 1 : 2];
}

// Members of an indexed node are told apart by their subscripts, so those come first.
std::array<std::string, 2> lines_of(const Flows::Node& node) {
  if (std::ranges::all_of(node.subscripts, [](const std::string& subscript) { return subscript == "*"; }))
    return {fitted(label_of(node), 196), fitted(node.type, 196)};
  return {fitted(fmt::format("{}", fmt::join(node.subscripts, ", ")), 196),
          fitted(node.name, 126) + ": " + fitted(node.type, 126)};
}

std::string box(const Flows::Node& node, const Role& role, const Layout::Slot& slot, const Canvas& canvas) {
  const double left = canvas.lefts[slot.column];
  const double width = canvas.rights[slot.column] - left;
  const auto [first, second] = lines_of(node);
  return fmt::format(R"(<g><title>{0}: {1}</title><rect x="{2}" y="{3}" width="{4}" height="{5}" rx="{6}" fill="{7}" )"
                     R"(stroke="#667"/><text x="{8}" y="{9}">{10}</text><text x="{8}" y="{11}" font-size="9.5" )"
                     R"(fill="#555">{12}</text></g>)",
                     escaped(label_of(node)), escaped(fitted(node.type, 280)), left,
                     rounded(slot.middle - slot.height / 2), width, slot.height, role.radius, role.fill,
                     left + width / 2, rounded(slot.middle - 1), escaped(first), rounded(slot.middle + 10),
                     escaped(second));
}

std::string tooltip(const Flows& flows, const Flows::Link& link) {
  const auto in_year = [&](std::size_t year) {
    return fmt::format("\n{}: {} at {}", fitted(flows.years[year], 140), number_text(link.quantities[year], 3),
                       number_text(link.prices[year], 3));
  };
  const std::size_t years = flows.years.size();
  return escaped(label_of(flows, link) + (years > 0 ? in_year(0) : "") + (years > 1 ? in_year(years - 1) : ""));
}

std::string arrows(const Flows& flows, const Layout& layout, const Canvas& canvas, const LinkColours& colours) {
  const std::vector<Ends> ends = ends_of(flows);
  std::vector<int> arrived(ends.size());
  std::string text;
  for (const int index : layout.arriving_order()) {
    const Flows::Link& link = flows.links[index];
    const Layout::Slot& from = layout.slots[link.from];
    const Layout::Slot& to = layout.slots[link.to];

    // Each link has its own arrowhead, so that parallel ones can be counted.
    const double place = arrived[link.to]++ - static_cast<double>(ends[link.to].inputs.size() - 1) / 2;
    const Point end{canvas.lefts[to.column] - arrow_length, to.middle + place * between_arrows};
    std::vector<Point> points = {{canvas.rights[from.column], from.middle}};
    for (std::size_t step = 1; step + 1 < layout.routes[index].size(); ++step) {
      const Layout::Slot& lane = layout.slots[layout.routes[index][step]];
      points.insert(points.end(),
                    {{canvas.lefts[lane.column], lane.middle}, {canvas.rights[lane.column], lane.middle}});
    }
    points.push_back(end);
    const bool is_idle = size_of(link) == 0 && !flows.years.empty();
    text +=
        fmt::format(R"(<g color="{}"><title>{}</title><path d="{}" fill="none" {}/>)"
                    R"(<path d="M{} {}v5l6-2.5z" fill="currentColor"/></g>)",
                    colours.by_link[index], tooltip(flows, link),
                    layout.runs_back(index) ? corner_path(canvas.detour(index, points[0], end)) : curve_path(points),
                    is_idle ? no_flow_style : R"(stroke="currentColor")", end.x, rounded(end.y - 2.5));
  }
  return text;
}

}  // namespace

std::string diagram_html(const Summary& summary) {
  const Flows& flows = summary.flows;
  const std::vector<Ends> ends = ends_of(flows);
  std::vector<double> heights;
  std::vector<Canvas::Widths> widths;
  for (std::size_t node = 0; node < ends.size(); ++node) {
    const auto [first, second] = lines_of(flows.nodes[node]);
    heights.push_back(std::max(28.0, between_arrows * static_cast<double>(ends[node].inputs.size() + 1)));
    widths.push_back({std::max(text_width(first), 0.8 * text_width(second)) + 8});
  }
  std::vector<Layout::Edge> edges;
  for (const Flows::Link& link : flows.links) edges.push_back({link.from, link.to, size_of(link)});
  const Layout layout = layered_layout(heights, edges, {.above_node = ends.size() > 40 ? 5.0 : 20.0, .above_lane = 9});
  const Canvas canvas(layout, edges, widths, std::max(26.0, 400.0 / layout.columns));

  const LinkColours colours(flows);
  std::string legend;
  for (const Role& role : roles) {
    if (std::ranges::none_of(ends, [&](const Ends& own) { return &role_of(own) == &role; })) continue;
    legend +=
        legend_entry(fmt::format(R"(<rect x=".5" y=".5" width="23" height="11" rx="{}" fill="{}" stroke="#667"/>)",
                                 role.radius / 2, role.fill),
                     role.name);
  }
  if (!flows.years.empty() && std::ranges::any_of(edges, [](const Layout::Edge& edge) { return edge.size == 0; }))
    legend += legend_entry(fmt::format(R"(<path d="M0 6h24" {}/>)", no_flow_style), "no flow in any year");
  std::string boxes;
  for (std::size_t node = 0; node < ends.size(); ++node)
    boxes += box(flows.nodes[node], role_of(ends[node]), layout.slots[node], canvas);
  return fmt::format(
      R"(<p class="flows-legend">{}</p><p class="flows-legend">Links to and from: {}</p><div class="flows-diagram">{})"
      R"(<g stroke-width="1.4" stroke-linejoin="round">{}</g>{}</svg></div><p class="flows-note">{}</p>)",
      legend, colours.legend, svg_start(canvas, "Diagram of " + fitted(flows.name, 420)),
      arrows(flows, layout, canvas, colours), boxes,
      escaped(summary.note + "Point at a link for its flow and price in the first and last years."));
}

}  // namespace emod::report
