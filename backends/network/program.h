// A rule as instructions that work straight on the cells. Closures would spend most of a pass calling each other.
#pragma once

#include "backends/network/state.h"

namespace emod::network {

// Rows of `Graph::cell_rows`. Each running loop has one more, which is its link's if it runs over links.
enum Row : std::uint8_t { FirstInputRow, FirstOutputRow, OwnRow, ScratchRow, FirstLoopRow, RowCount = 16 };

// The cell that a row has in a column. For a field over a set, the position of a loop is added to that.
struct Operand {
  std::uint32_t column : 24 = 0;
  std::uint32_t row : 4 = ScratchRow;
  std::uint32_t loop : 4 = ScratchRow;  // which stands still

  bool operator==(const Operand&) const = default;
};

struct Instruction {
  // clang-format off
  enum class Code : std::uint8_t {
    Copy, Add, Subtract, Multiply, Divide, Power, Minimum, Maximum, Apply,  // to `out`, from `left` and `right`
    Previous, BaseYear, FromFlows, Size, Ordinal, Number,                   // to `out`
    SetAttribute, SetArgument, Effect,
    Jump, Repeat, IfLess, IfLessEqual, IfEqual, IfNotEqual, Start, Next,    // go on at `target`
    End,
  };
  // clang-format on
  Code code = Code::End;
  Operand out;
  Operand left;
  Operand right;
  int target = 0;
  int index = 0;                   // of a loop, a closure, a field or a slot
  const ir::Expr* expr = nullptr;  // for errors
};

struct Program {
  // Over one of the node's sets, or its inputs or outputs.
  struct Loop {
    int row = 0;
    int field = 0;
    int slot = 0;
    ir::Side side = ir::NoSide;
    int row_length = 0;
  };

  explicit operator bool() const { return !instructions.empty(); }
  void run(State& state, eval::Context& context) const;  // for the node that the state is at

  std::vector<Instruction> instructions;
  std::vector<Loop> loops;
  std::vector<eval::Code<double>> numbers;  // for whatever has no instruction
  std::vector<std::function<void()>> effects;
};

}  // namespace emod::network
