// The plot statement.
#include "backends/interp/interpreter.h"

namespace emod::interp {

Interpreter::Effect Interpreter::compile(const ir::Plot& /*plot*/, const ir::Statement& statement) {
  throw ir::error(statement.range, "charts cannot be drawn yet");
}

}  // namespace emod::interp
