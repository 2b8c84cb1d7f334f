// How deep and how large an expression is for the passes that follow. A function's argument stands in the IR once, but
// is compiled wherever the body uses it, so a short text can stand for more than any memory holds.
#pragma once

#include <llvm/ADT/DenseMap.h>

#include "ir/error.h"
#include "ir/expr.h"

namespace emod::frontend {

class Extents {
 public:
  // Throws if it is beyond the limits.
  void check(const ir::Expr& expr) { of(expr); }

 private:
  struct Extent {
    int depth = 1;
    int parts = 1;
  };

  Extent of(const ir::Expr& expr);

  llvm::DenseMap<const ir::Expr*, Extent> known_;
};

// For more operators or statements, one inside the next, than ir::longest_chain().
ir::Error chain_too_long(ir::SourceRange place);

}  // namespace emod::frontend
