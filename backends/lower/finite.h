// Keeps NaN and infinity out of an instance. Only a bound may be infinite, and only on the side where it says nothing.
#pragma once

#include "backends/formula/graph.h"
#include "backends/lower/block.h"

namespace emod::lower {

// For one member of a constraint, an objective or a variable, whose dummies are bound.
class FiniteCheck {
 public:
  FiniteCheck(eval::Member member, eval::Context& context) : member_(member), context_(context) {}

  void row(const eval::Row& row, std::size_t first_term = 0) const;
  void bounds(eval::Stretch bounds) const {
    if (!(bounds.lower < ir::infinity && bounds.upper > -ir::infinity)) refuse_bounds(bounds);
  }
  // The rows that emod added for it.
  void helper_rows(const Rows& rows, int first_row) const;
  void formulas(const formula::Graph& graph, formula::Id first_node) const;

 private:
  void terms(llvm::ArrayRef<Term> terms) const;
  [[noreturn]] void refuse_bounds(eval::Stretch bounds) const;
  [[noreturn]] void refuse(const std::string& message) const;
  std::string name() const { return member_.entity->member_name(member_.position); }

  eval::Member member_;
  eval::Context& context_;
};

}  // namespace emod::lower
