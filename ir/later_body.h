// What `Call::later` holds.
#pragma once

#include <any>
#include <functional>
#include <memory>

#include "ir/statement.h"

namespace emod::ir {

struct LaterBody {
  Body operator()() const { return build(); }

  std::function<Body()> build;
  // For whoever runs the call. Calls that would build the same body, and never run at once, have the same one.
  std::shared_ptr<std::any> shared;
};

}  // namespace emod::ir
