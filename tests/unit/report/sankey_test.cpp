#include "backends/report/sankey.h"

#include <doctest/doctest.h>

#include <algorithm>

#include "flows_support.h"

using namespace emod::report;
using doctest::Approx;

namespace {

Sankey sankey_of(const Flows& flows) {
  return {flows, std::vector<double>(flows.nodes.size(), 40)};
}

struct Span {
  double x = 0;
  double top = 0;
  double bottom = 0;
};

int overlaps(const std::vector<Span>& spans) {
  int count = 0;
  for (std::size_t first = 0; first < spans.size(); ++first) {
    for (std::size_t second = 0; second < first; ++second) {
      const Span& one = spans[first];
      const Span& other = spans[second];
      count += one.x == other.x && std::min(one.bottom, other.bottom) - std::max(one.top, other.top) > 1e-6 ? 1 : 0;
    }
  }
  return count;
}

bool ends_on(const Sankey::Band& band, Point end, const Sankey::Bar& bar, double x) {
  return end.x == x && end.y - band.width / 2 > bar.top - 1e-6 && end.y + band.width / 2 < bar.top + bar.height + 1e-6;
}

}  // namespace

TEST_CASE("bands are in proportion to flows, on one scale for all years") {
  const Flows flows =
      network_of({{"Gas", "Boiler", {60, 150}}, {"Oil", "Boiler", {40, 50}}, {"Boiler", "Heat", {70, 160}}});
  const Sankey sankey = sankey_of(flows);
  const Sankey::Year first = sankey.in_year(0);
  const Sankey::Year second = sankey.in_year(1);
  const double unit = first.bands[0].width / 60;
  CHECK(200 * unit > 150);  // the boiler's largest year fills much of the figure
  CHECK(first.bands[1].width == Approx(40 * unit));
  CHECK(first.bands[2].width == Approx(70 * unit));
  CHECK(second.bands[0].width == Approx(150 * unit));

  const Sankey::Bar& boiler = first.bars[1];
  CHECK(boiler.height == Approx(100 * unit));
  CHECK(boiler.loss == 30);
  CHECK(boiler.loss_top == Approx(boiler.top + 70 * unit));
  CHECK(second.bars[1].loss == 40);
  CHECK(second.bars[1].top == Approx(boiler.top - 50 * unit));
  CHECK(first.bars[0].loss == 0);
  CHECK(first.bars[3].loss == 0);
}

TEST_CASE("a heat pump gains, and rounding is no loss") {
  const Flows flows = network_of({{"Power", "Meter", {10 + 1e-9}}, {"Meter", "Pump", {10}}, {"Pump", "Heat", {30}}});
  const Sankey sankey = sankey_of(flows);
  const auto [bars, bands] = sankey.in_year(0);
  CHECK(bars[1].loss == 0);
  CHECK(bars[2].loss == -20);
  CHECK(bars[2].loss_top == Approx(bars[2].top + 10 * sankey.scale));
}

TEST_CASE("a growing stock takes room, and is no loss") {
  const Flows flows = network_of({{"Plant", "Market", {100}}, {"Tank", "Market", {-20}}, {"Market", "Ships", {80}}});
  const Sankey sankey = sankey_of(flows);
  const auto [bars, bands] = sankey.in_year(0);
  CHECK(bands[1].width == Approx(bands[0].width / 5));
  CHECK(bars[1].in == 80);
  CHECK(bars[1].loss == 0);
  CHECK(bars[1].height == Approx(120 * sankey.scale));
}

TEST_CASE("a cycle is cut at its smallest link, which runs under the rest") {
  const Flows flows = network_of({{"Power", "Mine", {1}},
                                  {"Mine", "Station", {100}},
                                  {"Station", "Power", {40}},
                                  {"Power", "Homes", {39}},
                                  {"Seam", "Mine", {100}}});
  const auto [bars, bands] = sankey_of(flows).in_year(0);
  for (int link = 0; link < 5; ++link) CHECK(bands[link].runs_back == (link == 0));
  for (const Sankey::Bar& bar : bars) CHECK(bands[0].points[2].y > bar.top + bar.height);
}

TEST_CASE("links that need not cross do not") {
  const Flows flows = network_of({{"A", "X", {1}}, {"B", "Y", {1}}, {"C", "X", {1}}, {"B", "Z", {1}}, {"A", "Z", {1}}});
  const auto [bars, bands] = sankey_of(flows).in_year(0);
  for (const Sankey::Band& one : bands) {
    for (const Sankey::Band& other : bands)
      CHECK((one.points[0].y < other.points[0].y) == (one.points[1].y < other.points[1].y));
  }
}

TEST_CASE("in random networks every band joins its bars, and nothing overlaps or leaves the canvas") {
  for (unsigned seed = 1; seed <= 30; ++seed) {
    CAPTURE(seed);
    const Flows flows = random_network(seed, static_cast<int>(seed), 2 * static_cast<int>(seed), 2);
    const Sankey sankey = sankey_of(flows);
    for (const int year : {0, 1}) {
      const auto [bars, bands] = sankey.in_year(year);
      std::vector<Span> bodies;  // bars with their labels, and the bands that pass them
      std::vector<Span> ends;
      bodies.reserve(bars.size());
      for (const Sankey::Bar& bar : bars)
        bodies.push_back({bar.left + Sankey::bar_width, bar.top - 16, bar.top + bar.height});
      REQUIRE(bands.size() == flows.links.size());
      for (std::size_t link = 0; link < bands.size(); ++link) {
        const Sankey::Band& band = bands[link];
        const Sankey::Bar& from = bars[flows.links[link].from];
        const Sankey::Bar& to = bars[flows.links[link].to];
        CHECK(ends_on(band, band.points.front(), from, from.left + Sankey::bar_width));
        CHECK(ends_on(band, band.points.back(), to, to.left));
        for (const Point& point : band.points) {
          const Span span{point.x, point.y - band.width / 2, point.y + band.width / 2};
          CHECK((span.x > 0 && span.x < sankey.canvas.width && span.top > 0 && span.bottom < sankey.canvas.height));
          if (&point == &band.points.front() || &point == &band.points.back()) {
            ends.push_back(span);
          } else if (!band.runs_back) {
            bodies.push_back(span);
          }
        }
      }
      CHECK(overlaps(bodies) == 0);
      CHECK(overlaps(ends) == 0);
    }
  }
}

TEST_CASE("a ribbon has its height at both ends") {
  CHECK(curve_path({{0, 10}, {100, 30}, {150, 30}}) == "M0 10c50 0 50 20 100 20h50");
  CHECK(ribbon_path({{0, 10}, {100, 30}}, 8) == "M0 6c50 0 50 20 100 20v8c-50 0 -50 -20 -100 -20z");
}
