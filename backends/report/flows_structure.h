// What the figures of a network ask about its nodes and links.
#pragma once

#include <map>

#include "backends/report/flows.h"

namespace emod::report {

// The links at a node.
struct Ends {
  // Those that give it its price and quantity.
  const std::vector<int>& main() const { return outputs.empty() ? inputs : outputs; }

  std::vector<int> inputs;
  std::vector<int> outputs;
};
std::vector<Ends> ends_of(const Flows& flows);

// Links by the node at one end, such as &Flows::Link::from.
std::map<int, std::vector<int>> by_node(const Flows& flows, const std::vector<int>& links, int Flows::Link::*end);

// Some links as one, with the ends of the first: the total of their flows, and the mean of their prices weighted by
// those.
Flows::Link total_of(const Flows& flows, const std::vector<int>& links);

// The flow in all years, whichever way it runs.
double size_of(const Flows::Link& link);
double size_of(const Flows& flows, const std::vector<int>& links);

// These are plain text, of bounded length.
std::string label_of(const Flows::Node& node);                      // Boiler[north, steam]
std::string label_of(const Flows& flows, const Flows::Link& link);  // Imports: Oil → Fuel

}  // namespace emod::report
