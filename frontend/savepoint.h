// A statement declares its names as it is read, before it is known to be sound. A run ends at a faulty one; the prompt
// goes on, and so must take them back.
#pragma once

#include "frontend/context.h"

namespace emod::frontend {

struct Routine;

class Savepoint {
 public:
  explicit Savepoint(Context& context);

  // Forgets what has been declared since. A redeclaration of an older entity stands.
  void restore() const;

 private:
  Context& context_;
  int declarations_;
  int checks_;
  std::vector<const Routine*> routines_;
};

// Where the names of the global functions, procedures and node types stand, the oldest first.
std::vector<ir::SourceRange> routine_names(const Context& context);

// Forgets those of one file.
void forget_routines(Context& context, const ir::SourceFile& file);

}  // namespace emod::frontend
