// Programs that follow AMPL's solver protocol.
#pragma once

#include "backends/eval/options.h"
#include "backends/solvers/nl_file.h"
#include "ir/source.h"

namespace emod::interp {

// The program that `option solver` names, or nothing if there is none or the built-in solver is meant.
std::string find_solver(const std::string& setting);

struct ExternalResult {
  solvers::Solution solution;
  int exit_code = 0;
};

// Runs `program STUB -AMPL` on files in a folder of its own. What it prints goes to standard error.
ExternalResult run_solver(const std::string& program, const solvers::Instance& instance, const solvers::Start& start,
                          bool has_objective, const eval::Options& options, double time_limit);

// The checked contents of a .sol file.
solvers::Solution load_solution(const std::string& name, ir::SourceRange named_at, const solvers::NlLayout& layout);

}  // namespace emod::interp
