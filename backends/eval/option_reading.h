// An option as a script reads it, by $NAME or by `option NAME;`.
#pragma once

#include "backends/eval/options.h"
#include "ir/source.h"

namespace emod::eval {

// A name that starts with $ asks for the initial value. --safe refuses a variable of the environment, unless it is one
// of emod's own options.
std::string read_option(const Options& options, std::string_view name, ir::SourceRange place);

}  // namespace emod::eval
