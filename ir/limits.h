// How far a script may nest and grow. docs/limits.md states these; the sizes of sets are in backends/eval/room.h.
#pragma once

#include <cstddef>
#include <string_view>

#include "ir/error.h"

namespace emod::ir {

constexpr int deepest_brackets = 4000;
constexpr int most_dummies = 4000;  // in scope at once
constexpr int deepest_calls = 1000;
constexpr int deepest_recursion = 100'000;  // of a function
constexpr int most_calls_in_a_statement = 100'000;
constexpr int most_parts = 20'000'000;  // of an expression, with its functions written out
constexpr int widest_field = 100'000;
constexpr std::size_t most_errors = 50;  // that one run reports
constexpr std::size_t longest_string = 100'000'000;

// Refuses to read one more file from within `open_files` that include each other.
void check_include_depth(std::size_t open_files, std::string_view name, SourceRange named_at);

Error calls_too_deep(SourceRange site);

// What this process can have at most: the machine's memory and swap, or less under `ulimit`.
double memory_bytes();

// The stack of each thread. Definitions that wait for each other may fill three quarters of it.
std::size_t stack_bytes();

// How many threads may have such a stack, and leave room for the model.
int most_threads();

// How many operators or statements may stand one inside the next. Every pass recurses over them, in the last quarter of
// the stack.
int longest_chain();

}  // namespace emod::ir
