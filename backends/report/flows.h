// A solved network as plain data, and its part of a report.
#pragma once

#include <string>
#include <vector>

namespace emod::report {

struct Flows {
  struct Node {
    std::string name;  // the members of an indexed node have the same
    std::string type;
    std::vector<std::string> subscripts;
  };
  struct Link {
    std::string name;  // empty if it has none
    int from = 0;
    int to = 0;
    std::vector<double> prices;  // by year
    std::vector<double> quantities;
  };

  std::string name;
  std::vector<std::string> years;
  std::vector<Node> nodes;
  std::vector<Link> links;
};

// What goes under the network's heading, with <h3> headings and no script: about a megabyte at most, or two for a
// network that is shown whole. `id` is a CSS identifier that is unique in the page. Every id in the result starts with
// it.
std::string flows_html(const Flows& flows, const std::string& id);

}  // namespace emod::report
