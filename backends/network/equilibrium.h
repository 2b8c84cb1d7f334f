// Finds the values of a year's unknowns that a pass gives back unchanged.
#pragma once

#include "backends/network/state.h"

namespace emod::network {

struct Search {
  double tolerance = 0;
  int most_passes = 0;
};

// Leaves the state as the last pass made it. Gives the cells that still moved, worst first; none on success.
// Throws a rule's error if the search cannot get round it. A pass that is not whole leaves out the districts that rest.
std::vector<int> find_equilibrium(State& state, const Search& search, llvm::function_ref<void(bool is_whole)> pass);

}  // namespace emod::network
