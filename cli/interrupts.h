// What Ctrl-C does. It raises ir::is_interrupted, at which the work stops where nothing is half done.
#pragma once

#include <llvm/ADT/STLFunctionalExtras.h>

namespace emod::cli {

constexpr int interrupted_status = 130;

// Runs the program's work on a thread with a deep stack, and makes that thread the one to be interrupted.
void run_interruptibly(llvm::function_ref<void()> work);

// A run then ends: in good order if it can within a few seconds, and else by force.
void end_run_at_interrupt();

// At the prompt only the statement ends.
void end_statement_at_interrupt();

// By the signal itself, so that a shell's loop stops too.
void die_if_interrupted();

}  // namespace emod::cli
