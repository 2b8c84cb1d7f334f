// Turns faults of the machine, which would kill the process or pass unseen, into errors that it reports.
#pragma once

namespace emod::cli {

// First thing in a run.
void expect_faults();

// Last thing. Gives the exit status, which is not 0 if output was lost.
int flush_output(int status);

}  // namespace emod::cli
