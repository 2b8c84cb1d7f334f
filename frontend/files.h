// Finding users' files and turning them into clean text.
#pragma once

#include <llvm/ADT/STLFunctionalExtras.h>

#include <string>

#include "ir/source.h"

namespace emod::frontend {

// The working directory first, then beside the file that holds `named_at`. Gives `name` back if it is in neither.
std::string find_file(const std::string& name, ir::SourceRange named_at);

// UTF-8 with \n line ends, from UTF-8, UTF-16, UTF-32 or Windows-1252, with or without a byte-order mark.
std::string decode_text(std::string bytes, const std::string& name, ir::SourceRange named_at);

// The name - is standard input.
ir::SourceFile& load_source(const std::string& name, ir::SourceRange named_at);

// Set where several processes run one script, and so must read the same.
inline ir::SourceFile& (*load_through)(const std::string& name, llvm::function_ref<ir::SourceFile&()> load) = nullptr;

}  // namespace emod::frontend
