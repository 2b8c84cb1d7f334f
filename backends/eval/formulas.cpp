#include "backends/eval/formulas.h"

#include <llvm/ADT/STLExtras.h>

#include <cmath>

#include "backends/eval/member_key.h"
#include "backends/eval/model.h"
#include "backends/formula/evaluator.h"

namespace emod::eval {

using formula::Id;
using formula::Op;
using formula::Operand;

Id Formulas::add(Op op, llvm::ArrayRef<Operand> operands, double constant) {
  constants_.push_back(constant);
  is_linear_.push_back(op == Op::Sum && llvm::all_of(operands, [&](Operand each) { return is_linear_[each.node]; }));
  return graph.add(op, std::span(operands.data(), operands.size()), constant);
}

Id Formulas::node_of(const Term& term) {
  if (term.variable == formula_variable) return static_cast<Id>(term.position);
  variables.push_back({term.variable, term.position, 1});
  constants_.push_back(0);
  is_linear_.push_back(true);
  return graph.add_variable(static_cast<int>(variables.size()) - 1);
}

Id Formulas::node_of(Row& row) {
  row.tidy();
  if (row.terms.empty()) return constant(row.constant);
  if (row.terms.size() == 1 && row.terms[0].coefficient == 1 && row.constant == 0) return node_of(row.terms[0]);
  llvm::SmallVector<Operand, 8> operands;
  for (const Term& term : row.terms) operands.push_back({node_of(term), term.coefficient});
  return add(Op::Sum, operands, row.constant);
}

Id Formulas::node_of(const LinearCode& code, Context& context) {
  Row row;
  code(context, 1, row);
  return node_of(row);
}

std::optional<double> Formulas::constant_of(Id id) const {
  return graph[id].op == Op::Constant ? std::optional(graph[id].constant) : std::nullopt;
}

Id Formulas::apply(Op op, llvm::ArrayRef<Id> operands, const ir::Expr& at, const Context& context) {
  if (graph.size() == trap.first) throw context.error(at, "{}", trap.second);
  llvm::SmallVector<Operand, 4> list;
  for (const Id operand : operands) list.push_back({operand});
  const Id id = add(op, list);
  if (!llvm::all_of(operands, [&](Id operand) { return constant_of(operand).has_value(); })) return id;
  // One that has no value stays, because it may lie in a branch that is never taken.
  const double value = formula::compute(graph, id, constants_.data());
  return std::isfinite(value) || op == Op::Min || op == Op::Max ? constant(value) : id;
}

void Formulas::add_to(Row& row, double factor, Id id) const {
  if (factor == 0) return;
  if (const std::optional<double> value = constant_of(id)) {
    row.constant += factor * *value;
  } else {
    row.terms.push_back({formula_variable, static_cast<std::uint32_t>(id), factor});
  }
}

Formulas::Shared Formulas::share(Fill fill) {
  Row part;
  fill(part);
  const double constant = std::exchange(part.constant, 0);
  return {node_of(part), constant};
}

void Formulas::add_shared(Row& row, double factor, Member defined, Fill fill) {
  const std::uint64_t key = key_of(defined);
  Shared shared = defined_.lookup(key);
  if (shared.node == formula::none) {
    shared = share(fill);
    defined_[key] = shared;
  }
  add_to(row, factor, shared.node);
  row.constant += factor * shared.constant;
}

void Formulas::add_shared(Row& row, double factor, const ir::Expr& sum, const Context& context, Fill fill) {
  Tuple dummies;
  for (const int slot : sum.free_slots) dummies.push_back(context.slots[slot]);
  auto& [made_for, shared] = sums_[&sum];
  if (shared.node == formula::none || made_for != dummies || sum.impure) {
    shared = share(fill);
    made_for = dummies;
  }
  add_to(row, factor, shared.node);
  row.constant += factor * shared.constant;
}

std::map<Id, std::pair<Member, double>> Formulas::definitions(Model& model) const {
  std::map<Id, std::pair<Member, double>> found;
  std::map<std::uint64_t, Shared> in_order;
  for (const auto& [key, shared] : defined_) in_order[mixed(key)] = shared;
  for (const auto& [key, shared] : in_order) {
    found.try_emplace(shared.node, Member{&model.entity(key >> 32), Position(key & 0xFFFF'FFFF)}, shared.constant);
  }
  return found;
}

void Formulas::spread(Row& row, bool fully) const {
  // The latest node goes first, so each is opened once, with its whole weight.
  std::map<Id, double> sums;
  const auto add_node = [&](Id id, double weight) {
    if (graph[id].op == Op::Variable) {
      const Term& variable = variables[graph[id].variable];
      row.terms.push_back({variable.variable, variable.position, weight});
    } else if (graph[id].op == Op::Sum && (fully || is_linear_[id])) {
      sums[id] += weight;
    } else {
      add_to(row, weight, id);
    }
  };
  for (const Term& term : std::exchange(row.terms, {})) {
    if (term.variable == formula_variable) {
      add_node(static_cast<Id>(term.position), term.coefficient);
    } else {
      row.terms.push_back(term);
    }
  }
  while (!sums.empty()) {
    const auto [id, weight] = *sums.rbegin();
    sums.erase(id);
    row.constant += weight * graph[id].constant;
    for (const Operand& operand : graph.operands(id)) add_node(operand.node, weight * operand.weight);
  }
  row.tidy();
}

Id Formulas::take_nonlinear(Row& row) {
  llvm::SmallVector<Operand, 8> operands;
  std::erase_if(row.terms, [&](const Term& term) {
    if (term.variable == formula_variable) operands.push_back({static_cast<Id>(term.position), term.coefficient});
    return term.variable == formula_variable;
  });
  return operands.empty() ? formula::none : add(Op::Sum, operands);
}

}  // namespace emod::eval
