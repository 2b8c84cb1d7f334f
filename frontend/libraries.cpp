#include "frontend/libraries.h"

#include <llvm/ADT/StringExtras.h>

#include <filesystem>
#include <fstream>

#include "ir/error.h"

namespace emod::frontend {
namespace {

namespace fs = std::filesystem;

std::vector<fs::path> folders_for(const ir::SourceFile& user) {
  std::error_code ignored;
  std::vector<fs::path> folders{user.folder.empty() ? fs::current_path(ignored) : fs::path(user.folder)};
  if (const char* path = std::getenv("EMOD_PATH")) {
    for (const llvm::StringRef folder : llvm::split(path, ':')) {
      if (!folder.empty()) folders.emplace_back(folder.str());
    }
  }
  // The build puts a link beside the program.
  const fs::path program = fs::read_symlink("/proc/self/exe", ignored).parent_path();
  folders.push_back(program / "stdlib");
  folders.push_back(program.parent_path() / "share/emod/stdlib");
  return folders;
}

}  // namespace

std::vector<std::string> library_paths(const ir::SourceFile& user) {
  std::vector<std::string> paths;
  std::error_code ignored;
  for (const fs::path& folder : folders_for(user)) {
    for (const fs::directory_entry& entry : fs::directory_iterator(folder, ignored)) {
      if (entry.path().extension() == ".emod") paths.push_back(entry.path());
    }
  }
  return paths;
}

std::string find_library(const std::string& name, ir::SourceRange named_at) {
  const ir::SourceFile& user = ir::source_file(named_at.file);
  const fs::path own = fs::path(user.folder) / fs::path(user.name).filename();
  const std::vector<fs::path> folders = folders_for(user);
  std::error_code ignored;
  for (const fs::path& folder : folders) {
    const fs::path candidate = folder / (name.ends_with(".emod") ? name : name + ".emod");
    // A script may well be named after the library that it uses.
    if (fs::is_regular_file(candidate, ignored) && !fs::equivalent(candidate, own, ignored)) {
      return fs::canonical(candidate, ignored);
    }
  }
  std::vector<std::string> known;
  for (const std::string& path : library_paths(user)) known.push_back(fs::path(path).stem());
  throw ir::error(named_at, "there is no library '{}' beside this file, on EMOD_PATH or in the standard library", name)
      .with_note(ir::did_you_mean(name, {known.begin(), known.end()}));
}

std::string library_with(std::string_view routine, const ir::SourceFile& user) {
  for (const fs::path path : library_paths(user)) {
    std::error_code ignored;
    if (fs::equivalent(path.parent_path(), user.folder.empty() ? "." : user.folder, ignored))
      continue;  // mostly scripts
    std::ifstream file(path);
    for (std::string line; std::getline(file, line);) {
      if (line.starts_with(fmt::format("function {}(", routine)) ||
          line.starts_with(fmt::format("procedure {}(", routine)))
        return path.stem();
    }
  }
  return "";
}

}  // namespace emod::frontend
