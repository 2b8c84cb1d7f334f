#include "interrupts.h"

#include <termios.h>
#include <unistd.h>

#include <cerrno>
#include <csignal>
#include <tuple>

#include "backends/eval/threads.h"
#include "backends/solvers/deadline.h"
#include "ir/interrupt.h"

namespace emod::cli {
namespace {

constexpr unsigned seconds_to_end = 6;  // a little more than a solver gets

pid_t own_process = 0;  // workers inherit the handlers

void mask_interrupts(int how) {
  sigset_t signals;
  sigemptyset(&signals);
  sigaddset(&signals, SIGINT);
  pthread_sigmask(how, &signals, nullptr);
}

// Without SA_RESTART, so that a wait for input ends as well.
void handle(int signal, void (*handler)(int)) {
  struct sigaction action {};
  action.sa_handler = handler;
  sigaction(signal, &action, nullptr);
}

void die(int /*signal*/) {
  handle(SIGINT, SIG_DFL);
  mask_interrupts(SIG_UNBLOCK);
  raise(SIGINT);
}

// Also ends the line on which the terminal has shown ^C.
void raise_flag(int /*signal*/) {
  const int cause = errno;
  ir::is_interrupted = true;
  termios modes{};
  if (getpid() == own_process && tcgetattr(STDERR_FILENO, &modes) == 0 && (modes.c_lflag & ECHO) != 0) {
    std::ignore = write(STDERR_FILENO, "\n", 1);
  }
  errno = cause;
}

void begin_to_end(int signal) {
  if (!ir::is_interrupted) {
    handle(SIGALRM, die);
    alarm(seconds_to_end);
  }
  raise_flag(signal);
}

}  // namespace

// Were the idle main thread to take the signal, the work might see a child die of it before the flag is up.
void run_interruptibly(llvm::function_ref<void()> work) {
  own_process = getpid();
  solvers::interruption = &ir::is_interrupted;
  mask_interrupts(SIG_BLOCK);
  eval::run_on_threads(1, [&] {
    mask_interrupts(SIG_UNBLOCK);
    work();
  });
}

void end_run_at_interrupt() {
  struct sigaction inherited {};
  sigaction(SIGINT, nullptr, &inherited);
  if (inherited.sa_handler != SIG_IGN) handle(SIGINT, begin_to_end);  // as it is for a script's background job
}

void end_statement_at_interrupt() {
  handle(SIGINT, raise_flag);
}

void die_if_interrupted() {
  if (ir::is_interrupted) die(SIGINT);
}

}  // namespace emod::cli
