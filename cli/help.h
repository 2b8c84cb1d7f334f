// The prompt's `help`.
#pragma once

#include <string>
#include <vector>

#include "session.h"

namespace emod::cli {

// About everything that goes by that name, or an overview if it is empty. An unknown name is an error.
std::string help(const std::string& name, const Session& session);

std::vector<std::string> names_with_help(const Session& session);

}  // namespace emod::cli
