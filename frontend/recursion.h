// What the calls at one depth of a recursion share. Only one of them runs at a time, so those that are given the same
// entities can have one body. Memory then grows with the depth, and not with the number of calls.
#pragma once

#include <any>
#include <map>
#include <memory>
#include <vector>

#include "frontend/routines.h"

namespace emod::frontend {

class RecursionLevel {
 public:
  const std::shared_ptr<RecursionLevel>& deeper();

  // An earlier declaration that can stand for `made`, or else `made` itself. `taken` must stay apart from it.
  ir::Declaration& argument_like(ir::Declaration& made, const ir::Block& taken);
  ir::Declaration& local_like(ir::Declaration& made);

  // The same for all calls of `routine` whose arguments stand for the same.
  std::shared_ptr<std::any> body_for(const Routine& routine, const Names& names);

 private:
  std::vector<ir::Declaration*> arguments_;
  std::vector<ir::Declaration*> locals_;
  std::map<std::vector<const void*>, std::weak_ptr<std::any>> bodies_;
  std::shared_ptr<RecursionLevel> deeper_;
};

}  // namespace emod::frontend
