// The problem and its solution as files.
#include "backends/interp/interpreter.h"
#include "backends/io/progress.h"
#include "backends/io/whole_file.h"
#include "backends/lower/report.h"
#include "backends/lower/start.h"
#include "backends/parallel/cluster.h"
#include "backends/solvers/nl_file.h"

namespace emod::interp {

void Interpreter::write_instance(const std::string& name, std::string_view format, ir::SourceRange named_at) {
  if (parallel::rank() > 0) return;
  const lower::Lowered& lowered = workspace().lowered;
  outputs_.flush_all();
  const io::Progress progress([&] { return "writing " + name; });
  const eval::Stopwatch stopwatch(model_.timing, "writing " + name);
  if (format != "nl" && !lowered.instance().is_linear()) {
    const ir::Declaration& culprit = lower::first_nonlinear(lowered);
    throw ir::error(culprit.range, "'{}' is not linear, so the problem cannot be written as .{}", culprit.name, format)
        .with_note("write it as .nl");
  }
  io::WholeFile file(name, named_at);
  const solvers::TextSink sink = [&](std::string_view text) { file.write(text); };
  if (format == "nl") {
    solvers::write_nl(solvers::NlLayout(lowered.instance()), lower::stored_start(lowered, context_),
                      lowered.objective().entity != nullptr, problem_name_, sink);
  } else {
    const auto write = format == "lp" ? solvers::write_lp : solvers::write_mps;
    write(lowered.instance(), lower::InstanceNames(lowered, problem_name_), sink, settings_.threads);
  }
  file.commit_quickly();
}

void Interpreter::write_listing(const std::string& name) {
  if (parallel::rank() > 0) return;
  const Workspace& work = workspace();
  outputs_.flush_all();
  io::WholeFile file(name, {});
  std::string buffer;
  lower::write_report(work.lowered.instance(), lower::InstanceNames(work.lowered, problem_name_), work.solution,
                      [&](std::string_view text) {
                        constexpr std::size_t enough = 1 << 16;
                        if (buffer.append(text).size() > enough) file.write(std::exchange(buffer, {}));
                      });
  file.write(buffer);
  file.commit();
}

// AMPL spells the format as a first letter: `write mdiet;` gives diet.mps. A name with a known ending is taken whole.
void Interpreter::write_command(const std::string& name, ir::SourceRange named_at) {
  const std::string lower = llvm::StringRef(name).lower();
  const std::string ending = llvm::StringRef(lower).rsplit('.').second.str();
  const bool has_ending = ending == "mps" || ending == "lp" || ending == "nl";
  if (!has_ending && (name.size() < 2 || !llvm::StringRef("mgb").contains(name[0]))) {
    throw ir::error(named_at, "cannot tell which format to write").with_note("write NAME.mps, NAME.lp or NAME.nl");
  }
  generate(false);
  const std::string format = has_ending ? ending : name[0] == 'm' ? "mps" : "nl";
  write_instance(has_ending ? name : name.substr(1) + "." + format, format, named_at);
}

}  // namespace emod::interp
