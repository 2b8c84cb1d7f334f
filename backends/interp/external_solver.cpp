#include "backends/interp/external_solver.h"

#include <fcntl.h>
#include <llvm/ADT/STLExtras.h>
#include <llvm/ADT/ScopeExit.h>
#include <llvm/ADT/StringExtras.h>
#include <spawn.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

#include <cmath>
#include <csignal>
#include <cstring>
#include <filesystem>
#include <fstream>

#include "backends/io/whole_file.h"
#include "frontend/files.h"
#include "ir/error.h"

namespace emod::interp {
namespace {

constexpr double seconds_to_wind_up = 5;

bool is_program(const std::string& path) {
  struct stat facts {};
  return stat(path.c_str(), &facts) == 0 && S_ISREG(facts.st_mode) && access(path.c_str(), X_OK) == 0;
}

pid_t spawn(const std::string& program, const std::string& stub, const eval::Options& options) {
  std::vector<std::string> variables = environment_with(options);
  std::vector<char*> pointers(variables.size() + 1);
  llvm::transform(variables, pointers.begin(), [](std::string& entry) { return entry.data(); });
  const char* arguments[] = {program.c_str(), stub.c_str(), "-AMPL", nullptr};
  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  posix_spawn_file_actions_addopen(&actions, STDIN_FILENO, "/dev/null", O_RDONLY, 0);
  posix_spawn_file_actions_adddup2(&actions, STDERR_FILENO, STDOUT_FILENO);
  pid_t child = 0;
  const int failure =
      posix_spawn(&child, program.c_str(), &actions, nullptr, const_cast<char**>(arguments), pointers.data());
  posix_spawn_file_actions_destroy(&actions);
  if (failure != 0) throw ir::error({}, "cannot start the solver '{}': {}", program, std::strerror(failure));
  return child;
}

// At the deadline the solver is interrupted, which makes most write what they have. Ctrl-C reaches it from the
// terminal, and a second signal would make many give up at once. Gives its exit code.
int wait_for(pid_t child, const solvers::Deadline& deadline) {
  std::optional<solvers::Deadline> last_moment;
  int status = 0;
  for (;; usleep(1000)) {
    if (!last_moment && deadline.passed()) {
      if (!deadline.is_interrupted()) kill(child, SIGINT);
      last_moment = deadline.at_least(seconds_to_wind_up);
    }
    if (last_moment && last_moment->passed()) kill(child, SIGKILL);
    const pid_t ended = waitpid(child, &status, std::isinf(deadline.seconds_left()) ? 0 : WNOHANG);
    if (ended > 0 || (ended < 0 && errno != EINTR)) break;
  }
  return WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status);
}

}  // namespace

std::vector<std::string> environment_with(const eval::Options& options) {
  std::vector<std::string> variables;
  for (const auto& [name, value] : options.changed()) variables.push_back(fmt::format("{}={}", name, value));
  for (char** inherited = environ; *inherited != nullptr; ++inherited) {
    const std::string_view entry = *inherited;
    if (!options.changed().contains(entry.substr(0, entry.find('=')))) variables.emplace_back(entry);
  }
  return variables;
}

std::string find_solver(const std::string& setting) {
  if (setting.find('/') != std::string::npos) return is_program(setting) ? setting : "";
  const std::string name = llvm::StringRef(setting).lower();
  const char* path = std::getenv("PATH");
  if (name.empty() || name == "cbc" || name == "clp" || name == "ipopt" || path == nullptr) return "";
  for (const llvm::StringRef folder : llvm::split(path, ':')) {
    const std::string program = (folder.empty() ? "." : folder.str()) + "/" + setting;
    if (is_program(program)) return program;
  }
  return "";
}

solvers::Solution load_solution(const std::string& name, ir::SourceRange named_at, const solvers::NlLayout& layout) {
  std::ifstream file(name, std::ios::binary);
  if (!file || std::filesystem::is_directory(name)) throw ir::error(named_at, "cannot read '{}'", name);
  std::string text(std::istreambuf_iterator<char>(file), {});
  if (text.starts_with(std::string_view("\6\0\0\0binary", 10))) {
    throw ir::error(named_at, "'{}' is a binary .sol file", name)
        .with_note("a solver answers in text if it is given the .nl file that emod writes");
  }
  text = frontend::decode_text(std::move(text), name, named_at);
  try {
    solvers::Solution solution = solvers::read_sol(text, layout);
    solvers::check_claim(layout.given(), solution);
    return solution;
  } catch (const solvers::SolError& error) {
    // Only now does it become a source, because those are kept for good.
    const std::uint32_t id = ir::add_source(name, std::move(text)).id;
    throw ir::Error({id, static_cast<std::uint32_t>(error.begin), static_cast<std::uint32_t>(error.end)},
                    error.message);
  }
}

ExternalResult run_solver(const std::string& program, const solvers::Instance& instance, const solvers::Start& start,
                          bool has_objective, const eval::Options& options, double time_limit) {
  const std::string temporary = options.text("TMPDIR");
  std::string folder = (temporary.empty() ? "/tmp" : temporary) + "/emod-XXXXXX";
  if (mkdtemp(folder.data()) == nullptr) {
    throw ir::error({}, "cannot make the folder {} for the solver's files: {}", folder, std::strerror(errno));
  }
  const auto clean_up = llvm::make_scope_exit([&] {
    std::error_code ignored;
    std::filesystem::remove_all(folder, ignored);
  });
  const std::string stub = folder + "/problem";
  const solvers::NlLayout layout(instance);
  io::WholeFile file(stub + ".nl", {});
  solvers::write_nl(layout, start, has_objective, "problem", [&](std::string_view text) { file.write(text); });
  file.commit_quickly();

  const solvers::Deadline deadline(time_limit);
  ExternalResult result{.exit_code = wait_for(spawn(program, stub, options), deadline)};
  const bool has_answer = std::filesystem::exists(stub + ".sol");
  if (has_answer && result.exit_code == 0) return {load_solution(stub + ".sol", {}, layout)};
  result.solution = {
      .status = deadline.passed() ? solvers::Status::Limit : solvers::Status::Failure,
      .solver = std::filesystem::path(program).filename(),
      .detail = result.exit_code == 0 ? "it wrote no .sol file" : fmt::format("exit code {}", result.exit_code)};
  return result;
}

}  // namespace emod::interp
