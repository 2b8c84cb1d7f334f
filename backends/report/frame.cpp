#include "backends/report/frame.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "backends/report/markup.h"
#include "backends/report/style.h"

namespace emod::report {
namespace {

using Kind = Chart::Kind;

constexpr double plot_height = 290;
constexpr double right_edge = chart_width - chart_margin;
constexpr std::string_view centred = R"( text-anchor="middle")";
constexpr std::string_view ended = R"( text-anchor="end")";
constexpr std::string_view grid_colour = "#e4e4e4";
constexpr std::string_view axis_colour = "#777";

std::string rule(double x1, double y1, double x2, double y2, std::string_view stroke) {
  return fmt::format(R"(<line x1="{:.1f}" y1="{:.1f}" x2="{:.1f}" y2="{:.1f}" stroke="{}"/>)", x1, y1, x2, y2, stroke);
}

Extent value_extent(const Selection& chart) {
  Extent extent;
  std::vector<double> above(chart.kind == Kind::Area ? chart.x.size() : 0);
  std::vector<double> below(above.size());
  for (std::size_t s = 0; s < chart.series.size(); ++s) {
    for (const std::size_t i : chart.drawn[s]) {
      double value = chart.series[s].values[i];
      if (chart.kind == Kind::Area && !std::isnan(value)) value = (value < 0 ? below : above)[i] += value;
      if (!chart.is_logarithmic || value > 0) extent.add(value);
    }
  }
  return extent;
}

Scale value_scale(const Selection& chart, int intervals) {
  Extent extent = value_extent(chart);
  const bool is_filled = chart.kind != Kind::Line && chart.kind != Kind::Scatter;
  if (chart.is_logarithmic) {
    if (is_filled && !extent.is_empty()) extent.add(extent.low / 4);  // or the lowest bar would have no height
    return logarithmic_scale(extent, intervals);
  }
  const double span = extent.high - extent.low;
  const double nearest = std::min(std::abs(extent.low), std::abs(extent.high));
  if (is_filled) {
    extent.add(chart.base);
  } else if (!extent.is_empty() && (nearest < span / 2 || span < nearest * 1e-7)) {
    // Zero is shown if it is near. It also keeps a solver's rounding from filling the chart.
    if (span < nearest * 1e-7) extent = {extent.low * 1.1, extent.low * 1.1, extent.is_whole};
    extent.add(0);
  }
  return round_scale(extent, intervals);
}

// The scale with the most ticks whose labels have room between `left` and `right`.
template <typename Make>
Scale spread(const Make& make, double left, double right) {
  for (int intervals = 10;; --intervals) {
    Scale scale = make(intervals);
    const double widest = scale.widest_label();
    scale.from = std::max(left, chart_margin / 2 + widest / 2);
    scale.to = std::min(right, chart_width - chart_margin / 2 - widest / 2);
    const auto is_crowded = [&](const Scale::Tick& a, const Scale::Tick& b) {
      return scale.pixel(b.value) - scale.pixel(a.value) < widest + 14;
    };
    if (intervals == 2 || std::ranges::adjacent_find(scale.ticks, is_crowded) == scale.ticks.end()) return scale;
  }
}

bool all_fit(const std::vector<std::string>& names, double width) {
  return std::ranges::all_of(names, [&](const std::string& name) {
    return fmt::format("{}", fmt::join(wrapped(name, width, 3), " ")) == name;
  });
}

double widest_of(const std::vector<std::string>& names) {
  double widest = 0;
  for (const std::string& name : names) widest = std::max(widest, text_width(name));
  return widest;
}

void label_below(Frame& frame, const Scale& scale, const std::string& label) {
  if (label.empty()) return;
  const std::vector<std::string> lines = wrapped(label, scale.to - scale.from, 2);
  frame.svg += text_element((scale.from + scale.to) / 2, frame.bottom + 20, lines, centred, label);
  frame.bottom += 8 + line_height * double(lines.size());
}

void number_below(Frame& frame, const Scale& scale) {
  frame.svg += R"(<g class="x-axis" text-anchor="middle">)";
  for (const Scale::Tick& tick : scale.ticks) {
    const double x = scale.pixel(tick.value);
    frame.svg += rule(x, frame.bottom, x, frame.bottom + 4, axis_colour);
    frame.svg += text_element(x, frame.bottom + 18, {tick.label});
  }
  frame.svg += "</g>\n";
  frame.bottom += 21;
}

// Names stand level if they have room. If not they slant, but numbers are left out.
void name_below(Frame& frame, const Selection& chart) {
  const std::vector<std::string>& names = chart.categories;
  const double slot = std::abs(frame.position.pixel(0.5) - frame.position.pixel(0)) * 2;
  const bool has_room = slot > 14 && all_fit(names, slot - 6);
  const bool is_slanted = !has_room && !chart.is_numbered;
  const double needed = has_room ? 0 : is_slanted ? 20 : widest_of(names) + 10;
  std::size_t stride = 1;
  for (int step = 0; double(stride) * slot < needed; ++step) stride = step % 3 == 1 ? stride * 5 / 2 : stride * 2;
  std::size_t first = 0;
  if (chart.is_numbered) {
    // Start from the roundest number.
    const auto zeros = [&](std::size_t i) { return names[i].size() - names[i].find_last_not_of('0'); };
    for (std::size_t i = 1; i < std::min(2 * stride, names.size()); ++i) first = zeros(i) > zeros(first) ? i : first;
  }
  double depth = 0;
  frame.svg += fmt::format(R"(<g class="x-axis"{}>)", is_slanted ? ended : centred);
  for (std::size_t i = first % stride; i < names.size(); i += stride) {
    const double x = frame.position.pixel(double(i));
    frame.svg += rule(x, frame.bottom, x, frame.bottom + 4, axis_colour);
    if (is_slanted) {
      const std::string name = fitted(names[i], std::min(150.0, (x - 8) * std::sqrt(2.0)));
      const std::string turn = fmt::format(R"x( transform="rotate(-45 {:.1f} {:.1f})")x", x + 3, frame.bottom + 14);
      frame.svg += text_element(x + 3, frame.bottom + 14, {name}, turn, names[i]);
      depth = std::max(depth, text_width(name) / std::sqrt(2.0));
    } else if (x + text_width(names[i]) / 2 < chart_width || has_room) {
      const std::vector<std::string> lines = has_room ? wrapped(names[i], slot - 6, 3) : std::vector{names[i]};
      frame.svg += text_element(x, frame.bottom + 18, lines);
      depth = std::max(depth, line_height * (double(lines.size()) - 1));
    }
  }
  frame.svg += "</g>\n";
  frame.bottom += 21 + depth;
}

// An upright label at the left edge. Returns where the next thing may start.
double label_beside(Frame& frame, const std::string& label, double top, double bottom) {
  const std::vector<std::string> lines = wrapped(label, bottom - top + 20, 2);
  if (lines.empty()) return chart_margin;
  const double x = chart_margin + 9;
  const double y = (top + bottom) / 2;
  frame.svg +=
      text_element(x, y, lines, fmt::format(R"x({} transform="rotate(-90 {} {:.1f})")x", centred, x, y), label);
  return chart_margin + line_height * double(lines.size()) + 6;
}

Frame upright_frame(const Selection& chart, double top) {
  Frame frame{.value = value_scale(chart, 7), .bottom = top + plot_height};
  frame.value.from = frame.bottom;
  frame.value.to = top;
  const double left = label_beside(frame, chart.y_label, top, frame.bottom) + frame.value.widest_label() + 8;
  if (chart.categories.empty()) {
    Extent extent;
    for (const double x : chart.x) extent.add(x);
    const auto make = chart.kind == Kind::Scatter ? round_scale : tight_scale;
    frame.position = spread([&](int intervals) { return make(extent, intervals); }, left, right_edge);
  } else {
    frame.position = {.low = -0.5, .high = double(chart.x.size()) - 0.5, .from = left, .to = right_edge};
  }
  frame.svg += R"(<g class="y-axis" text-anchor="end">)";
  for (const Scale::Tick& tick : frame.value.ticks) {
    const double y = frame.value.pixel(tick.value);
    frame.svg += rule(left, y, frame.position.to, y, tick.value == 0 ? axis_colour : grid_colour);
    frame.svg += text_element(left - 8, y + 4, {tick.label});
  }
  frame.svg += "</g>\n" + rule(left, frame.bottom, frame.position.to, frame.bottom, axis_colour);
  chart.categories.empty() ? number_below(frame, frame.position) : name_below(frame, chart);
  label_below(frame, frame.position, chart.x_label);
  return frame;
}

Frame across_frame(const Selection& chart, double top) {
  const bool is_tornado = chart.kind == Kind::Tornado;
  const double widest = widest_of(chart.categories);
  const double column = std::min(widest, 250.0);
  const double bars = is_tornado ? 26 : 8 + 13 * double(chart.series.size());
  const double rows = double(chart.x.size());
  const double height = rows * std::max({widest > column ? 34.0 : 21.0, bars, std::min(44.0, 200 / rows)});
  // A tornado's x_label is that of its values. A bar chart keeps its labels when it is turned.
  const bool is_swapped = is_tornado && !chart.x_label.empty();
  const std::string& position_label = is_swapped ? chart.y_label : chart.x_label;
  Frame frame{.position = {.low = -0.5, .high = rows - 0.5}, .is_across = true};
  const double left = chart_margin + column + 10;
  if (!position_label.empty()) {
    const std::string bold =
        fmt::format(R"({} font-weight="bold")", text_width(position_label) * 1.15 < column ? ended : "");
    const double x = text_width(position_label) * 1.15 < column ? left - 10 : chart_margin;
    frame.svg += text_element(x, top + 4, {fitted(position_label, 550)}, bold, position_label);
    top += 12;
  }
  frame.position.from = top;
  frame.position.to = frame.bottom = top + height;
  double label_room = 0;
  for (const Chart::Series& series : chart.series) {
    for (const double value : series.values) label_room = std::max(label_room, text_width(bar_label(value)));
  }
  frame.value = spread([&](int intervals) { return value_scale(chart, intervals); }, left,
                       right_edge - (is_tornado ? 0 : label_room));
  for (const Scale::Tick& tick : frame.value.ticks) {
    frame.svg += rule(frame.value.pixel(tick.value), top, frame.value.pixel(tick.value), frame.bottom, grid_colour);
  }
  frame.svg += rule(frame.value.pixel(chart.base), top, frame.value.pixel(chart.base), frame.bottom, axis_colour);
  frame.svg += R"(<g class="y-axis" text-anchor="end">)";
  for (std::size_t i = 0; i < chart.categories.size(); ++i) {
    const std::vector<std::string> lines = wrapped(chart.categories[i], column, 2);
    const double y = frame.position.pixel(double(i)) + 4 - line_height * (double(lines.size()) - 1) / 2;
    frame.svg += text_element(left - 10, y, lines, "", chart.categories[i]);
  }
  frame.svg += "</g>\n" + rule(frame.value.from, frame.bottom, frame.value.to, frame.bottom, axis_colour);
  number_below(frame, frame.value);
  label_below(frame, frame.value, is_swapped ? chart.x_label : chart.y_label);
  return frame;
}

}  // namespace

std::string text_element(double x, double y, const std::vector<std::string>& lines, std::string_view attributes,
                         std::string_view whole, double spacing) {
  if (lines.empty()) return "";
  std::string svg = fmt::format(R"(<text x="{:.1f}" y="{:.1f}"{}>{})", x, y, attributes, escaped(lines[0]));
  for (std::size_t i = 1; i < lines.size(); ++i) {
    svg += fmt::format(R"( <tspan x="{:.1f}" dy="{}">{}</tspan>)", x, spacing, escaped(lines[i]));
  }
  if (!whole.empty() && whole != fmt::format("{}", fmt::join(lines, " ")))
    svg += "<title>" + escaped(whole) + "</title>";
  return svg + "</text>";
}

std::string bar_label(double value) {
  return std::abs(value) >= 1000 && std::abs(value) < 1e4 ? fixed_text(value, 0, true) : number_text(value, 4);
}

Frame frame_of(const Selection& chart, double top) {
  if (chart.kind == Kind::Tornado) return across_frame(chart, top);
  Frame frame = upright_frame(chart, top);
  if (chart.kind != Kind::Bar || chart.is_numbered) return frame;
  // Every bar needs its name, and names read best level.
  const double slot = (frame.position.to - frame.position.from) / double(chart.x.size());
  return all_fit(chart.categories, slot - 6) ? frame : across_frame(chart, top);
}

}  // namespace emod::report
