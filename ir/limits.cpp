#include "ir/limits.h"

#include <sys/resource.h>
#include <sys/sysinfo.h>

#include <algorithm>

namespace emod::ir {
namespace {

constexpr std::size_t deepest_include = 200;
constexpr double megabyte = 1 << 20;

// Stacks count against both of these, though only the pages that recursion reaches take memory.
double address_space() {
  static const double bytes = [] {
    rlimit all{};
    rlimit data{};
    getrlimit(RLIMIT_AS, &all);
    getrlimit(RLIMIT_DATA, &data);
    return static_cast<double>(std::min(all.rlim_cur, data.rlim_cur));
  }();
  return bytes;
}

}  // namespace

void check_include_depth(std::size_t open_files, std::string_view name, SourceRange named_at) {
  if (open_files < deepest_include) return;
  throw error(named_at, "'{}' includes itself, or files are nested more than {} deep", name, deepest_include);
}

Error calls_too_deep(SourceRange site) {
  return error(site, "calls are nested more than {} deep", deepest_calls);
}

double memory_bytes() {
  struct sysinfo machine {};
  if (sysinfo(&machine) != 0) return address_space();
  return std::min(address_space(), static_cast<double>(machine.totalram + machine.totalswap) * machine.mem_unit);
}

std::size_t stack_bytes() {
  const double least = std::min(address_space() / 4, 256 * megabyte);
  return static_cast<std::size_t>(std::clamp(address_space() / 16, least, 1024 * megabyte));
}

int most_threads() {
  return static_cast<int>(std::min(address_space() / 2 / static_cast<double>(stack_bytes()), 1e6));
}

int longest_chain() {
  constexpr std::size_t bytes_per_link = 2560;
  static const int links = static_cast<int>(std::min<std::size_t>(stack_bytes() / 4 / bytes_per_link, 100'000));
  return links;
}

}  // namespace emod::ir
