#include "backends/report/flows_structure.h"

#include <fmt/format.h>

#include <cmath>

#include "backends/report/style.h"

namespace emod::report {

std::vector<Ends> ends_of(const Flows& flows) {
  std::vector<Ends> ends(flows.nodes.size());
  for (int link = 0; link < std::ssize(flows.links); ++link) {
    ends[flows.links[link].from].outputs.push_back(link);
    ends[flows.links[link].to].inputs.push_back(link);
  }
  return ends;
}

std::map<int, std::vector<int>> by_node(const Flows& flows, const std::vector<int>& links, int Flows::Link::*end) {
  std::map<int, std::vector<int>> groups;
  for (const int link : links) groups[flows.links[link].*end].push_back(link);
  return groups;
}

Flows::Link total_of(const Flows& flows, const std::vector<int>& links) {
  const Flows::Link& first = flows.links[links[0]];
  if (links.size() == 1) return first;
  const std::size_t years = flows.years.size();
  Flows::Link total{"", first.from, first.to, std::vector<double>(years), std::vector<double>(years)};
  for (const int link : links) {
    for (std::size_t year = 0; year < years; ++year) total.quantities[year] += flows.links[link].quantities[year];
  }
  for (const int link : links) {
    for (std::size_t year = 0; year < years; ++year) {
      const double share = total.quantities[year] != 0 ? flows.links[link].quantities[year] / total.quantities[year]
                                                       : 1.0 / static_cast<double>(links.size());
      if (share != 0) total.prices[year] += share * flows.links[link].prices[year];
    }
  }
  return total;
}

double size_of(const Flows::Link& link) {
  double size = 0;
  for (const double quantity : link.quantities) size += std::isfinite(quantity) ? std::abs(quantity) : 0;
  return size;
}

double size_of(const Flows& flows, const std::vector<int>& links) {
  double size = 0;
  for (const int link : links) size += size_of(flows.links[link]);
  return size;
}

std::string label_of(const Flows::Node& node) {
  return fitted(
      node.subscripts.empty() ? node.name : fmt::format("{}[{}]", node.name, fmt::join(node.subscripts, ", ")), 420);
}

std::string label_of(const Flows& flows, const Flows::Link& link) {
  return fmt::format("{}{}{} → {}", fitted(link.name, 420), link.name.empty() ? "" : ": ",
                     label_of(flows.nodes[link.from]), label_of(flows.nodes[link.to]));
}

}  // namespace emod::report
