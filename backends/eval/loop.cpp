#include "backends/eval/loop.h"

#include <llvm/ADT/STLExtras.h>

#include <cmath>

#include "backends/eval/data.h"

namespace emod::eval {
namespace {

constexpr std::size_t most_subsets_remembered = 4096;

// Whether every member of `inner` passes `test`, which `test_id` stands for.
bool all_members(const Set& inner, std::uint64_t test_id, Context& context, llvm::function_ref<bool(Atom)> test) {
  if (context.subsets.size() > most_subsets_remembered) context.subsets.clear();
  const auto [known, is_new] = context.subsets.try_emplace({inner.serial(), test_id}, true);
  for (Position position = 0; is_new && known->second && position < inner.size(); ++position) {
    known->second = test(inner.at(position));
  }
  return known->second;
}

// A complete table of mostly zeros is as good as a default of zero.
double background(const Entity& parameter) {
  return parameter.fallback.is_missing() ? 0 : parameter.fallback.number();
}

// Listing a parameter's entries costs time too, so it waits until loops have spent about as much without them.
const Set* support(Entity& parameter, Position work, Context& context) {
  if (const Set* known = parameter.support.load(std::memory_order_acquire)) return known;
  if (parameter.support_credit.load(std::memory_order_relaxed) < 0) return nullptr;
  if (parameter.support_credit.fetch_add(work, std::memory_order_relaxed) + work < parameter.values.count())
    return nullptr;
  const auto guard = context.model.lock();
  if (parameter.support != nullptr) return parameter.support;
  std::vector<Position> positions;
  parameter.values.for_each([&](Position position, Value value) {
    if (value.number() != background(parameter)) positions.push_back(position);
  });
  if (std::ssize(positions) > parameter.domain->size() / 3) {
    parameter.support_credit = std::numeric_limits<Position>::min() / 2;  // too dense to help
    return nullptr;
  }
  llvm::sort(positions);
  TupleTable members(parameter.domain->dimension());
  Cursor cursor(*parameter.domain);
  for (const Position position : positions) {
    cursor.move_to(position);
    members.append(cursor.tuple().data());
  }
  parameter.support_owner = Set::listed(std::move(members));
  parameter.support.store(parameter.support_owner.get(), std::memory_order_release);
  return parameter.support;
}

}  // namespace

bool uses_dummies_of(const ir::Expr& expr, const ir::Indexing& indexing) {
  return llvm::any_of(expr.free_slots, [&](int slot) { return llvm::is_contained(indexing.slots, slot); });
}

bool is_product(const ir::Indexing& indexing) {
  return indexing.condition == nullptr && llvm::all_of(indexing.entries, [&](const ir::IndexEntry& entry) {
           return !uses_dummies_of(*entry.set, indexing) && !entry.set->impure &&
                  llvm::all_of(entry.components, [](const auto& component) { return component.key == nullptr; });
         });
}

Loop::Loop(Compiler& compiler, const ir::Indexing* indexing, const ir::Expr* summand) {
  if (indexing == nullptr) return;
  for (const ir::IndexEntry& entry : indexing->entries) {
    Level& level = levels_.emplace_back();
    level.set = compiler.set(*entry.set);
    level.is_invariant = !uses_dummies_of(*entry.set, *indexing) && !entry.set->impure;
    for (const auto& component : entry.components) {
      if (component.key != nullptr) {
        level.slice.mask |= 1U << level.slots.size();
        level.slice.key.add(compiler.atom(*component.key));
      }
      level.slots.push_back(component.slot);
    }
  }
  if (indexing->condition != nullptr) condition_ = compiler.test(*indexing->condition);
  is_simple_ = levels_.size() == 1 && levels_[0].slots.size() == 1 && levels_[0].slice.mask == 0;
  if (!compiler.model().optimise) return;
  plan(*this, compiler, *indexing, summand);
  plan_memory(*indexing, compiler.model());
}

std::shared_ptr<const Loop> Compiler::loop(const ir::Indexing* indexing, const ir::Expr* summand) {
  return std::make_shared<Loop>(*this, indexing, summand);
}

class Loop::Run {
 public:
  Run(const Loop& loop, Context& context, llvm::function_ref<bool()> body)
      : loop_(loop), levels_(loop.levels_), context_(context), body_(body), sets_(levels_.size()) {
    if (!loop.has_shortcuts_) return;
    try {
      use_shortcuts_ = prepare_shortcuts();
    } catch (const ir::Error&) {
      // If the plain loop gets as far as this error, it will raise it at the proper place.
    }
  }

