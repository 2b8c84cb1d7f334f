#include "backends/report/selection.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "backends/report/scale.h"
#include "backends/report/style.h"

namespace emod::report {
namespace {

using Kind = Chart::Kind;
using Indices = std::vector<std::size_t>;

constexpr std::size_t most_series = 20;
constexpr std::size_t most_bins = 200;
constexpr std::size_t most_numbered_bars = 250;
constexpr double longest_name = 2000;  // in pixels, even for a tooltip
constexpr double largest = 1e300;      // so that sums and spans stay finite

Indices all_of(std::size_t count) {
  Indices indices(count);
  std::iota(indices.begin(), indices.end(), 0);
  return indices;
}

template <typename T>
void keep(std::vector<T>& items, const Indices& indices) {
  if (items.empty()) return;
  std::vector<T> kept;
  kept.reserve(indices.size());
  for (const std::size_t index : indices) kept.push_back(std::move(items[index]));
  items = std::move(kept);
}

void keep_positions(Selection& chart, const Indices& indices) {
  keep(chart.x, indices);
  keep(chart.categories, indices);
  for (Chart::Series& series : chart.series) keep(series.values, indices);
}

void note_undrawn(Selection& chart, std::size_t count, std::string_view what) {
  if (count == 0) return;
  chart.notes.push_back(fmt::format("Not drawn: {} {}.", number_text(double(count)),
                                    fmt::format(fmt::runtime(what), count == 1 ? "" : "s")));
}

// The `count` that reach furthest from `base`, with the lowest and the highest among them, in their own order.
Indices furthest(const std::vector<Extent>& extents, double base, std::size_t count) {
  std::vector<double> reach;
  std::size_t lowest = 0;
  std::size_t highest = 0;
  for (std::size_t i = 0; i < extents.size(); ++i) {
    reach.push_back(std::max(extents[i].high - base, base - extents[i].low));
    if (extents[i].low < extents[lowest].low) lowest = i;
    if (extents[i].high > extents[highest].high) highest = i;
  }
  reach[highest] = INFINITY;
  if (extents[lowest].low < base) reach[lowest] = INFINITY;
  Indices order = all_of(extents.size());
  std::stable_sort(order.begin(), order.end(), [&](std::size_t a, std::size_t b) { return reach[a] > reach[b]; });
  order.resize(count);
  std::sort(order.begin(), order.end());
  return order;
}

std::vector<Extent> extents_by_position(const Selection& chart) {
  std::vector<Extent> extents(chart.x.size());
  for (const Chart::Series& series : chart.series) {
    for (std::size_t i = 0; i < extents.size(); ++i) extents[i].add(series.values[i]);
  }
  return extents;
}

// Years often come as strings.
void read_years(Selection& chart) {
  std::vector<double> years;
  for (const std::string& name : chart.categories) {
    if (name.size() != 4 || name[0] == '0' || name.find_first_not_of("0123456789") != std::string::npos) return;
    years.push_back(std::stoi(name));
    if (years.size() > 1 && years.back() <= years[years.size() - 2]) return;
  }
  chart.x = std::move(years);
  chart.categories.clear();
}

void give_positions(Selection& chart) {
  if (chart.kind == Kind::Histogram) chart.categories.clear();
  if (!chart.categories.empty() && chart.kind != Kind::Tornado) read_years(chart);
  if (!chart.categories.empty()) {
    chart.x.resize(chart.categories.size());
    std::iota(chart.x.begin(), chart.x.end(), 0);
  }
  const std::size_t count = chart.x.size() - (chart.kind == Kind::Histogram && !chart.x.empty());
  for (Chart::Series& series : chart.series) series.values.resize(count, NAN);
}

void drop_undrawable_values(Selection& chart) {
  std::size_t infinite = 0;
  std::size_t not_positive = 0;
  for (Chart::Series& series : chart.series) {
    for (double& value : series.values) {
      if (std::abs(value) > largest) {
        ++infinite;
        value = NAN;
      } else if (chart.is_logarithmic && value <= 0) {
        not_positive += value < 0 || (chart.kind != Kind::Histogram && chart.kind != Kind::Area);
        value = NAN;
      }
    }
  }
  note_undrawn(chart, infinite, "infinite value{}");
  note_undrawn(chart, not_positive, "value{} of zero or less, on a logarithmic axis");
}

void order_positions(Selection& chart) {
  Indices order = all_of(chart.x.size());
  note_undrawn(chart, std::erase_if(order, [&](std::size_t i) { return !(std::abs(chart.x[i]) <= largest); }),
               "position{} with no finite number");
  if (chart.kind != Kind::Scatter) {
    std::stable_sort(order.begin(), order.end(), [&](std::size_t a, std::size_t b) { return chart.x[a] < chart.x[b]; });
  }
  keep_positions(chart, order);
}

// The sum of the series that are not `kept`. Its two signs stay apart, so that the stack keeps its outline.
std::vector<Chart::Series> others(const Selection& chart, const Indices& kept) {
  std::vector<Chart::Series> sums = {{"Others", std::vector<double>(chart.x.size())},
                                     {"Others, below zero", std::vector<double>(chart.x.size())}};
  for (std::size_t s = 0; s < chart.series.size(); ++s) {
    if (std::binary_search(kept.begin(), kept.end(), s)) continue;
    for (std::size_t i = 0; i < chart.x.size(); ++i) {
      const double value = chart.series[s].values[i];
      if (!std::isnan(value)) sums[value < 0].values[i] += value;
    }
  }
  if (std::ranges::all_of(sums[1].values, [](double sum) { return sum == 0; })) sums.pop_back();
  return sums;
}

void limit_series(Selection& chart) {
  const std::size_t count = chart.series.size();
  if (count <= most_series) return;
  std::vector<Extent> extents(count);
  for (std::size_t s = 0; s < count; ++s) {
    for (const double value : chart.series[s].values) extents[s].add(value);
  }
  const bool is_stacked = chart.kind == Kind::Area;
  const Indices kept = furthest(extents, chart.base, is_stacked ? 13 : 14);
  const std::vector<Chart::Series> sums = is_stacked ? others(chart, kept) : std::vector<Chart::Series>();
  keep(chart.series, kept);
  chart.series.insert(chart.series.end(), sums.begin(), sums.end());
  chart.notes.push_back(fmt::format("Shows the {} largest of {} series{}.", kept.size(), number_text(double(count)),
                                    is_stacked ? ", and the sum of the others" : ""));
}

void merge_bins(Selection& chart) {
  std::size_t unbounded = 0;
  for (std::size_t i = 0; i + 1 < chart.x.size(); ++i) {
    if (std::abs(chart.x[i]) <= largest && std::abs(chart.x[i + 1]) <= largest) continue;
    ++unbounded;
    for (Chart::Series& series : chart.series) series.values[i] = NAN;
  }
  note_undrawn(chart, unbounded, "unbounded bin{}");
  const auto is_finite = [](double edge) { return std::abs(edge) <= largest; };
  const auto first = std::find_if(chart.x.begin(), chart.x.end(), is_finite);
  const std::size_t start = first - chart.x.begin();
  const std::size_t edges = std::find_if_not(first, chart.x.end(), is_finite) - first;
  const std::size_t bins = edges == 0 ? 0 : edges - 1;
  const std::size_t stride = std::max<std::size_t>(1, (bins + most_bins - 1) / most_bins);
  for (Chart::Series& series : chart.series) {
    std::vector<double> sums((bins + stride - 1) / stride);
    for (std::size_t i = 0; i < bins; ++i) {
      if (!std::isnan(series.values[start + i])) sums[i / stride] += series.values[start + i];
    }
    series.values = std::move(sums);
  }
  Indices kept;
  for (std::size_t i = 0; i < bins; i += stride) kept.push_back(start + i);
  if (bins > 0) kept.push_back(start + bins);
  keep(chart.x, kept);
  if (stride > 1) chart.notes.push_back(fmt::format("Each bar adds up {} bins.", number_text(double(stride))));
}

void limit_bars(Selection& chart) {
  const std::size_t count = chart.x.size();
  const std::size_t per_position = std::max<std::size_t>(chart.series.size(), 1);
  if (chart.categories.empty()) {
    if (chart.kind == Kind::Bar && count * per_position > most_numbered_bars) {
      chart.kind = Kind::Line;
      chart.notes.push_back(
          fmt::format("Drawn as lines: {} bars would not fit.", number_text(double(count * per_position))));
      return;
    }
    chart.is_numbered = chart.kind == Kind::Bar;
    for (const double x : chart.x) chart.categories.push_back(number_text(x, 12));
  }
  const std::size_t most = std::clamp<std::size_t>(120 / per_position, 6, 40);
  if (!chart.is_numbered && count > most) {
    keep_positions(chart, furthest(extents_by_position(chart), chart.base, most));
    chart.notes.push_back(fmt::format("Shows the {} largest of {} categories.", most, number_text(double(count))));
  }
  if (chart.kind == Kind::Tornado) {
    std::vector<Extent> swings = extents_by_position(chart);
    for (Extent& swing : swings) swing.add(chart.base);
    Indices order = all_of(swings.size());
    std::stable_sort(order.begin(), order.end(), [&](std::size_t a, std::size_t b) {
      return swings[a].high - swings[a].low > swings[b].high - swings[b].low;
    });
    keep_positions(chart, order);
  }
  std::iota(chart.x.begin(), chart.x.end(), 0);
}

void shorten(std::string& text) {
  if (text.size() > 100) text = fitted(text, longest_name);
}

}  // namespace

Selection selection_of(const Chart& original) {
  Selection chart{original};
  if (chart.kind != Kind::Tornado || !(std::abs(chart.base) <= largest)) chart.base = 0;
  if (chart.kind == Kind::Tornado) chart.is_logarithmic = false;
  give_positions(chart);
  drop_undrawable_values(chart);
  chart.kind == Kind::Histogram ? merge_bins(chart) : order_positions(chart);
  limit_series(chart);
  if (chart.kind == Kind::Bar || chart.kind == Kind::Tornado) limit_bars(chart);
  for (std::string* text : {&chart.title, &chart.x_label, &chart.y_label}) shorten(*text);
  for (std::string& name : chart.categories) shorten(name);
  for (Chart::Series& series : chart.series) shorten(series.name);
  thin_points(chart);
  return chart;
}

}  // namespace emod::report
