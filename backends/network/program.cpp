#include "backends/network/program.h"

#include "backends/eval/operations.h"
#include "ir/interrupt.h"

namespace emod::network {

void Program::run(State& state, eval::Context& context) const {
  using Code = Instruction::Code;
  const Node& node = *state.node;
  const int* const all_rows = state.graph.cell_rows.data();
  std::array<const int*, RowCount> rows;
  std::array<int, RowCount> positions;
  std::array<const eval::Set*, RowCount> sets;
  for (const ir::Side side : {ir::Input, ir::Output, ir::NoSide}) rows[side] = all_rows + node.rows[side];
  rows[ScratchRow] = state.scratch_row.data();
  positions[ScratchRow] = 0;

  const State::Cells cells = state.view();
  const auto cell = [&](Operand operand) { return rows[operand.row][operand.column] + positions[operand.loop]; };
  const auto read = [&](Operand operand) { return cells.read(cell(operand)).number(); };
  const Instruction* const first = instructions.data();
  for (const Instruction* next = first; true;) {
    const Instruction& own = *next++;
    const auto give = [&](double result) { cells.write(cell(own.out), result); };
    const auto compute = [&](double left, double right, auto operation) {
      give(eval::checked(operation(left, right), left, right, *own.expr, context));
    };
    const auto jump_if = [&](bool holds) {
      if (holds) next = first + own.target;
    };
    const auto has_member = [&](const Loop& loop) {
      if (positions[loop.row] == sets[loop.row]->size()) return false;
      context.slots[loop.slot] = sets[loop.row]->at(positions[loop.row]);
      return true;
    };
    switch (own.code) {
      case Code::Copy: give(read(own.left)); break;
      case Code::Add: compute(read(own.left), read(own.right), std::plus<>()); break;
      case Code::Subtract: compute(read(own.left), -read(own.right), std::plus<>()); break;
      case Code::Multiply: compute(read(own.left), read(own.right), std::multiplies<>()); break;
      case Code::Divide: compute(read(own.left), read(own.right), std::divides<>()); break;
      case Code::Power:
        compute(read(own.left), read(own.right), [](double base, double power) { return std::pow(base, power); });
        break;
      case Code::Minimum: give(std::min(read(own.left), read(own.right))); break;
      case Code::Maximum: give(std::max(read(own.left), read(own.right))); break;
      case Code::Apply:
        give(eval::apply(own.expr->function, read(own.left), read(own.right), *own.expr, context));
        break;
      case Code::Previous: give(state.previous[cell(own.left)].number()); break;
      case Code::BaseYear: give(state.year == 0 ? 1 : 0); break;
      case Code::FromFlows: give(state.from_flows ? 1 : 0); break;
      case Code::Size: give(static_cast<double>(node.sets[own.index]->size())); break;
      case Code::Ordinal: give(positions[own.index] + 1); break;
      case Code::Number: give(numbers[own.index](context)); break;
      case Code::SetAttribute: state.cells[cell(own.out)].value = read(own.left); break;
      case Code::SetArgument: {
        const std::uint64_t bits = Value(read(own.left)).bits();
        context.slots[own.index] = static_cast<Atom>(bits >> 32);
        context.slots[own.index + 1] = static_cast<Atom>(bits);
        break;
      }
      case Code::Effect: effects[own.index](); break;
      case Code::Repeat: ir::stop_if_interrupted(); [[fallthrough]];
      case Code::Jump: jump_if(true); break;
      case Code::IfLess: jump_if(read(own.left) < read(own.right)); break;
      case Code::IfLessEqual: jump_if(read(own.left) <= read(own.right)); break;
      case Code::IfEqual: jump_if(read(own.left) == read(own.right)); break;
      case Code::IfNotEqual: jump_if(read(own.left) != read(own.right)); break;
      case Code::Start: {
        const Loop& loop = loops[own.index];
        rows[loop.row] = rows[loop.side];
        positions[loop.row] = 0;
        sets[loop.row] = node.sets[loop.field].get();
        jump_if(!has_member(loop));
        break;
      }
      case Code::Next: {
        const Loop& loop = loops[own.index];
        rows[loop.row] += loop.row_length;
        ++positions[loop.row];
        jump_if(has_member(loop));
        break;
      }
      case Code::End: return;
    }
  }
}

}  // namespace emod::network
