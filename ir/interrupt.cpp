#include "ir/interrupt.h"

#include "ir/error.h"

namespace emod::ir {

void throw_interrupt() {
  throw Error({}, "interrupted");
}

}  // namespace emod::ir
