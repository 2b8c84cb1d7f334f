#include "backends/report/rounds.h"

#include <fmt/format.h>
#include <llvm/ADT/ArrayRef.h>
#include <llvm/ADT/STLExtras.h>
#include <llvm/ADT/StringRef.h>

#include <cmath>
#include <numeric>

namespace emod::report {
namespace {

using Series = Chart::Series;

constexpr std::size_t most_charts = 8;
constexpr std::size_t most_columns = 10;
constexpr std::int64_t most_rows = 200;

// What the two bounds of a search are usually called.
const std::pair<const char*, const char*> usual_bounds[] = {
    {"best_bound", "objective"}, {"lower", "upper"}, {"lower_bound", "upper_bound"}, {"lb", "ub"}};

std::pair<double, double> finite_range(const std::vector<double>& values) {
  std::pair<double, double> range{INFINITY, -INFINITY};
  for (const double value : values) {
    if (std::isfinite(value)) range = {std::min(range.first, value), std::max(range.second, value)};
  }
  return range;
}

Chart by_round(std::string title, std::string label, std::vector<Series> series) {
  Chart chart{.title = std::move(title), .x_label = "Round", .y_label = std::move(label), .series = std::move(series)};
  chart.x.resize(chart.series[0].values.size());
  std::iota(chart.x.begin(), chart.x.end(), 1.0);
  return chart;
}

// An error that falls by orders of magnitude shows only on a logarithmic scale.
Chart falling(std::string title, const Series& series) {
  Chart chart = by_round(std::move(title), series.name, {series});
  std::vector<double> others = series.values;
  std::erase(others, 0.0);
  const auto [least, most] = finite_range(others);
  chart.is_logarithmic = least > 0 && most > 100 * least;
  return chart;
}

std::pair<const Series*, const Series*> find_bounds(const Rounds& rounds) {
  const auto find = [&](llvm::StringRef name) -> const Series* {
    const auto found =
        llvm::find_if(rounds.scalars, [&](const Series& each) { return name.equals_insensitive(each.name); });
    return found != rounds.scalars.end() ? &*found : nullptr;
  };
  auto names = rounds.gaps;
  names.insert(names.end(), std::begin(usual_bounds), std::end(usual_bounds));
  for (const auto& [first, second] : names) {
    if (find(first) != nullptr && find(second) != nullptr) return {find(first), find(second)};
  }
  return {};
}

Table table_of(const std::vector<Series>& columns, std::int64_t rounds, int digits) {
  Table table{.title = "By round", .columns = {"Round"}, .choice = "the first and the last", .digits = digits};
  const auto shown = llvm::makeArrayRef(columns).take_front(most_columns);
  if (shown.size() < columns.size())
    table.notes.push_back({"Left out: " + count_text(std::ssize(columns) - std::ssize(shown), "more column") + "."});
  for (const Series& each : shown) table.columns.push_back(each.name);
  table.left_out = std::max<std::int64_t>(rounds - most_rows, 0);
  for (std::int64_t round = 0; round < rounds; ++round) {
    if (round == most_rows / 2) round += table.left_out;
    Row& row = table.rows.emplace_back(1, std::to_string(round + 1));
    for (const Series& each : shown) row.emplace_back(each.values[round]);
  }
  return table;
}

}  // namespace

void add_rounds(std::vector<Block>& blocks, const Rounds& rounds) {
  std::vector<Chart> charts;
  std::vector<Series> columns = rounds.scalars;
  const auto [first, second] = find_bounds(rounds);
  if (first != nullptr) {
    const bool are_bounds =
        rounds.gaps.empty() || llvm::StringRef(first->name + second->name).contains_insensitive("upper");
    const std::string both = first->name + " and " + second->name;
    charts.push_back(
        by_round((are_bounds ? "Bounds" : both) + " by round", are_bounds ? "Bound" : both, {*first, *second}));
    Series gap{"Gap"};
    for (const auto& [one, other] : llvm::zip(first->values, second->values))
      gap.values.push_back(std::fabs(one - other));
    charts.push_back(falling("Gap between them", gap));
    columns.push_back(std::move(gap));
  }
  if (!rounds.residuals.empty()) {
    columns.insert(columns.begin(), {"Residual", rounds.residuals});
    charts.push_back(falling("Residual by round", columns[0]));
  }
  for (const Series& each : rounds.scalars) {
    const auto [least, most] = finite_range(each.values);
    if (&each != first && &each != second && least < most) charts.push_back(falling(each.name + " by round", each));
  }
  for (const Rounds::Indexed& each : rounds.indexed) {
    const std::string rest = each.left_out > 0 ? fmt::format(" ({} more left out)", each.left_out) : "";
    charts.push_back(by_round(each.name + " by round" + rest, each.name, each.members));
  }

  if (columns.empty() && charts.empty())
    blocks.emplace_back(Note{"There is nothing to show by round. Any number that the block records would be."});
  if (rounds.count > 1) {
    for (const Chart& chart : llvm::makeArrayRef(charts).take_front(most_charts)) blocks.emplace_back(chart);
    if (charts.size() > most_charts)
      blocks.emplace_back(Note{"Left out: " + count_text(std::ssize(charts) - most_charts, "more chart") + "."});
  }
  if (!rounds.residuals.empty()) {
    blocks.emplace_back(
        Note{"The residual is the largest difference between a value and its update, over 1 + the value's size."});
  }
  if (!columns.empty()) blocks.emplace_back(table_of(columns, rounds.count, first != nullptr ? 10 : 7));
}

}  // namespace emod::report
