#include "backends/report/flows_legend.h"

#include <fmt/format.h>

#include <algorithm>
#include <tuple>

#include "backends/report/flows_structure.h"
#include "backends/report/markup.h"
#include "backends/report/style.h"

namespace emod::report {
namespace {

constexpr std::string_view neutral = "#94a3b5";

std::string swatch(std::string_view colour) {
  return fmt::format(R"(<path d="M0 1h24v10H0z" fill="{}" opacity=".7"/>)", colour);
}

}  // namespace

LinkColours::LinkColours(const Flows& flows) {
  const std::vector<Ends> ends = ends_of(flows);
  std::vector<int> supplier;  // by node: the only one, or -1
  std::vector<int> buyer;
  std::vector<std::tuple<bool, double, int>> candidates;
  for (int node = 0; node < std::ssize(ends); ++node) {
    const auto suppliers = by_node(flows, ends[node].inputs, &Flows::Link::from);
    const auto buyers = by_node(flows, ends[node].outputs, &Flows::Link::to);
    supplier.push_back(suppliers.size() == 1 ? suppliers.begin()->first : -1);
    buyer.push_back(buyers.size() == 1 ? buyers.begin()->first : -1);
    if (buyers.size() > 1 || (suppliers.empty() && !buyers.empty()))
      candidates.emplace_back(buyers.size() == 1, -size_of(flows, ends[node].outputs), node);
  }
  std::sort(candidates.begin(), candidates.end());
  std::vector<std::string_view> own(ends.size());
  for (std::size_t rank = 0; rank < std::min(candidates.size(), palette.size()); ++rank) {
    const int node = std::get<2>(candidates[rank]);
    own[node] = palette[rank];
    legend += legend_entry(swatch(own[node]), label_of(flows.nodes[node]));
  }

  const auto first_along = [&](const std::vector<int>& next, int node) {
    for (std::size_t step = 0; node >= 0 && step < next.size(); ++step, node = next[node]) {
      if (!own[node].empty()) return own[node];
    }
    return neutral;
  };
  for (const Flows::Link& link : flows.links) {
    const std::string_view upstream = first_along(supplier, link.from);
    by_link.push_back(upstream != neutral ? upstream : buyer[link.from] >= 0 ? first_along(buyer, link.to) : neutral);
  }
  if (std::ranges::count(by_link, neutral) > 0) legend += legend_entry(swatch(neutral), "other or mixed");
}

std::string legend_entry(std::string_view picture, std::string_view text) {
  return fmt::format(R"(<span><svg width="24" height="12" aria-hidden="true">{}</svg>{}</span> )", picture,
                     escaped(text));
}

}  // namespace emod::report
