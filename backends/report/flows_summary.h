// A network cut down to what a figure can show.
#pragma once

#include "backends/report/flows.h"

namespace emod::report {

struct Summary {
  Flows flows;
  std::string note;  // what was merged or left out, as plain sentences
};

// Within the limits, a network stays as it is. Otherwise indexed nodes lose their last subscripts, the largest first,
// and then the smallest nodes become one for the sources, one for the sinks and one for the rest. Flows are added up.
Summary summary_of(const Flows& flows, int most_nodes, int most_links);

// Joins the two links of each node that hands on exactly what it gets.
Summary without_passing_nodes(Summary summary);

}  // namespace emod::report
