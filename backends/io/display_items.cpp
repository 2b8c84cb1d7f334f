// Evaluates what `display` shows.
#include "backends/eval/data.h"
#include "backends/eval/loop.h"
#include "backends/eval/room.h"
#include "backends/io/display.h"
#include "ir/unparse.h"

namespace emod::io {
namespace {

using eval::Context;
using ItemCode = std::function<void(Context&, std::vector<Shown>&)>;

constexpr int bytes_shown = 24;  // for a value or member, with its key and its text

eval::SetPtr shown_set(const eval::SetCode& code, const ir::Expr& expr, Context& context) {
  eval::SetPtr set = code(context).share();
  eval::check_room(set->size(), {"this", "members", bytes_shown, expr.range});
  return set;
}

std::string heading(const ir::Expr& expr, const ir::Dummy* known, const Context& context) {
  return ir::unparse(expr, known, context.slots);
}

// For each subscript that comes from an ordered set, that set.
eval::Code<std::vector<eval::SetPtr>> compile_orders(eval::Compiler& compiler, const ir::Expr& item) {
  const ir::Declaration* owner = item.whole ? item.operands[0]->declaration : nullptr;
  const ir::Indexing& indexing = owner != nullptr ? *owner->indexing : *item.indexing;
  std::vector<eval::SetCode> sets;
  const std::function<void(const ir::Expr&)> add = [&](const ir::Expr& set) {
    if (set.op == ir::Op::Cross) {
      for (const ir::Expr* factor : set.operands) add(*factor);
    } else if (set.order != ir::Order::None && !eval::uses_dummies_of(set, indexing)) {
      sets.push_back(compiler.set(set));
    } else {
      sets.resize(sets.size() + std::max(set.dimension, 1));
    }
  };
  for (const ir::IndexEntry& entry : indexing.entries) {
    const auto bound = llvm::count_if(entry.components, [](const auto& component) { return component.key == nullptr; });
    bound == std::ssize(entry.components) ? add(*entry.set) : sets.resize(sets.size() + bound);
  }
  return [owner, sets = std::move(sets)](Context& context) {
    std::optional<eval::Frame> frame;
    if (owner != nullptr) frame.emplace(context, *owner);
    std::vector<eval::SetPtr> orders;
    orders.reserve(sets.size());
    for (const eval::SetCode& set : sets) orders.push_back(set ? set(context).share() : nullptr);
    return orders;
  };
}

ItemCode compile_leaf(eval::Compiler& compiler, const ir::Expr& item, const ir::Expr& leaf) {
  if (leaf.op == ir::Op::Each || leaf.op == ir::Op::Tuple) {
    throw ir::error(leaf.range, "display takes one indexing expression for an item; join these into one");
  }
  auto over = compiler.loop(item.indexing);
  eval::Code<bool> is_given = item.whole ? compile_is_given(compiler, leaf) : nullptr;
  if (leaf.type == ir::Type::Set) {
    return [&item, &leaf, over, is_given, set = compiler.set(leaf)](Context& context, std::vector<Shown>& all) {
      eval::RoomWatch room(item.indexing, {"this", "sets", is_given ? 0 : int{sizeof(Shown)}, item.range}, context);
      over->for_each(context, [&] {
        room.count_member();
        if (is_given && !is_given(context)) return;
        all.push_back({&leaf, heading(leaf, item.indexing->scope, context), shown_set(set, leaf, context)});
      });
    };
  }
  return [&item, &leaf, over, is_given, value = compiler.value(leaf), orders = compile_orders(compiler, item)](
             Context& context, std::vector<Shown>& all) {
    Shown shown{&leaf, item.whole ? std::string(item.range.text()) : heading(leaf, item.scope, context)};
    shown.arity = static_cast<int>(item.indexing->slots.size());
    const bool may_be_sparse =
        is_given && leaf.declaration->definition == nullptr && leaf.declaration->fallback == nullptr;
    eval::RoomWatch room(item.indexing, {"this", "values", may_be_sparse ? 0 : bytes_shown, item.range}, context);
    over->for_each(context, [&] {
      room.count_member();
      if (is_given && !is_given(context)) return;
      shown.values.push_back(value(context));
      for (const int slot : item.indexing->slots) shown.keys.push_back(context.slots[slot]);
    });
    shown.orders = shown.values.empty() ? std::vector<eval::SetPtr>(shown.arity) : orders(context);
    all.push_back(std::move(shown));
  };
}

void compile_item(eval::Compiler& compiler, const ir::Expr& item, std::vector<ItemCode>& codes) {
  if (item.op == ir::Op::Tuple) {
    for (const ir::Expr* part : item.operands) compile_item(compiler, *part, codes);
  } else if (item.op == ir::Op::Each) {
    for (const ir::Expr* leaf : item.operands) codes.push_back(compile_leaf(compiler, item, *leaf));
  } else if (item.type == ir::Type::Set) {
    codes.emplace_back([&item, set = compiler.set(item)](Context& context, std::vector<Shown>& all) {
      all.push_back({&item, heading(item, item.scope, context), shown_set(set, item, context)});
    });
  } else {
    eval::TupleCode subscripts;
    for (const ir::Expr* each : item.operands) {
      if (item.op == ir::Op::Reference && !each->impure) subscripts.add(compiler.atom(*each));
    }
    codes.emplace_back([&item, value = compiler.value(item), subscripts](Context& context, std::vector<Shown>& all) {
      all.push_back({.expr = &item, .heading = heading(item, item.scope, context), .values = {value(context)}});
      all.back().subscripts = subscripts(context);
    });
  }
}

}  // namespace

eval::Code<bool> compile_is_given(eval::Compiler& compiler, const ir::Expr& member) {
  if (member.declaration->kind > ir::Kind::Parameter || member.declaration->generic) return nullptr;
  return [locate = compiler.locator(member)](Context& context) {
    context.model.prepare(locate.entity, context, &locate.reference);
    return !locate.entity.last_given.known() || eval::has_value(locate.entity, locate(context));
  };
}

eval::Code<std::vector<Shown>> compile_shown(eval::Compiler& compiler, llvm::ArrayRef<const ir::Expr*> items) {
  std::vector<ItemCode> codes;
  for (const ir::Expr* item : items) compile_item(compiler, *item, codes);
  return [codes = std::move(codes)](Context& context) {
    std::vector<Shown> all;
    for (const ItemCode& code : codes) code(context, all);
    return all;
  };
}

}  // namespace emod::io
