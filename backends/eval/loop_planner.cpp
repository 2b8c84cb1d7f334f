// Finds a loop's shortcuts, and what must hold of the data for them to hide no error.
#include <llvm/ADT/STLExtras.h>

#include <cmath>

#include "backends/eval/loop.h"

namespace emod::eval {

using ir::Op;
using Needs = std::vector<Requirement>;

// Of a condition or summand that is written out at great length, the planner looks only at the start.
constexpr std::size_t most_conjuncts = 64;
constexpr std::size_t most_needs = 1024;

class Planner {
 public:
  Planner(Loop& loop, Compiler& compiler, const ir::Indexing& indexing)
      : loop_(loop), levels_(loop.levels_), compiler_(compiler), indexing_(indexing) {
    // Pruning at a level passes over the later ones, so those must not be able to fail.
    for (first_prunable_ = last_level(); first_prunable_ > 0 && is_safe(first_prunable_);) --first_prunable_;
  }

  void plan(const ir::Expr* summand) {
    const ir::Expr* condition = indexing_.condition;
    if (levels_.empty() || (condition != nullptr && condition->impure)) return;
    std::vector<const ir::Expr*> conjuncts;
    if (condition != nullptr) conjuncts = condition->op == Op::And ? condition->operands : std::vector{condition};

    // A conjunct may act early at a level only if each one before it cannot fail, or has been tested by then.
    Needs needs;
    int earliest = first_prunable_;
    bool all_safe = true;
    for (const ir::Expr* conjunct : llvm::makeArrayRef(conjuncts).take_front(most_conjuncts)) {
      Needs with_this = needs;
      const bool is_safe = cannot_fail(*conjunct, conjunct->type == ir::Type::Symbol, with_this);
      const int level = std::max(level_of(*conjunct), earliest);
      if (is_safe && all_safe && (add_match(*conjunct) || add_guide(*conjunct))) require(with_this);
      if (level < last_level()) {
        levels_[level].early_tests.push_back(compiler_.test(*conjunct));
        require(needs);
      }
      if (is_safe) needs = std::move(with_this);
      if (!is_safe) earliest = level;
      all_safe &= is_safe;
    }
    all_safe &= conjuncts.size() <= most_conjuncts;
    if (summand != nullptr && all_safe && cannot_fail(*summand, true, needs) && add_factor_guide(*summand)) {
      loop_.guide_->is_factor = true;
      require(needs);
    }
  }

 private:
  int last_level() const { return static_cast<int>(levels_.size()) - 1; }
  static bool is_plain(const ir::Expr* expr) { return expr->op == Op::Dummy || expr->op == Op::Constant; }

  bool is_safe(int level) const {
    return levels_[level].is_invariant && llvm::all_of(indexing_.entries[level].components, [](const auto& component) {
             return component.key == nullptr || is_plain(component.key);
           });
  }

  // The level at which all of its dummies are bound; -1 if it has none of this loop's.
  int level_of(const ir::Expr& expr) const {
    for (int level = last_level(); level >= 0; --level) {
      for (const int slot : levels_[level].slots) {
        if (llvm::is_contained(expr.free_slots, slot)) return level;
      }
    }
    return -1;
  }

  bool is_whole_axis(int level) const {
    return levels_[level].is_invariant && levels_[level].slots.size() == 1 && levels_[level].slice.mask == 0;
  }

  void require(const Needs& needs) {
    loop_.has_shortcuts_ = true;
    for (const Requirement& need : needs) {
      if (!llvm::is_contained(loop_.requirements_, need)) loop_.requirements_.push_back(need);
    }
  }

  bool require_of_atom(const ir::Expr& atom, Requirement need, Needs& needs) const {
    if (!is_plain(&atom)) return false;
    need.level = level_of(atom);
    if (need.level >= 0 && !is_whole_axis(need.level)) return false;
    if (need.level < 0) need.slot = atom.slot;
    if (atom.op == Op::Constant) need.constant = ir::to_atom(atom.value);
    needs.push_back(need);
    return true;
  }

  // With `as_number`, it must also be a number that is not huge: zero times it is then zero.
  bool cannot_fail(const ir::Expr& expr, bool as_number, Needs& needs) const {
    const auto operands_cannot_fail = [&](bool as_numbers) {
      return llvm::all_of(expr.operands, [&](const ir::Expr* each) { return cannot_fail(*each, as_numbers, needs); });
    };
    const auto truths_cannot_fail = [&] {
      return llvm::all_of(expr.operands, [&](const ir::Expr* each) {
        return cannot_fail(*each, each->type == ir::Type::Symbol, needs);
      });
    };
    if (needs.size() > most_needs) return false;
    switch (expr.op) {
      case Op::Constant: return !as_number || (!expr.value.is_string() && !is_huge(expr.value.number()));
      case Op::Dummy: return !as_number || require_of_atom(expr, {Requirement::Kind::IsNumber}, needs);
      case Op::Reference: return reference_cannot_fail(expr, as_number, needs);
      case Op::Multiply:
        return !(expr.operands[0]->has_variables && expr.operands[1]->has_variables) && operands_cannot_fail(true);
      case Op::Negate:
      case Op::Add: return operands_cannot_fail(true);
      case Op::And:
      case Op::Or:
      case Op::Not: return truths_cannot_fail();
      case Op::Tuple: return operands_cannot_fail(false);
      case Op::Compare:
        if (expr.relation == ir::Relation::Equal || expr.relation == ir::Relation::NotEqual) {
          return operands_cannot_fail(false);
        }
        return truths_cannot_fail();
      case Op::In: {
        const ir::Expr& set = *expr.operands[1];
        if (set.op != Op::Reference || set.infinite || set.declaration->indexing != nullptr) return false;
        needs.push_back({Requirement::Kind::HasMembers, &compiler_.model().entity(*set.declaration)});
        return cannot_fail(*expr.operands[0], false, needs);
      }
      default: return false;
    }
  }

