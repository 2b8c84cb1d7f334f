// What stop_if_interrupted() throws. It is no Error, so that nothing which passes over or remembers a fault of the
// model does so with this. Code that must tidy up on the way out catches everything.
#pragma once

#include <exception>
#include <string>

#include "ir/interrupt.h"
#include "ir/source.h"

namespace emod::ir {

struct Interrupted : std::exception {
  const char* what() const noexcept override { return "interrupted"; }
  std::string text() const;  // with the place, if that is in a file

  SourceRange range;  // the innermost statement that was running
};

}  // namespace emod::ir
