// Where `use` looks.
#pragma once

#include <string>
#include <vector>

#include "ir/source.h"

namespace emod::frontend {

// Where it is in a build, and where in an installation.
std::vector<std::string> standard_library_folders();

// The absolute path of NAME.emod: beside the file that holds `named_at`, on EMOD_PATH, or in the standard library.
std::string find_library(const std::string& name, ir::SourceRange named_at);

// The paths of all that `use` could load from that file, the nearest folder first.
std::vector<std::string> library_paths(const ir::SourceFile& user);

// The name of one of those that declares this function or procedure; empty if none does.
std::string library_with(std::string_view routine, const ir::SourceFile& user);

}  // namespace emod::frontend
