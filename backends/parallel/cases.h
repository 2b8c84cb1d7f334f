// Runs numbered cases in worker processes, and hands their results back in order. A result is just bytes.
#pragma once

#include <llvm/ADT/STLFunctionalExtras.h>

#include <cstdint>
#include <functional>
#include <string>
#include <string_view>

namespace emod::parallel {

class Checkpoint;

struct Result {
  std::string bytes;
  std::string death;         // how its worker ended, such as "killed by signal 9 (Killed)", if it gave no result
  double seconds = 0;        // of wall time in `run`
  bool is_restored = false;  // from the checkpoint
};

// Returns once all earlier cases have been taken, and then `so_far` too. A case may call it any number of times.
using WaitForTurn = llvm::function_ref<void(std::string_view so_far)>;

struct Job {
  std::int64_t cases = 0;
  int workers = 1;
  bool spoils_worker = false;     // each case needs a process of its own
  bool is_local = false;          // a study inside a case: no other ranks take part
  std::uint64_t fingerprint = 0;  // of all that the results depend on
  Checkpoint* checkpoint = nullptr;

  std::function<void()> start_worker;  // first thing in each new process
  std::function<std::string(std::int64_t index, WaitForTurn)> run;

  std::function<bool(std::string_view result)> is_worth_keeping;  // in the checkpoint; by default all are

  // These run in the calling process, on every rank, in the order of the cases.
  std::function<void(std::int64_t index, std::string_view so_far)> take_part;
  std::function<void(std::int64_t index, const Result&)> take;

  std::function<void(std::int64_t finished, std::int64_t restored)> progress;  // in any order of finishing
};

// Workers are forked from the caller, so they see its state. None is left when this returns or throws.
void run_cases(const Job& job);

}  // namespace emod::parallel
