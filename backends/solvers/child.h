// Runs code that may crash, print, leak or overrun in a process of its own.
#pragma once

#include <csignal>
#include <cstddef>
#include <functional>
#include <optional>
#include <span>
#include <vector>

#include "backends/solvers/deadline.h"

namespace emod::solvers {

// After an interruption the child gets this signal, and a few seconds to hand in what it has.
constexpr int wind_up_signal = SIGUSR1;

// Runs `work` in a forked child whose output is discarded, and returns the `count` numbers that it returns. Returns
// nothing if the child could not start, died, or was still running at the deadline. Its bad_alloc is thrown here.
std::optional<std::vector<double>> run_in_child(const std::function<std::vector<double>()>& work, std::size_t count,
                                                const Deadline& deadline);

// Ends the child at once, as if `work` had returned these. A signal handler may call it.
[[noreturn]] void hand_in(std::span<const double> numbers);

}  // namespace emod::solvers