  bool descend(std::size_t depth) {
    if (depth == levels_.size()) return finish();
    const Level& level = levels_[depth];
    if (!level.is_invariant || !sets_[depth]) sets_[depth] = level.set(context_);
    const Set& set = *sets_[depth];
    const Slice& slice = use_shortcuts_ && level.narrower ? *level.narrower : level.slice;
    if (slice.mask != 0) return visit_slice(depth, set, slice);
    if (level.slots.size() > 1) {
      for (Cursor cursor(set); !cursor.done(); cursor.advance()) {
        if (!visit(depth, cursor.tuple().data())) return false;
      }
      return true;
    }
    if (guide_ && use_shortcuts_ && level.guided_component >= 0 && work_[depth] >= least_work) {
      Atom key[ir::most_dimensions];
      level.guide_slice.key(context_, key);
      const auto atoms = guide_->grouping(level.guide_slice.mask, level.guided_component)[key];
      if (std::ssize(atoms) < set.size()) return visit_guided(depth, set, atoms);
    }
    Atom& dummy = context_.slots[level.slots[0]];
    const bool is_last = depth + 1 == levels_.size();
    for (Position position = 0; position < set.size(); ++position) {
      ir::stop_if_interrupted();
      dummy = set.at(position);
      if (!(is_last ? finish() : go_on(depth))) return false;
    }
    return true;
  }

 private:
  bool finish() { return (loop_.condition_ && !loop_.condition_(context_)) || body_(); }

  bool go_on(std::size_t depth) {
    try {
      for (const Code<bool>& test : levels_[depth].early_tests) {
        if (use_shortcuts_ && !test(context_)) return true;
      }
    } catch (const ir::Error&) {
      use_shortcuts_ = false;
    }
    return descend(depth + 1);
  }

  bool visit(std::size_t depth, const Atom* member) {
    ir::stop_if_interrupted();
    for (const int slot : levels_[depth].slots) {
      if (slot >= 0) context_.slots[slot] = *member;
      ++member;
    }
    return go_on(depth);
  }

  bool visit_slice(std::size_t depth, const Set& set, const Slice& slice) {
    Atom member[ir::most_dimensions];
    slice.key(context_, member);
    if (set.size() == 0) return true;
    if (static_cast<int>(slice.key.size()) == set.dimension()) return set.find(member) < 0 || visit(depth, member);
    for (const std::uint32_t position : set.grouping(slice.mask)[member]) {
      set.member(position, member);
      if (!visit(depth, member)) return false;
    }
    return true;
  }

  bool visit_guided(std::size_t depth, const Set& set, llvm::ArrayRef<Atom> atoms) {
    llvm::SmallVector<Position, 32> positions;
    const Axis& axis = set.axis();
    for (const Atom atom : atoms) {
      if (const Position position = axis.find(atom); position >= 0) positions.push_back(position);
    }
    if (!llvm::is_sorted(positions)) llvm::sort(positions);
    return llvm::all_of(positions, [&](Position position) {
      const Atom atom = set.at(position);
      return visit(depth, &atom);
    });
  }

  bool prepare_shortcuts() {
    work_.resize(levels_.size());
    Position work = 1;
    for (std::size_t depth = levels_.size(); depth-- > 0;) {
      if (levels_[depth].is_invariant) sets_[depth] = levels_[depth].set(context_);
      const Position size = sets_[depth] ? sets_[depth]->size() : least_work;
      work_[depth] = work = std::min(work, most_members) * std::min(size, most_members);
    }
    if (work < least_work) return false;
    if (!llvm::all_of(loop_.requirements_, [&](const Requirement& each) { return holds(each); })) return false;
    if (!loop_.guide_) return true;
    const Guide& guide = *loop_.guide_;
    if (guide.set) {
      guide_ = guide.set(context_);
    } else if (!ir::holds(guide.relation, background(*guide.parameter), guide.limit)) {
      if (const Set* entries = support(*guide.parameter, std::min(work, most_members), context_)) guide_ = *entries;
    }
    return true;
  }

  bool holds(const Requirement& requirement) {
    using Kind = Requirement::Kind;
    Entity* entity = requirement.entity;
    if (requirement.kind == Kind::HasMembers) {
      context_.model.prepare(*entity, context_);
      set_at(*entity, 0, context_, nullptr);
      return true;
    }
    if (requirement.kind == Kind::HasValues || requirement.kind == Kind::HasModestValues) {
      context_.model.prepare(*entity, context_);
      if (entity->fallback.is_missing() && entity->values.count() < entity->domain->size()) return false;
      return requirement.kind == Kind::HasValues || (!entity->has_huge_value && !is_huge(entity->fallback.number()));
    }
    const Set* factor = nullptr;
    if (requirement.kind == Kind::InAxis) {
      context_.model.prepare_domain(*entity, context_);
      if (entity->axes.empty()) return false;
      factor = entity->axes[requirement.axis].set;
    }
    const auto passes = [&](Atom atom) {
      return factor != nullptr ? entity->axes[requirement.axis].find(atom) >= 0 : atom < ir::first_interned;
    };
    if (requirement.level < 0)
      return passes(requirement.slot >= 0 ? context_.slots[requirement.slot] : requirement.constant);
    const Set& set = *sets_[requirement.level];
    return &set == factor || all_members(set, factor != nullptr ? factor->serial() : 0, context_, passes);
  }

  const Loop& loop_;
  const std::vector<Level>& levels_;
  Context& context_;
  llvm::function_ref<bool()> body_;
  llvm::SmallVector<SetHandle, 6> sets_;
  llvm::SmallVector<Position, 6> work_;  // how many members the levels from this one on would visit
  bool use_shortcuts_ = false;
  SetHandle guide_;
};

bool Loop::run(Context& context, llvm::function_ref<bool()> body) const {
  return Run(*this, context, body).descend(0);
}

}  // namespace emod::eval
