// The rounds of an iterate block as plain data, and their part of a report.
#pragma once

#include "backends/report/page.h"

namespace emod::report {

// Each series has a value for every round, NaN where the round gave none.
struct Rounds {
  struct Indexed {
    std::string name;
    std::vector<Chart::Series> members;
    std::int64_t left_out = 0;
  };

  std::int64_t count = 0;
  std::vector<double> residuals;  // empty without `update`
  std::vector<Chart::Series> scalars;
  std::vector<Indexed> indexed;
  std::vector<std::pair<std::string, std::string>> gaps;  // scalars that `until` takes from each other
};

void add_rounds(std::vector<Block>& blocks, const Rounds& rounds);

}  // namespace emod::report
