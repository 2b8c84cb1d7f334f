// Searching an expression.
#pragma once

#include <llvm/ADT/STLExtras.h>

#include "ir/expr.h"

namespace emod::ir {

// Whether it or any operand below it passes the test. The sets and conditions of indexings are not searched.
inline bool mentions(const Expr& expr, llvm::function_ref<bool(const Expr&)> test) {
  return test(expr) || llvm::any_of(expr.operands, [&](const Expr* operand) { return mentions(*operand, test); });
}

}  // namespace emod::ir
