// Words and text, laid out for the terminal.
#pragma once

#include <string>
#include <vector>

namespace emod::cli {

int terminal_width();

// In the order given, down each column in turn.
std::string in_columns(const std::vector<std::string>& words);

// Breaks the lines that are too long at blanks, and indents what follows by at least four.
std::string wrapped(std::string_view text);

}  // namespace emod::cli
