// What Ctrl-C, SIGTERM and SIGHUP do. They raise ir::is_interrupted, at which the work stops with nothing half done.
#pragma once

#include <llvm/ADT/STLFunctionalExtras.h>

#include <string>

namespace emod::cli {

// Runs the program's work on a thread with a deep stack, and makes that thread the one to be interrupted.
void run_interruptibly(llvm::function_ref<void()> work);

// A run then ends: in good order if it can within a few seconds, and else by force.
void end_run_at_interrupt();

// For the ranks of a cluster, which could not agree on where to stop.
void end_run_at_once_at_interrupt();

// At the prompt, Ctrl-C ends only the statement.
void end_statement_at_interrupt();

// Prints it, the first time.
void tell_of_interruption(const std::string& text);

int interrupted_status();

// By the signal itself, so that a shell's loop stops too.
void die_if_interrupted();

}  // namespace emod::cli
