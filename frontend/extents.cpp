#include "frontend/extents.h"

#include <algorithm>

#include "ir/limits.h"

namespace emod::frontend {

ir::Error chain_too_long(ir::SourceRange place) {
  return ir::error(place, "this is nested too deeply; the limit is {} operators or statements, one inside the next",
                   ir::longest_chain());
}

Extents::Extent Extents::of(const ir::Expr& expr) {
  if (expr.operands.empty() && expr.indexing == nullptr) return {};
  if (const auto known = known_.find(&expr); known != known_.end()) return known->second;
  Extent whole;
  const auto add = [&](const ir::Expr* part, int copies = 1) {
    if (part == nullptr) return;
    const Extent extent = of(*part);
    whole = {std::max(whole.depth, extent.depth + 1), whole.parts + copies * extent.parts};
    if (whole.parts <= ir::most_parts) return;
    throw ir::error(expr.range, "written out, this would have more than {} parts", ir::most_parts)
        .with_note("give what it repeats a name, as a parameter or a defined variable");
  };
  for (const ir::Expr* operand : expr.operands) add(operand);
  if (expr.indexing != nullptr) {
    for (const ir::IndexEntry& entry : expr.indexing->entries) {
      add(entry.set);
      for (const auto& component : entry.components) add(component.key);
    }
    // Between several sets, the planner compiles a condition again to test it early.
    add(expr.indexing->condition, expr.indexing->entries.size() > 1 ? 2 : 1);
  }
  if (whole.depth > ir::longest_chain()) throw chain_too_long(expr.range);
  return known_[&expr] = whole;
}

}  // namespace emod::frontend
