// A network's prices and shares over time.
#pragma once

#include "backends/report/chart.h"
#include "backends/report/flows.h"

namespace emod::report {

// The same series, in the same order, as quantities or shares and as prices.
struct Trend {
  Chart amounts;
  Chart prices;
};

// Of the sources, then of the sinks, then of each node with several suppliers, the largest first.
std::vector<Trend> trends_of(const Flows& flows);

}  // namespace emod::report
