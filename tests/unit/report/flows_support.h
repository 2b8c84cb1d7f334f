// Networks for the tests. Every figure is invented.
#pragma once

#include "backends/report/flows.h"

namespace emod::report {

struct Arrow {
  std::string from;
  std::string to;
  std::vector<double> quantities;
  double price = 1;
};

// The years start at 2020. A name such as "Boiler north steam" is a member of an indexed node.
Flows network_of(const std::vector<Arrow>& arrows);

// Any node may lead to any, itself too, and a tenth of the flows are negative.
Flows random_network(unsigned seed, int nodes, int links, int years);

int count_of(const std::string& text, const std::string& part);

}  // namespace emod::report
