// What help and completion can see.
#pragma once

#include "backends/eval/options.h"
#include "frontend/context.h"

namespace emod::cli {

struct Session {
  const frontend::Context& frontend;
  const eval::Options& options;
  const ir::SourceFile& typed;
};

}  // namespace emod::cli
