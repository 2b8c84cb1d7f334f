// The session at a terminal.
#pragma once

namespace emod::interp {
class Interpreter;
}

namespace emod::cli {

// Returns at the end of input.
void run_prompt(interp::Interpreter& interpreter);

}  // namespace emod::cli
