// Ctrl-C only raises a flag. Whatever may run for long looks at it, and so stops where nothing is half done.
#pragma once

#include <atomic>

namespace emod::ir {

inline std::atomic<bool> is_interrupted = false;

[[noreturn]] void throw_interrupt();

inline void stop_if_interrupted() {
  if (is_interrupted.load(std::memory_order_relaxed)) [[unlikely]]
    throw_interrupt();
}

}  // namespace emod::ir
