// Why the run must end. The signal also raises is_interrupted, which is what stops the work.
#pragma once

#include <atomic>

namespace emod::ir {

// SIGINT, SIGTERM or SIGHUP; else 0. Ctrl-C at the prompt ends only a statement, and leaves this alone.
inline std::atomic<int> ending_signal = 0;

}  // namespace emod::ir
