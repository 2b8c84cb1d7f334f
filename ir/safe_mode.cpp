#include "ir/safe_mode.h"

#include <algorithm>
#include <deque>
#include <filesystem>
#include <optional>

#include "ir/error.h"

namespace emod::ir {
namespace {

namespace fs = std::filesystem;

constexpr int most_links = 40;  // as in Linux

std::vector<fs::path> roots;  // the working folder, then the libraries; none has a link in its path

bool lies_in(const fs::path& path, const fs::path& folder) {
  return std::mismatch(folder.begin(), folder.end(), path.begin(), path.end()).first == folder.end();
}

bool is_inside(const fs::path& path) {
  return std::ranges::any_of(roots, [&](const fs::path& root) { return lies_in(path, root); });
}

bool is_on_the_way(const fs::path& path) {
  return std::ranges::any_of(roots, [&](const fs::path& root) { return lies_in(root, path); });
}

// Walks the path as the system would, if all its missing folders were made. Gives nothing as soon as a step strays:
// a detour such as ../new/../here could make a folder outside, or tell whether there is one.
std::optional<fs::path> destination(const std::string& name) {
  std::error_code failure;
  const fs::path path = fs::absolute(name.empty() ? "." : name, failure);
  if (failure || name.find('\0') != std::string::npos) return std::nullopt;
  std::deque<fs::path> steps(path.begin(), path.end());
  fs::path here;
  for (int links = 0; !steps.empty();) {
    const fs::path step = std::move(steps.front());
    steps.pop_front();
    if (step.empty() || step == ".") continue;
    const fs::path next = step == ".." ? here.parent_path() : here / step;
    const fs::path target = fs::read_symlink(next, failure);
    if (!failure) {
      // A link that is the last step may itself be replaced or removed.
      if (++links > most_links || (steps.empty() && !is_inside(next))) return std::nullopt;
      steps.insert(steps.begin(), target.begin(), target.end());
      continue;
    }
    // Any other failure, such as a path that has grown too long, could hide a link.
    const bool is_no_link = failure == std::errc::invalid_argument || failure == std::errc::not_a_directory ||
                            failure == std::errc::no_such_file_or_directory;
    if (!is_no_link || !(is_inside(next) || is_on_the_way(next))) return std::nullopt;
    here = next;
  }
  return is_inside(here) ? std::optional(here) : std::nullopt;
}

// After a `cd`, it is the script that has chosen what a relative name means.
bool is_users_choice(const std::string& path, SourceRange named_at) {
  std::error_code ignored;
  return !named_at.known() && (path.starts_with('/') || fs::current_path(ignored) == roots[0]);
}

}  // namespace

void begin_safe_mode(const std::vector<std::string>& libraries) {
  std::error_code failure;
  roots = {fs::current_path(failure)};
  if (failure) throw error({}, "--safe needs a working folder: {}", failure.message());
  for (const std::string& library : libraries) {
    fs::path folder = fs::weakly_canonical(library, failure);
    if (!failure) roots.push_back(std::move(folder));
  }
}

bool is_safe_mode() {
  return !roots.empty();
}

void check_path(const std::string& path, FileUse use, SourceRange named_at, const std::string& shown) {
  if (!is_safe_mode() || is_users_choice(path, named_at)) return;
  const std::string& name = shown.empty() ? path : shown;
  const std::optional<fs::path> found = destination(path);
  if (!found) throw error(named_at, "--safe refuses '{}', which leads outside the working folder", name);
  const auto holds_it = [&](const fs::path& library) { return lies_in(*found, library); };
  if (use == FileUse::Write && std::any_of(roots.begin() + 1, roots.end(), holds_it)) {
    throw error(named_at, "--safe refuses '{}': the standard library may only be read", name);
  }
}

bool may_read(const std::string& path) {
  return !is_safe_mode() || destination(path).has_value();
}

bool is_visible(const std::string& path) {
  std::error_code ignored;
  return may_read(path) && fs::exists(path, ignored);
}

void refuse_if_safe(std::string_view what, SourceRange place) {
  if (is_safe_mode()) throw error(place, "--safe refuses {}", what);
}

}  // namespace emod::ir
