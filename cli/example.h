// `emod example`: lists the examples that come with the program, or copies one into the working directory.
#pragma once

#include <string>
#include <vector>

namespace emod::cli {

// `words` is the whole command line. Where a file is called `example`, `emod example` runs it, as for any other name.
bool is_example_command(const std::vector<std::string>& words);

// Gives the exit status.
int run_example_command(const std::vector<std::string>& words);

}  // namespace emod::cli
