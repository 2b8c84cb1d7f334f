// Puts a chart together: title, legend, frame, marks and notes, from the top down.
#include "backends/report/chart.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "backends/report/frame.h"
#include "backends/report/marks.h"
#include "backends/report/markup.h"
#include "backends/report/style.h"

namespace emod::report {
namespace {

constexpr double full_width = chart_width - 2 * chart_margin;

// Each of these draws below `top`, and moves it down.

std::string title(const Selection& chart, double& top) {
  constexpr double enlargement = 16.0 / 12 * 1.15;  // bold is wider
  const std::vector<std::string> lines = wrapped(chart.title, full_width / enlargement, 3);
  const std::string svg =
      text_element(chart_margin, top + 14, lines, R"( font-size="16" font-weight="bold")", chart.title, 20);
  top += lines.empty() ? 0 : 20 * double(lines.size()) + 6;
  return svg;
}

std::string legend(const Selection& chart, double& top) {
  const std::string& first = chart.series[0].name;
  if (chart.series.size() == 1 && (first.empty() || first == chart.title || first == chart.y_label)) return "";
  constexpr double indent = key_width + 6;
  constexpr double gap = 14;
  std::vector<std::string> names;
  double total = 0;
  double widest = 0;
  for (const Chart::Series& series : chart.series) {
    names.push_back(fitted(series.name, full_width - indent));
    total += indent + text_width(names.back()) + gap;
    widest = std::max(widest, indent + text_width(names.back()) + gap);
  }
  // One row, or else columns.
  std::string svg = R"(<g class="legend">)";
  double left = chart_margin;
  for (std::size_t s = 0; s < names.size(); ++s) {
    const double width = total <= full_width + gap ? indent + text_width(names[s]) + gap : widest;
    if (s > 0 && left + width > chart_margin + full_width + gap) {
      left = chart_margin;
      top += 18;
    }
    svg +=
        key(chart.kind, s, left, top + 8) + text_element(left + indent, top + 12, {names[s]}, "", chart.series[s].name);
    left += width;
  }
  top += 20;
  return svg + "</g>\n";
}

std::string notes(const Selection& chart, double& top) {
  std::string svg;
  for (const std::string& note : chart.notes) {
    top += line_height + 2;
    svg += text_element(chart_margin, top, {note}, R"( class="note" font-size="11" fill="#595959")");
  }
  return svg;
}

std::string description(const Selection& chart) {
  static constexpr std::array kinds = {"Line chart",    "Stacked area chart", "Bar chart",
                                       "Scatter chart", "Histogram",          "Tornado chart"};
  std::string text = kinds[std::size_t(chart.kind)];
  if (!chart.title.empty()) text += ": " + chart.title;
  for (const std::string& note : chart.notes) text += (text.back() == '.' ? " " : ". ") + note;
  return text;
}

bool has_values(const Selection& chart) {
  return std::ranges::any_of(chart.series, [](const Chart::Series& series) {
    return std::ranges::any_of(series.values, [](double value) { return !std::isnan(value); });
  });
}

}  // namespace

std::string svg_text(const Chart& chart) {
  Selection selection = selection_of(chart);
  double top = chart_margin;
  std::string body = title(selection, top);
  if (has_values(selection)) {
    if (selection.is_logarithmic) selection.y_label += selection.y_label.empty() ? "Log scale" : " (log scale)";
    if (selection.kind == Chart::Kind::Tornado)
      selection.notes.push_back("Bars start from " + number_text(selection.base) + ".");
    if (selection.series.size() == 1 && selection.series[0].name == chart.y_label)
      selection.series[0].name = selection.y_label;
    body += legend(selection, top);
    const Frame frame = frame_of(selection, top + 14);
    body += frame.svg + marks(selection, frame);
    top = frame.bottom;
  } else {
    body += text_element(chart_width / 2, top + 36, {"No values to draw"}, R"( text-anchor="middle" fill="#595959")");
    top += 56;
  }
  body += notes(selection, top);
  return fmt::format(
      R"(<svg xmlns="http://www.w3.org/2000/svg" class="chart" width="{0}" height="{1}" viewBox="0 0 {0} {1}" )"
      R"(role="img" aria-label="{2}" font-family="Helvetica, Arial, sans-serif" font-size="12" fill="#222">)"
      "\n<rect width=\"{0}\" height=\"{1}\" fill=\"#fff\"/>\n{3}</svg>\n",
      chart_width, std::ceil(top + 12), escaped(description(selection)), body);
}

}  // namespace emod::report