  bool reference_cannot_fail(const ir::Expr& expr, bool as_number, Needs& needs) const {
    const ir::Declaration& declaration = *expr.declaration;
    const bool is_parameter = declaration.kind == ir::Kind::Parameter;
    if (expr.suffix != ir::Suffix::None || declaration.generic || declaration.definition != nullptr) return false;
    if (!is_parameter && declaration.kind != ir::Kind::Variable) return false;
    if ((as_number && declaration.symbolic) || (declaration.indexing != nullptr && declaration.arity() == 0))
      return false;
    Entity* entity = &compiler_.model().entity(declaration);
    needs.push_back({as_number ? Requirement::Kind::HasModestValues : Requirement::Kind::HasValues, entity});
    for (std::size_t axis = 0; axis < expr.operands.size(); ++axis) {
      const Requirement need{Requirement::Kind::InAxis, entity, static_cast<int>(axis)};
      if (!require_of_atom(*expr.operands[axis], need, needs)) return false;
    }
    return true;
  }

  // `(i, j) in ARCS: j = k` is the slice `(i, k) in ARCS`.
  bool add_match(const ir::Expr& test) {
    if (test.op != Op::Compare || test.relation != ir::Relation::Equal || !llvm::all_of(test.operands, is_plain)) {
      return false;
    }
    const ir::Expr* dummy = test.operands[0];
    const ir::Expr* known = test.operands[1];
    if (level_of(*dummy) < level_of(*known)) std::swap(dummy, known);
    const int level = level_of(*dummy);
    if (level == level_of(*known) || level < first_prunable_ || levels_[level].narrower) return false;
    Loop::Slice slice;
    const auto& components = indexing_.entries[level].components;
    for (std::size_t index = 0; index < components.size(); ++index) {
      const ir::Expr* key = components[index].slot == dummy->slot ? known : components[index].key;
      if (key == nullptr) continue;
      slice.mask |= 1U << index;
      slice.key.add(compiler_.atom(*key));
    }
    levels_[level].narrower = std::move(slice);
    return true;
  }

  bool add_guide(const ir::Expr& test) {
    if (test.op == Op::In) {
      const ir::Expr* member = test.operands[0];
      return follow({.set = compiler_.set(*test.operands[1])},
                    member->op == Op::Tuple ? member->operands : std::vector{member});
    }
    if (test.op != Op::Compare) return add_parameter_guide(test, ir::Relation::NotEqual, 0);
    const ir::Expr& limit = *test.operands[1];
    return limit.op == Op::Constant && !limit.value.is_string() &&
           add_parameter_guide(*test.operands[0], test.relation, limit.value.number());
  }

  // A product is zero wherever one factor is.
  bool add_factor_guide(const ir::Expr& term) {
    if (term.op != Op::Multiply && term.op != Op::Negate) return add_parameter_guide(term, ir::Relation::NotEqual, 0);
    std::vector<const ir::Expr*> factors{&term};
    for (std::size_t index = 0; index < factors.size(); ++index) {
      const Op op = factors[index]->op;
      if (op == Op::Multiply || op == Op::Negate) llvm::append_range(factors, factors[index]->operands);
    }
    // The more subscripts a table has, the sparser it tends to be.
    llvm::erase_if(factors, [](const ir::Expr* factor) { return factor->op != Op::Reference; });
    llvm::stable_sort(factors, [](auto* left, auto* right) { return left->operands.size() > right->operands.size(); });
    return llvm::any_of(factors,
                        [&](const ir::Expr* each) { return add_parameter_guide(*each, ir::Relation::NotEqual, 0); });
  }

  bool add_parameter_guide(const ir::Expr& table, ir::Relation relation, double limit) {
    if (table.op != Op::Reference || table.declaration->kind != ir::Kind::Parameter || table.declaration->symbolic) {
      return false;
    }
    return follow({nullptr, &compiler_.model().entity(*table.declaration), relation, limit}, table.operands);
  }

  bool follow(Guide guide, const std::vector<const ir::Expr*>& components) {
    if (loop_.guide_ || !llvm::all_of(components, is_plain)) return false;
    bool helps = false;
    for (int level = first_prunable_; level <= last_level(); ++level) {
      Loop::Level& target = levels_[level];
      const auto own = llvm::find_if(components, [&](const ir::Expr* each) { return level_of(*each) == level; });
      if (own == components.end() || target.slots.size() != 1 || target.slice.mask != 0) continue;
      target.guided_component = static_cast<int>(own - components.begin());
      for (std::size_t index = 0; index < components.size(); ++index) {
        if (level_of(*components[index]) >= level) continue;
        target.guide_slice.mask |= 1U << index;
        target.guide_slice.key.add(compiler_.atom(*components[index]));
      }
      helps = true;
    }
    if (helps) loop_.guide_ = std::move(guide);
    return helps;
  }

  Loop& loop_;
  std::vector<Loop::Level>& levels_;
  Compiler& compiler_;
  const ir::Indexing& indexing_;
  int first_prunable_ = 0;
};

void plan(Loop& loop, Compiler& compiler, const ir::Indexing& indexing, const ir::Expr* summand) {
  Planner(loop, compiler, indexing).plan(summand);
}

}  // namespace emod::eval
