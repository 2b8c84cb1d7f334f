// --safe: the one gate through which a script reaches files and programs. Without --safe it lets everything pass.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "ir/source.h"

namespace emod::ir {

enum class FileUse : std::uint8_t { Read, Write };

// From now on scripts stay in the present folder, and may also read in `libraries`.
void begin_safe_mode(const std::vector<std::string>& libraries);
bool is_safe_mode();

// Throws if the path leads elsewhere, whether or not the file exists. A name with no place is from the command line,
// and so the user's own choice. `shown` is the name as written, if that differs.
void check_path(const std::string& path, FileUse use, SourceRange named_at, const std::string& shown = "");

bool may_read(const std::string& path);

// For searches and hints: what may not be read is not there.
bool is_visible(const std::string& path);

// Throws "--safe refuses WHAT".
void refuse_if_safe(std::string_view what, SourceRange place);

}  // namespace emod::ir
