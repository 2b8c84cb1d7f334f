#include "backends/lower/finite.h"

#include <cmath>

#include "backends/eval/formulas.h"
#include "backends/eval/model.h"

namespace emod::lower {

void FiniteCheck::refuse(const std::string& message) const {
  const ir::Declaration& declaration = member_.entity->declaration;
  throw context_.error(declaration.range, declaration.indexing ? declaration.indexing->scope : nullptr, message);
}

void FiniteCheck::refuse_bounds(eval::Stretch bounds) const {
  refuse(fmt::format("{} asks for {}, which no number is", name(),
                     bounds.lower == ir::infinity ? "at least Infinity" : "at most -Infinity"));
}

void FiniteCheck::terms(llvm::ArrayRef<Term> terms) const {
  for (const Term& term : terms) {
    if (std::isfinite(term.coefficient)) continue;
    const std::string column = term.variable == helper_variable ? "a piecewise-linear term"
                               : term.variable == eval::formula_variable
                                   ? "a nonlinear term"
                                   : context_.model.entity(term.variable).member_name(term.position);
    refuse(fmt::format("in {}, the coefficient of {} is not a finite number", name(), column));
  }
}

void FiniteCheck::row(const eval::Row& row, std::size_t first_term) const {
  terms(llvm::makeArrayRef(row.terms).drop_front(first_term));
  if (std::isnan(row.constant) || (std::isinf(row.constant) && member_.entity->kind() == ir::Kind::Objective)) {
    refuse(fmt::format("the constant part of {} is not a finite number", name()));
  }
}

void FiniteCheck::helper_rows(const Rows& rows, int first_row) const {
  terms(llvm::makeArrayRef(rows.terms).drop_front(first_row == 0 ? 0 : rows.ends[first_row - 1]));
  for (int index = first_row; index < rows.size(); ++index) {
    if (rows.lower[index] < ir::infinity && rows.upper[index] > -ir::infinity) continue;
    refuse(fmt::format("in {}, the constant part of a term is not a finite number", name()));
  }
}

// An infinite constant may be compared with, or stand in a branch that is not taken.
void FiniteCheck::formulas(const formula::Graph& graph, formula::Id first_node) const {
  using formula::Op;
  for (formula::Id id = first_node; id < graph.size(); ++id) {
    const formula::Node& node = graph[id];
    bool is_finite = node.op == Op::Constant ? !std::isnan(node.constant) : std::isfinite(node.constant);
    bool varies = false;
    bool takes_infinity = false;
    for (const auto& [operand, weight] : graph.operands(id)) {
      is_finite &= std::isfinite(weight);
      varies |= graph[operand].op != Op::Constant;
      takes_infinity |= std::isinf(graph[operand].constant);
    }
    if (is_finite && !(varies && takes_infinity && node.op != Op::If && !formula::is_logical(node.op))) continue;
    refuse(fmt::format("in {}, a number inside a nonlinear term is not finite", name()));
  }
}

}  // namespace emod::lower
