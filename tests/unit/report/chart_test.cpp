#include "backends/report/chart.h"

#include <doctest/doctest.h>

#include <algorithm>
#include <cmath>
#include <cstdio>
#include <numeric>

#include "backends/report/frame.h"

using namespace emod::report;
using Kind = Chart::Kind;

namespace {

struct Rectangle {
  double x, y, width, height;
};

std::vector<Rectangle> bars_of(const Chart& chart) {
  const std::string svg = svg_text(chart);
  std::vector<Rectangle> bars;
  for (std::size_t at = svg.find("class=\"series\""); (at = svg.find("<rect", at)) != std::string::npos; ++at) {
    Rectangle& bar = bars.emplace_back();
    std::sscanf(&svg[at], R"(<rect x="%lf" y="%lf" width="%lf" height="%lf")", &bar.x, &bar.y, &bar.width, &bar.height);
  }
  return bars;
}

bool is_near(double pixels, double expected) {
  return std::abs(pixels - expected) <= 0.21;  // they are written with one decimal
}

bool has(const Chart& chart, std::string_view text) {
  return svg_text(chart).find(text) != std::string::npos;
}

Chart zeros(Kind kind, std::size_t series, std::size_t positions) {
  Chart chart{.kind = kind, .x = std::vector<double>(positions)};
  std::iota(chart.x.begin(), chart.x.end(), 0);
  for (std::size_t s = 0; s < series; ++s) chart.series.push_back({std::to_string(s), std::vector<double>(positions)});
  return chart;
}

bool is_drawn(const Selection& selection, std::size_t series, std::size_t position) {
  return std::ranges::binary_search(selection.drawn[series], position);
}

}  // namespace

TEST_CASE("bars rise and fall from zero") {
  // The axis runs from -20 to 80 over 290 pixels.
  const auto bars = bars_of({.kind = Kind::Bar, .categories = {"a", "b"}, .series = {{"", {80, -20}}}});
  REQUIRE(bars.size() == 2);
  CHECK(bars[0].height == 232);
  CHECK(bars[1].height == 58);
  CHECK(bars[0].y + 232 == bars[1].y);
}

TEST_CASE("a group of bars stays over its name when some are missing") {
  const auto bars = bars_of({.kind = Kind::Bar, .categories = {"a"}, .series = {{"", {1}}, {"", {NAN}}, {"", {NAN}}}});
  const auto alone = bars_of({.kind = Kind::Bar, .categories = {"a"}, .series = {{"", {1}}}});
  REQUIRE(bars.size() == 1);
  CHECK(bars[0].x == alone[0].x);
}

TEST_CASE("a histogram's bars span their bins") {
  const auto bars = bars_of({.kind = Kind::Histogram, .x = {0, 1, 4}, .series = {{"", {10, 5}}}});
  REQUIRE(bars.size() == 2);
  CHECK(bars[0].height == 290);
  CHECK(bars[1].height == 145);
  CHECK(std::abs((bars[1].width + 1) / (bars[0].width + 1) - 3) < 0.002);
  CHECK(bars_of({.kind = Kind::Histogram, .x = {7, 7}, .series = {{"", {10}}}})[0].width == 16);
}

TEST_CASE("merged bins keep their counts") {
  Chart chart = zeros(Kind::Histogram, 1, 1002);
  chart.series[0].values.assign(1001, 1);
  const Selection selection = selection_of(chart);
  // 1001 = 166 * 6 + 5
  REQUIRE(selection.series[0].values.size() == 167);
  CHECK(selection.series[0].values[0] == 6);
  CHECK(selection.series[0].values.back() == 5);
  CHECK(selection.x.back() == 1001);
}

TEST_CASE("a tornado has its widest swing on top, and hides no bar behind another") {
  const auto bars = bars_of({.kind = Kind::Tornado,
                             .categories = {"narrow", "wide"},
                             .series = {{"low", {105, 80}}, {"high", {110, 130}}},
                             .base = 100});
  REQUIRE(bars.size() == 4);  // wide low, narrow low, wide high, narrow high
  const double unit = bars[2].width / 30;
  CHECK(is_near(bars[0].width, 20 * unit));
  CHECK(is_near(bars[0].x + bars[0].width, bars[2].x));
  CHECK(bars[0].y == bars[2].y);
  CHECK(is_near(bars[1].width, 5 * unit));
  CHECK(bars[1].y > bars[0].y + bars[0].height);
  CHECK(bars[3].y >= bars[1].y + bars[1].height);
}

