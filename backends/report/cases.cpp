#include "backends/report/cases.h"

#include <fmt/format.h>
#include <llvm/ADT/STLExtras.h>

#include <cmath>
#include <map>
#include <numeric>

namespace emod::report {
namespace {

using Column = Cases::Column;
using Columns = std::vector<const Column*>;
using Role = Column::Role;

constexpr std::size_t most_charted = 6;  // results
constexpr std::int64_t most_rows = 500;
constexpr std::int64_t few_cases = 8;  // fewer have no distribution to speak of
constexpr std::int64_t most_bars = 30;

std::vector<double> sorted_finite(const Column& column) {
  std::vector<double> values;
  llvm::copy_if(column.values, std::back_inserter(values), [](double value) { return std::isfinite(value); });
  llvm::sort(values);
  return values;
}

bool varies(const Column& column) {
  const auto first = llvm::find_if(column.values, [](double value) { return std::isfinite(value); });
  return std::any_of(first, column.values.end(), [&](double value) { return std::isfinite(value) && value != *first; });
}

// 1, 2, 3 and so on tells nothing about a case, unless they are few enough for a sweep.
bool only_counts(const Column& column) {
  double next = 1;
  return column.role == Role::Subscript && std::ssize(column.values) > most_bars &&
         llvm::all_of(column.values, [&](double value) { return value == next++; });
}

double quantile(const std::vector<double>& sorted, double share) {
  const double place = share * static_cast<double>(sorted.size() - 1);
  const auto below = static_cast<std::size_t>(place);
  return std::lerp(sorted[below], sorted[std::min(below + 1, sorted.size() - 1)], place - static_cast<double>(below));
}

Table statistics_of(const Cases& cases) {
  Table table{.title = "Statistics",
              .caption = "over the cases that recorded a finite value",
              .columns = {"Record", "Cases", "Mean", "Deviation", "Least", "5%", "Median", "95%", "Most"},
              .digits = 6,
              .is_wide = true};
  for (const Column& column : cases.columns) {
    const std::vector<double> values = sorted_finite(column);
    if (column.role == Role::Subscript || !column.words.empty() || values.empty()) continue;
    const auto count = static_cast<double>(values.size());
    const double mean = values[0] == values.back() ? values[0] : std::reduce(values.begin(), values.end()) / count;
    double squares = 0;
    for (const double value : values) squares += (value - mean) * (value - mean);
    table.rows.push_back({column.name, count, mean, std::sqrt(squares / (count - 1)), values[0], quantile(values, 0.05),
                          quantile(values, 0.5), quantile(values, 0.95), values.back()});
  }
  return table;
}

// Words and a few whole numbers get a bar each.
Chart counts_of(const Column& column) {
  std::map<double, double> counts;
  for (const double value : column.values) {
    if (std::isfinite(value)) ++counts[value];
  }
  Chart chart{.kind = Chart::Kind::Bar, .series = {{"Cases"}}};
  for (const auto& [value, count] : counts) {
    chart.categories.push_back(column.words.empty() ? figure_text(value) : column.words[std::size_t(value)]);
    chart.series[0].values.push_back(count);
  }
  return chart;
}

// A bin holds its lower edge, and the last one its upper edge too. The width is 1, 2 or 5 times a power of ten.
Chart bins_of(const std::vector<double>& sorted) {
  const double wanted = std::clamp(std::sqrt(static_cast<double>(sorted.size())) * 1.5, 5.0, 40.0);
  const double rough = std::max(sorted.back() / wanted - sorted[0] / wanted, 1e-12 * std::fabs(sorted[0]) + 1e-300);
  const double power = std::pow(10, std::floor(std::log10(rough)));
  const double width = power * (rough <= power ? 1 : rough <= 2 * power ? 2 : rough <= 5 * power ? 5 : 10);
  constexpr double rounding = 1e-9;  // of a width: 0.3 belongs to the bin from 3 * 0.1
  const double first = std::floor(sorted[0] / width + rounding);
  const int bins = std::max(1, static_cast<int>(std::ceil(sorted.back() / width - rounding) - first));
  Chart chart{.kind = Chart::Kind::Histogram, .series = {{"Cases", std::vector<double>(bins)}}};
  for (int edge = 0; edge <= bins; ++edge) chart.x.push_back((first + edge) * width);
  for (const double value : sorted)
    ++chart.series[0].values[std::min(static_cast<int>(std::floor(value / width + rounding) - first), bins - 1)];
  return chart;
}

Chart histogram_of(const Column& column) {
  const std::vector<double> values = sorted_finite(column);
  const bool are_few_whole =
      values.back() - values[0] <= 10 && llvm::all_of(values, [](double value) { return value == std::round(value); });
  Chart chart = are_few_whole || !column.words.empty() ? counts_of(column) : bins_of(values);
  chart.title = "Distribution of " + column.name;
  chart.x_label = column.name;
  chart.y_label = "Cases";
  return chart;
}

Chart against(const Column& result, const Column& other) {
  Chart chart{.kind = Chart::Kind::Scatter,
              .title = result.name + " against " + other.name,
              .x_label = other.name,
              .y_label = result.name,
              .series = {{result.name}}};
  for (const auto& [x, y] : llvm::zip(other.values, result.values)) {
    if (std::isnan(x) || std::isnan(y)) continue;
    chart.x.push_back(x);
    chart.series[0].values.push_back(y);
  }
  return chart;
}

Chart by_case(const Column& result, const Cases& cases) {
  Chart chart{.title = result.name + " by case", .y_label = result.name, .series = {{result.name, result.values}}};
  if (cases.count <= most_bars) {
    chart.kind = Chart::Kind::Bar;
    chart.x_label = cases.index_name;
    for (std::int64_t index = 0; index < cases.count; ++index) chart.categories.push_back(cases.name_of(index));
  } else {
    chart.kind = Chart::Kind::Scatter;
    chart.x_label = "Case, in order";
    chart.x.resize(cases.count);
    std::iota(chart.x.begin(), chart.x.end(), 1.0);
  }
  return chart;
}

void add_scatters(std::vector<Block>& blocks, const Cases& cases, const Columns& results, const Columns& inputs) {
  blocks.emplace_back(Heading{"Case by case"});
  if (inputs.size() > 1) blocks.emplace_back(Note{"Each result is drawn against the input that moves it most."});
  for (const Column* result : results) {
    const std::vector<Swing> swings = swings_of(*result, inputs);
    const bool has_partner = result != results[0] && cases.count > most_bars;
    blocks.emplace_back(!swings.empty() ? against(*result, *swings[0].input)
                        : has_partner   ? against(*result, *results[0])
                                        : by_case(*result, cases));
  }
}

Table table_of(const Cases& cases) {
  Table table{.title = "Cases", .columns = {cases.index_name}};
  for (const Column& column : cases.columns) {
    if (column.role != Role::Subscript) table.columns.push_back(column.name);
  }
  table.left_out = std::max<std::int64_t>(cases.count - most_rows, 0);
  for (std::int64_t index = 0; index < cases.count - table.left_out; ++index) {
    Row& row = table.rows.emplace_back(1, cases.name_of(index));
    for (const Column& column : cases.columns) {
      if (column.role == Role::Subscript) continue;
      const double value = column.values[index];
      row.push_back(column.words.empty() || std::isnan(value) ? Cell(value) : column.words[std::size_t(value)]);
    }
  }
  return table;
}

}  // namespace

void add_cases(std::vector<Block>& blocks, const Cases& cases) {
  Columns inputs;
  Columns results;
  for (const Column& column : cases.columns) {
    if (!varies(column) || only_counts(column)) continue;
    if (column.role == Role::Result) results.push_back(&column);
    const bool repeats = llvm::any_of(inputs, [&](const Column* each) { return each->values == column.values; });
    if (column.role != Role::Result && column.words.empty() && !repeats) inputs.push_back(&column);
  }
  // Where nothing follows from the inputs, they are what the study is about.
  if (results.empty()) {
    std::erase_if(inputs,
                  [&](const Column* each) { return each->role == Role::Input && (results.push_back(each), true); });
  }
  std::stable_partition(results.begin(), results.end(), [](const Column* each) { return each->is_objective; });

  if (Table statistics = statistics_of(cases); !statistics.rows.empty() && cases.count >= few_cases)
    blocks.emplace_back(std::move(statistics));
  if (results.size() > most_charted) {
    blocks.emplace_back(Note{fmt::format("Of {} results that vary, {} have charts.", results.size(), most_charted)});
    results.resize(most_charted);
  }
  Columns numbers = results;
  std::erase_if(numbers, [](const Column* each) { return !each->words.empty(); });
  if (!numbers.empty() && add_factor_tornado(blocks, cases, numbers)) return void(blocks.emplace_back(table_of(cases)));

  if (!results.empty() && cases.count >= few_cases) {
    blocks.emplace_back(Heading{"Distributions"});
    for (const Column* result : results) blocks.emplace_back(histogram_of(*result));
  }
  if (!numbers.empty()) {
    if (inputs.size() > 1 || (!inputs.empty() && cases.count >= few_cases)) add_sample_tornado(blocks, numbers, inputs);
    add_scatters(blocks, cases, numbers, inputs);
    if (inputs.empty() && cases.count >= few_cases)
      blocks.emplace_back(Note{"There is no tornado, as the cases' inputs are not known. To get one, record them."});
  }
  if (cases.count > 0) blocks.emplace_back(table_of(cases));
}

}  // namespace emod::report
