#include "word_columns.h"

#include <llvm/ADT/StringExtras.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include <algorithm>

#include "ir/source.h"

namespace emod::cli {

int terminal_width() {
  winsize size{};
  return ioctl(STDIN_FILENO, TIOCGWINSZ, &size) == 0 && size.ws_col > 0 ? size.ws_col : 80;
}

std::string in_columns(const std::vector<std::string>& words) {
  constexpr std::size_t gap = 2;
  std::size_t width = 0;
  for (const std::string& word : words) width = std::max(width, ir::count_characters(word));
  const std::size_t columns = std::max<std::size_t>((terminal_width() - 1) / (width + gap), 1);
  const std::size_t rows = (words.size() + columns - 1) / columns;
  std::string text;
  for (std::size_t row = 0; row < rows; ++row) {
    text.append(gap, ' ');
    for (std::size_t index = row; index < words.size(); index += rows) {
      text += words[index];
      if (index + rows < words.size()) text.append(width + gap - ir::count_characters(words[index]), ' ');
    }
    text += '\n';
  }
  return text;
}

std::string wrapped(std::string_view text) {
  const std::size_t width = std::clamp(terminal_width() - 1, 40, 120);
  std::vector<std::string> lines;
  for (const llvm::StringRef each : llvm::split(text, '\n')) {
    std::string line = each.str();
    const std::size_t indent = std::clamp<std::size_t>(line.find_first_not_of(' '), 4, width / 2);
    while (ir::count_characters(line) > width) {
      const std::size_t blank = line.rfind(' ', width);
      if (blank == std::string::npos || blank <= indent) break;
      lines.push_back(line.substr(0, blank));
      line.replace(0, line.find_first_not_of(' ', blank), indent, ' ');
    }
    lines.push_back(line);
  }
  return llvm::join(lines, "\n");
}

}  // namespace emod::cli
