// Operators check their own results. This is for the values that are worked out in other ways.
#pragma once

#include <cmath>

#include "backends/eval/context.h"

namespace emod::eval {

inline Value unless_nan(Value value, const ir::Expr& at, const Context& context) {
  if (!std::isnan(value.number()) || value.is_string() || value.is_missing()) return value;
  throw context.error(at, "this has no value, because infinities cancel in it");
}

}  // namespace emod::eval