TEST_CASE("what cannot be drawn is counted") {
  const Chart chart{.x = {1, 2, 3, NAN}, .series = {{"", {INFINITY, 0, 5, 6}}}, .is_logarithmic = true};
  CHECK(selection_of(chart).notes ==
        std::vector<std::string>{"Not drawn: 1 infinite value.",
                                 "Not drawn: 1 value of zero or less, on a logarithmic axis.",
                                 "Not drawn: 1 position with no finite number."});
}

TEST_CASE("a solver's rounding does not fill the chart") {
  const Frame frame = frame_of(selection_of({.x = {1, 2}, .series = {{"", {100, 100 + 1e-9}}}}), 0);
  CHECK(frame.value.low == 0);
  CHECK(frame.value.high == 120);
}

TEST_CASE("odd data gives a drawing with real coordinates") {
  const std::vector<std::vector<double>> lists = {
      {}, {0}, {NAN}, {5e-324, 1e-323}, {-3, -3}, {1e308, -1e308}, {1e300, 1e300}, {-INFINITY, 1, 2, INFINITY}};
  for (int kind = 0; kind < 12; ++kind) {
    for (const std::vector<double>& x : lists) {
      for (const std::vector<double>& values : lists) {
        const std::string svg = svg_text({.kind = Kind(kind / 2),
                                          .x = x,
                                          .series = {{"a", values}, {"b", values}},
                                          .is_logarithmic = kind % 2 == 1});
        INFO(svg);
        for (const char* word : {"nan", "\"inf", "-inf", "Minf", "Linf", "width=\"-", "height=\"-"}) {
          REQUIRE(svg.find(word) == std::string::npos);
        }
      }
    }
  }
  CHECK(has({}, "No values to draw"));
}

TEST_CASE("a million points keep their extremes in a small drawing") {
  for (const Kind kind : {Kind::Line, Kind::Area, Kind::Scatter, Kind::Bar}) {
    Chart chart = zeros(kind, 1, 1'000'000);
    for (std::size_t i = 0; i < chart.x.size(); ++i) chart.series[0].values[i] = i % 2 == 0 ? NAN : double(i % 97);
    chart.series[0].values[123'457] = 500;
    chart.series[0].values[123'459] = -500;
    const Selection selection = selection_of(chart);
    CHECK((is_drawn(selection, 0, 123'457) && is_drawn(selection, 0, 123'459)));
    CHECK(selection.drawn[0].size() < 2500);
    CHECK(selection.notes.back().find(kind == Kind::Scatter ? "of 500,000 points" : "Of 1,000,000") !=
          std::string::npos);
  }
}

TEST_CASE("of 200 series the largest are drawn, and a stack keeps its totals") {
  Chart chart = zeros(Kind::Area, 200, 1);
  for (std::size_t s = 0; s < 200; ++s) chart.series[s].values[0] = s < 3 ? -1.0 : double(s);
  double above = 0;
  double below = 0;
  for (const Chart::Series& series : selection_of(chart).series)
    (series.values[0] < 0 ? below : above) += series.values[0];
  CHECK(above == 199 * 200 / 2 - 3);
  CHECK(below == -3);
  chart.kind = Kind::Line;
  const Selection lines = selection_of(chart);
  CHECK(lines.series.front().name == "0");  // the lowest
  CHECK(lines.series[1].name == "187");
  CHECK(has(chart, "Shows the 14 largest of 200 series."));
  CHECK(has(chart, "stroke-dasharray"));
}

TEST_CASE("of 1,000 categories the largest are drawn, under their own names") {
  Chart chart{.kind = Kind::Bar, .series = {{}}};
  for (int i = 0; i < 1000; ++i) {
    chart.categories.push_back("plant " + std::to_string(i));
    chart.series[0].values.push_back(i);
  }
  CHECK(bars_of(chart).size() == 40);
  CHECK(has(chart, "<title>plant 960: 960</title>"));
  CHECK(has(chart, "Shows the 40 largest of 1000 categories."));
}
