#include "frontend/savepoint.h"

#include <llvm/ADT/STLExtras.h>

#include "frontend/routines.h"

namespace emod::frontend {

Savepoint::Savepoint(Context& context)
    : context_(context),
      declarations_(static_cast<int>(context.program.declaration_count())),
      checks_(context.program.checks) {
  if (context.routines != nullptr) routines_ = context.routines->global;
}

void Savepoint::restore() const {
  ir::Program& program = context_.program;
  const auto is_new = [&](const ir::Declaration* declaration) { return declaration->id >= declarations_; };
  for (int id = 0; id < static_cast<int>(program.declaration_count()); ++id) {
    ir::Declaration& each = program.declaration(id);
    if (is_new(&each) && program.find(each.name) == &each) program.remove_name(each.name);
    llvm::erase_if(each.members, is_new);
    llvm::erase_if(each.contributors, is_new);
  }
  for (ir::Network& network : program.networks()) {
    for (const auto& result : llvm::make_early_inc_range(network.results)) {
      if (result.second != nullptr && is_new(result.second)) network.results.erase(result.getKey());
    }
  }
  program.checks = checks_;
  if (context_.routines == nullptr) return;
  context_.routines->global = routines_;
  context_.routines->index_global();
}

std::vector<ir::SourceRange> routine_names(const Context& context) {
  std::vector<ir::SourceRange> names;
  if (context.routines == nullptr) return names;
  names.reserve(context.routines->global.size());
  for (const Routine* routine : context.routines->global) names.push_back(routine->range);
  return names;
}

void forget_routines(Context& context, const ir::SourceFile& file) {
  if (context.routines == nullptr) return;
  llvm::erase_if(context.routines->global, [&](const Routine* routine) { return routine->range.file == file.id; });
  context.routines->index_global();
}

}  // namespace emod::frontend
