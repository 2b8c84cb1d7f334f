// Chooses the points that stand for more than a drawing can show.
#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "backends/report/scale.h"
#include "backends/report/selection.h"
#include "backends/report/style.h"

namespace emod::report {
namespace {

using Indices = std::vector<std::size_t>;

void make_set(Indices& indices) {
  std::sort(indices.begin(), indices.end());
  indices.erase(std::unique(indices.begin(), indices.end()), indices.end());
}

// Adds the two ends, and the lowest and highest value in each of so many stretches of x. A stretch that has only gaps
// gives one of those.
void add_extremes(const std::vector<double>& x, const std::vector<double>& values, std::size_t stretches,
                  Indices& kept) {
  const double span = x.back() - x.front();
  const auto stretch = [&](std::size_t i) {
    return span > 0 ? std::min(std::size_t((x[i] - x.front()) / span * double(stretches)), stretches - 1) : 0;
  };
  kept.insert(kept.end(), {0, x.size() - 1});
  for (std::size_t i = 0; i < x.size();) {
    std::size_t lowest = i;
    std::size_t highest = i;
    for (const std::size_t current = stretch(i); i < x.size() && stretch(i) == current; ++i) {
      if (std::isnan(values[i])) continue;
      if (!(values[i] >= values[lowest])) lowest = i;
      if (!(values[i] <= values[highest])) highest = i;
    }
    kept.insert(kept.end(), {lowest, highest});
  }
  make_set(kept);
}

bool thin_lines(Selection& chart) {
  const std::size_t stretches = std::clamp<std::size_t>(3000 / chart.series.size(), 150, 600);
  if (chart.x.size() <= 2 * stretches) return false;
  for (std::size_t s = 0; s < chart.series.size(); ++s) {
    add_extremes(chart.x, chart.series[s].values, stretches, chart.drawn[s]);
  }
  chart.notes.push_back(fmt::format("Of {} positions, the highs and lows in each of {} stretches are drawn.",
                                    number_text(double(chart.x.size())), stretches));
  return true;
}

// The layers of a stack need the same positions.
bool thin_stack(Selection& chart) {
  const std::size_t stretches = std::clamp<std::size_t>(1500 / chart.series.size(), 100, 300);
  if (chart.x.size() <= 2 * stretches) return false;
  Indices kept;
  std::vector<double> above(chart.x.size());
  std::vector<double> below(chart.x.size());
  for (const Chart::Series& series : chart.series) {
    add_extremes(chart.x, series.values, 1, kept);
    for (std::size_t i = 0; i < chart.x.size(); ++i) {
      if (!std::isnan(series.values[i])) (series.values[i] < 0 ? below : above)[i] += series.values[i];
    }
  }
  add_extremes(chart.x, above, stretches, kept);
  add_extremes(chart.x, below, stretches, kept);
  chart.drawn.assign(chart.series.size(), kept);
  chart.notes.push_back(fmt::format("Of {} positions, the total's highs and lows in each of {} stretches are drawn.",
                                    number_text(double(chart.x.size())), stretches));
  return true;
}

// An even sample shows where points are dense, and a point from each cell of a grid where they are rare.
bool thin_scatter(Selection& chart) {
  constexpr double sample = 1500;
  constexpr std::size_t cells = 30;
  Extent across;
  Extent up;
  double count = 0;
  for (const Chart::Series& series : chart.series) {
    for (std::size_t i = 0; i < chart.x.size(); ++i) {
      if (std::isnan(series.values[i])) continue;
      across.add(chart.x[i]);
      up.add(series.values[i]);
      ++count;
    }
  }
  if (count <= 2500) return false;
  const auto cell = [](const Extent& extent, bool is_logarithmic, double value) {
    const double at = Scale{extent.low, extent.high, is_logarithmic}.pixel(value);
    return at > 0 ? std::min(std::size_t(at * cells), cells - 1) : 0;
  };
  std::vector<bool> is_covered(cells * cells);
  std::vector<double> unmet = {across.low, across.high, up.low, up.high};
  double turn = 0;
  double shown = 0;
  for (std::size_t s = 0; s < chart.series.size(); ++s) {
    for (std::size_t i = 0; i < chart.x.size(); ++i) {
      const double value = chart.series[s].values[i];
      if (std::isnan(value)) continue;
      // Steps of the golden ratio do not fall in with the period of a sweep, as every nth point would.
      turn += 0.6180339887498949;
      turn -= std::floor(turn);
      const std::size_t at = cell(across, false, chart.x[i]) * cells + cell(up, chart.is_logarithmic, value);
      bool is_kept = turn < sample / count || !is_covered[at];
      for (std::size_t k = 0; k < unmet.size(); ++k) {
        if (unmet[k] != (k < 2 ? chart.x[i] : value)) continue;
        unmet[k] = NAN;
        is_kept = true;
      }
      if (!is_kept) continue;
      is_covered[at] = true;
      chart.drawn[s].push_back(i);
      ++shown;
    }
  }
  chart.notes.push_back(
      fmt::format("Shows {} of {} points: an even sample, and the outliers.", number_text(shown), number_text(count)));
  return true;
}

}  // namespace

void thin_points(Selection& chart) {
  chart.drawn.assign(chart.series.size(), {});
  if (chart.series.empty()) return;
  if (chart.kind == Chart::Kind::Line && thin_lines(chart)) return;
  if (chart.kind == Chart::Kind::Area && thin_stack(chart)) return;
  if (chart.kind == Chart::Kind::Scatter && thin_scatter(chart)) return;
  Indices all(chart.series[0].values.size());
  std::iota(all.begin(), all.end(), 0);
  chart.drawn.assign(chart.series.size(), all);
}

}  // namespace emod::report
