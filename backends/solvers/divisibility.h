// What branching cannot see: it would split 6 x - 10 y = 1 for ever, or at least for as long as some other integer
// column has no bound.
#pragma once

#include "backends/solvers/instance.h"

namespace emod::solvers {

// Whether a row of only integer and fixed columns has no multiple of its coefficients' common divisor within its
// bounds.
bool has_indivisible_row(const Instance& instance);

}  // namespace emod::solvers
