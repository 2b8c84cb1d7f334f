#include "frontend/libraries.h"

#include <llvm/ADT/StringExtras.h>

#include <filesystem>
#include <fstream>

#include "ir/error.h"
#include "ir/safe_mode.h"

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
  for (const std::string& folder : standard_library_folders()) folders.emplace_back(folder);
  if (!ir::is_safe_mode()) return folders;
  for (fs::path& folder : folders) folder = fs::weakly_canonical(folder, ignored);
  std::erase_if(folders, [](const fs::path& folder) { return folder.empty() || !ir::may_read(folder); });
  return folders;
}

}  // namespace

std::vector<std::string> standard_library_folders() {
  std::error_code ignored;
  const fs::path program = fs::read_symlink("/proc/self/exe", ignored).parent_path();
  return {program / "stdlib", program.parent_path() / "share/emod/stdlib"};  // the build makes the first a link
}

std::vector<std::string> library_paths(const ir::SourceFile& user) {
  std::vector<std::string> paths;
  std::error_code ignored;
  for (const fs::path& folder : folders_for(user)) {
    for (const fs::directory_entry& entry : fs::directory_iterator(folder, ignored)) {
      if (entry.path().extension() == ".emod" && ir::may_read(entry.path())) paths.push_back(entry.path());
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
    ir::check_path(candidate, ir::FileUse::Read, named_at, name);
    // A script may well be named after the library that it uses.
    if (fs::is_regular_file(candidate, ignored) && !fs::equivalent(candidate, own, ignored)) {
      return fs::canonical(candidate, ignored);
    }
  }
  std::vector<std::string> known;
  for (const std::string& path : library_paths(user)) known.push_back(fs::path(path).stem());
  throw ir::error(named_at, "there is no library '{}' beside this file, on EMOD_PATH or in the standard library", name)
      .with_note(ir::did_you_mean(name, {known.begin(), known.end()}))
      .with_note(ir::is_safe_mode() ? "--safe looks only in the working folder and the standard library" : "");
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
