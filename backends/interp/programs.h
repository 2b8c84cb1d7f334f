// Runs another program, a shell or a solver, so that it does not outlive the run.
#pragma once

#include <spawn.h>

#include "backends/eval/options.h"
#include "backends/solvers/deadline.h"

namespace emod::interp {

// The descriptors that a program gets in place of emod's.
class Redirections {
 public:
  Redirections() { posix_spawn_file_actions_init(&actions_); }
  ~Redirections() { posix_spawn_file_actions_destroy(&actions_); }
  Redirections(const Redirections&) = delete;

  void send_output_to(int descriptor);
  void give_no_input();
  const posix_spawn_file_actions_t* actions() const { return &actions_; }

 private:
  posix_spawn_file_actions_t actions_{};
};

// Gives its exit code. `words` ends with null. As in AMPL, the options that the script has set are in its environment.
// At the deadline, if there is one, it is interrupted, and a few seconds later killed.
int run_program(const char* const* words, const eval::Options& options, const Redirections& redirections,
                const solvers::Deadline* deadline);

}  // namespace emod::interp
