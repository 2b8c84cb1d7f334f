// A solved network as plain data, and its part of a report.
#pragma once

#include <string>
#include <vector>

namespace emod::report {

struct Flows {
  struct Node {
    std::string name;
    std::string type;
    std::vector<double> prices;  // by year
    std::vector<double> quantities;
  };
  struct Link {
    std::string name;  // empty if it has none
    int from = 0;
    int to = 0;
    std::vector<double> prices;
    std::vector<double> quantities;
  };

  std::string name;
  std::vector<std::string> years;
  std::vector<Node> nodes;
  std::vector<Link> links;
};

// What goes under the network's heading. `id` is unique in the page, and starts every id in it.
std::string flows_html(const Flows& flows, const std::string& id);

}  // namespace emod::report
