#include "backends/io/terminal.h"

#include <unistd.h>

#include <cstdlib>
#include <string_view>

namespace emod::io {
namespace {

std::string_view variable(const char* name) {
  const char* value = std::getenv(name);
  return value != nullptr ? value : "";
}

}  // namespace

bool takes_escapes(int descriptor) {
  return isatty(descriptor) != 0 && !variable("TERM").empty() && variable("TERM") != "dumb";
}

bool takes_colour(int descriptor) {
  return takes_escapes(descriptor) && variable("NO_COLOR").empty();
}

}  // namespace emod::io
