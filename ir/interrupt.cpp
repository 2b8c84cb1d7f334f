#include "ir/interrupted.h"

namespace emod::ir {

void throw_interrupt() {
  throw Interrupted();
}

std::string Interrupted::text() const {
  return source_file(range.file).folder.empty() ? "interrupted" : "interrupted at " + range.place();
}

}  // namespace emod::ir
