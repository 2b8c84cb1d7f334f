#include "backends/eval/option_reading.h"

#include <cstdlib>

#include "ir/safe_mode.h"

namespace emod::eval {

std::string read_option(const Options& options, std::string_view name, ir::SourceRange place) {
  const bool wants_initial = name.starts_with('$');
  if (wants_initial) name.remove_prefix(1);
  if (!wants_initial && options.changed().contains(name)) return options.text(name);
  if (ir::is_safe_mode() && !Options::defaults().contains(name) && std::getenv(std::string(name).c_str()) != nullptr) {
    ir::refuse_if_safe("to read the environment variable " + std::string(name), place);
  }
  return Options::initial(name);
}

}  // namespace emod::eval
