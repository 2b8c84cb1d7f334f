#include "frontend/recursion.h"

#include <llvm/ADT/STLExtras.h>

namespace emod::frontend {
namespace {

bool uses_the_same(const ir::Declaration& left, const ir::Declaration& right) {
  return left.domain_uses.declarations == right.domain_uses.declarations &&
         left.uses.declarations == right.uses.declarations;
}

bool declares(const ir::Block& block, const ir::Declaration* declaration) {
  return llvm::any_of(block, [&](const ir::Statement& statement) {
    const auto* declare = std::get_if<ir::Declare>(&statement.action);
    return declare != nullptr && declare->declaration == declaration;
  });
}

}  // namespace

const std::shared_ptr<RecursionLevel>& RecursionLevel::deeper() {
  if (deeper_ == nullptr) deeper_ = std::make_shared<RecursionLevel>();
  return deeper_;
}

ir::Declaration& RecursionLevel::argument_like(ir::Declaration& made, const ir::Block& taken) {
  const auto shape = [](const ir::Declaration& each) {
    return std::tie(each.name, each.kind, each.symbolic, each.dimension, each.order, each.read_only);
  };
  for (ir::Declaration* earlier : arguments_) {
    if (shape(*earlier) == shape(made) && uses_the_same(*earlier, made) && !declares(taken, earlier)) return *earlier;
  }
  return *arguments_.emplace_back(&made);
}

// The same text means the same if all its names do. That is sure where it uses just one entity; of several, the lists
// would not tell which name stood for which.
ir::Declaration& RecursionLevel::local_like(ir::Declaration& made) {
  const auto is_plain = [](const ir::Uses& uses) { return uses.declarations.size() <= 1 && !uses.results; };
  if (made.kind > ir::Kind::Parameter || made.recursive || !is_plain(made.domain_uses) || !is_plain(made.uses)) {
    return made;
  }
  for (ir::Declaration* earlier : locals_) {
    if (earlier->range == made.range && uses_the_same(*earlier, made)) return *earlier;
  }
  return *locals_.emplace_back(&made);
}

std::shared_ptr<std::any> RecursionLevel::body_for(const Routine& routine, const Names& names) {
  std::vector<const void*> key{&routine};
  // Subscripts and the components of a tuple are references to arguments.
  const auto add = [&](const std::vector<const ir::Expr*>& references) {
    for (const ir::Expr* reference : references) key.push_back(reference->declaration);
    key.push_back(nullptr);
  };
  for (const Routine::Formal& formal : routine.formals) {
    const Binding& bound = names.bindings.find(formal.name)->second;
    key.push_back(bound.entity);
    add(bound.value != nullptr ? bound.value->operands : bound.subscripts);
  }
  std::weak_ptr<std::any>& known = bodies_[key];
  std::shared_ptr<std::any> body = known.expired() ? std::make_shared<std::any>() : known.lock();
  known = body;
  return body;
}

}  // namespace emod::frontend
