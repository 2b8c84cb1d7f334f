// An entry is a line of the file, and its further lines start with a tab. Entries are appended, so that sessions side
// by side lose none of each other's.
#include "history.h"

#include <fcntl.h>
#include <unistd.h>

#include <cstdlib>
#include <filesystem>
#include <fstream>
#include <tuple>

#include "backends/io/whole_file.h"
#include "ir/error.h"

namespace emod::cli {
namespace {

namespace fs = std::filesystem;

constexpr std::size_t longest_entry = 64 << 10;

fs::path history_path() {
  const char* state = std::getenv("XDG_STATE_HOME");
  if (state != nullptr && state[0] == '/') return fs::path(state) / "emod/history";
  const char* home = std::getenv("HOME");
  return home != nullptr && home[0] == '/' ? fs::path(home) / ".local/state/emod/history" : "";
}

std::string encode(const std::string& entry) {
  std::string text;
  for (const char each : entry) text += each == '\n' ? "\n\t" : std::string(1, each);
  return text + "\n";
}

void rewrite(const std::vector<std::string>& entries) {
  try {
    io::WholeFile file(history_path(), {});
    for (const std::string& entry : entries) file.write(encode(entry));
    file.commit();
  } catch (const ir::Error&) {
    // Then it stays long.
  }
}

}  // namespace

std::vector<std::string> load_history() {
  std::vector<std::string> entries;
  std::ifstream file(history_path());
  for (std::string line; std::getline(file, line);) {
    if (line.starts_with('\t') && !entries.empty()) {
      entries.back() += "\n" + line.substr(1);
    } else {
      entries.push_back(line);
    }
  }
  if (std::ssize(entries) > 2 * most_history_entries) {
    entries.erase(entries.begin(), entries.end() - most_history_entries);
    rewrite(entries);
  }
  return entries;
}

void save_to_history(const std::string& entry) {
  const fs::path path = history_path();
  if (path.empty() || entry.size() > longest_entry) return;
  std::error_code ignored;
  fs::create_directories(path.parent_path(), ignored);
  const int file = open(path.c_str(), O_WRONLY | O_APPEND | O_CREAT | O_CLOEXEC, 0600);
  if (file < 0) return;
  const std::string text = encode(entry);
  std::ignore = write(file, text.data(), text.size());
  close(file);
}

}  // namespace emod::cli
