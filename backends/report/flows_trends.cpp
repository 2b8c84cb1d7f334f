#include "backends/report/flows_trends.h"

#include <fmt/format.h>

#include <algorithm>
#include <charconv>
#include <cmath>
#include <limits>

#include "backends/report/flows_structure.h"
#include "backends/report/style.h"

namespace emod::report {
namespace {

using Groups = std::map<int, std::vector<int>>;  // links, by the node that names them

Chart over_years(const Flows& flows, Chart::Kind kind, std::string title, std::string y_label) {
  const bool is_too_short = flows.years.size() < (kind == Chart::Kind::Area ? 4 : 2);
  Chart chart{is_too_short ? Chart::Kind::Bar : kind, std::move(title), "year", std::move(y_label)};
  for (const std::string& year : flows.years) {
    double number = 0;
    const auto [end, error] = std::from_chars(year.data(), year.data() + year.size(), number);
    if (error != std::errc() || end != year.data() + year.size() || !std::isfinite(number)) break;
    if (chart.x.empty() || number > chart.x.back()) chart.x.push_back(number);
  }

  // An axis of numbers would put ticks between so few years.
  if (chart.x.size() < flows.years.size() || flows.years.size() < 6) {
    chart.x.clear();
    chart.categories = flows.years;
  }
  return chart;
}

// The smallest groups become one series.
void add_series(Trend& trend, const Flows& flows, const Groups& groups) {
  std::vector<std::pair<double, int>> order;
  for (const auto& [node, links] : groups) order.emplace_back(-size_of(flows, links), node);
  std::sort(order.begin(), order.end());
  const auto add = [&](const std::string& name, const std::vector<int>& links) {
    Flows::Link total = total_of(flows, links);
    trend.amounts.series.push_back({name, std::move(total.quantities)});
    trend.prices.series.push_back({name, std::move(total.prices)});
  };
  const std::size_t named = order.size() > palette.size() ? palette.size() - 1 : order.size();
  std::vector<int> rest;
  for (std::size_t rank = 0; rank < order.size(); ++rank) {
    const std::vector<int>& links = groups.at(order[rank].second);
    if (rank < named) add(label_of(flows.nodes[order[rank].second]), links);
    if (rank >= named) rest.insert(rest.end(), links.begin(), links.end());
  }
  if (!rest.empty()) add(fmt::format("{} others", order.size() - named), rest);
}

// Of the net total, so that beside a negative flow the others add up to more than 100. Without a total there are none.
void make_shares(Chart& chart) {
  for (std::size_t year = 0; year < chart.series[0].values.size(); ++year) {
    double total = 0;
    double gross = 0;
    for (const Chart::Series& series : chart.series) {
      total += series.values[year];
      gross += std::abs(series.values[year]);
    }
    for (Chart::Series& series : chart.series) {
      series.values[year] =
          total > 1e-9 * gross ? 100 * (series.values[year] / total) : std::numeric_limits<double>::quiet_NaN();
    }
  }
}

}  // namespace

std::vector<Trend> trends_of(const Flows& flows) {
  std::vector<Trend> trends;
  const auto add = [&](const Groups& groups, std::string amounts, std::string y_label, std::string prices) {
    if (groups.empty()) return;
    trends.push_back({over_years(flows, Chart::Kind::Area, std::move(amounts), std::move(y_label)),
                      over_years(flows, Chart::Kind::Line, std::move(prices), "price")});
    add_series(trends.back(), flows, groups);
  };
  const std::vector<Ends> ends = ends_of(flows);
  Groups sources;
  Groups sinks;
  std::vector<std::pair<double, int>> markets;
  for (int node = 0; node < std::ssize(ends); ++node) {
    const auto& [inputs, outputs] = ends[node];
    if (inputs.empty() != outputs.empty()) (inputs.empty() ? sources : sinks)[node] = ends[node].main();
    if (by_node(flows, inputs, &Flows::Link::from).size() > 1) markets.emplace_back(-size_of(flows, inputs), node);
  }
  add(sources, "What the sources supply", "quantity", "Prices at the sources");
  add(sinks, "What the sinks take", "quantity", "Prices at the sinks");
  std::sort(markets.begin(), markets.end());
  for (const auto& [size, node] : markets) {
    const std::string name = label_of(flows.nodes[node]);
    add(by_node(flows, ends[node].inputs, &Flows::Link::from), name + ": shares of its inputs", "% of what enters",
        name + ": prices of its inputs");
    make_shares(trends.back().amounts);
  }
  return trends;
}

}  // namespace emod::report
