#include "backends/solvers/branch_and_cut.h"

#include <CbcConfig.h>
#include <fmt/core.h>
#include <unistd.h>

#include <CbcModel.hpp>
#include <CbcSolver.hpp>
#include <OsiClpSolverInterface.hpp>
#include <algorithm>
#include <cmath>

#include "backends/solvers/child.h"
#include "backends/solvers/clp_model.h"

namespace emod::solvers {
namespace {

// The child's answer is these numbers and then the columns' values.
enum Field : std::uint8_t { Claim, HasPoint, Objective, BestBound, Iterations, Nodes, FirstValue };

// In the units of the scaled problem.
struct Controls {
  double integer_tolerance;
  double relative_gap;
  double absolute_gap;
  double seconds;
  double increment = 1e-8;  // the least improvement worth looking for; CBC's own is 1e-5
};

// To wind up, the search is told that its time is over. If it is in a long step, such as a round of cuts, its best
// point is then taken from it. A child runs only one search.
constexpr unsigned seconds_to_notice = 2;
std::atomic<CbcModel*> searching = nullptr;
std::atomic<bool> must_wind_up = false;
std::function<void()> hand_in_best_point;

void wind_up(int /*signal*/) {
  if (!must_wind_up.exchange(true)) alarm(seconds_to_notice);
  if (CbcModel* model = searching) model->setMaximumSeconds(0);
}

void set_searching(CbcModel* model) {
  searching = model;
  if (must_wind_up) wind_up(0);
}

// At some depths CBC lets CLP tighten the integer columns' bounds, which can cut off the optimum.
void forbid_tightening(CbcModel& model) {
  constexpr int be_careful = 1 << 30;
  model.setMoreSpecialOptions(model.moreSpecialOptions() | be_careful);
}

// The cbc program's own driver, which sets up its cuts, heuristics and branching.
void run_driver(CbcModel& model, const Strategy& strategy, const Controls& controls) {
  std::vector<std::string> words{"cbc"};
  const auto set = [&](const char* option, const auto& value) {
    words.emplace_back(option);
    words.push_back(fmt::format("{}", value));
  };
  set("-log", 0);
  set("-preprocess", "off");
  set("-presolve", strategy.presolve ? "on" : "off");
  set("-integerTolerance", controls.integer_tolerance);
  set("-increment", controls.increment);
  set("-ratioGap", controls.relative_gap);
  set("-allowableGap", controls.absolute_gap);
  set("-maxNodes", strategy.node_limit);
  // CBC hands small subtrees to CLP, which counts no nodes.
  if (strategy.node_limit < std::numeric_limits<int>::max()) set("-depthMiniBab", -999);
  set("-timeMode", "elapsed");
  set("-seconds", controls.seconds);
  words.emplace_back("-solve");
  std::vector<const char*> arguments(words.size());
  std::transform(words.begin(), words.end(), arguments.begin(), [](const std::string& word) { return word.c_str(); });

  CbcSolverUsefulData driver;
  CbcMain0(model, driver);
  driver.noPrinting_ = true;
  driver.useSignalHandler_ = false;
  // The driver searches with a copy of the model.
  const auto carry_on = [](CbcModel* copy, int stage) {
    constexpr int before_search = 3;
    if (stage == before_search) forbid_tightening(*copy);
    set_searching(stage == before_search ? copy : nullptr);
    return 0;
  };
  CbcMain1(arguments.size(), arguments.data(), model, carry_on, driver);
}

void run_plain(CbcModel& model, const Strategy& strategy, const Controls& controls) {
  model.setLogLevel(0);
  model.setIntegerTolerance(controls.integer_tolerance);
  model.setCutoffIncrement(controls.increment);
  model.setAllowableFractionGap(controls.relative_gap);
  model.setAllowableGap(controls.absolute_gap);
  model.setMaximumNodes(strategy.node_limit);
  model.setUseElapsedTime(true);
  model.setMaximumSeconds(controls.seconds);
  model.setNumberStrong(0);
  model.setNumberBeforeTrust(0);
  forbid_tightening(model);
  set_searching(&model);
  model.branchAndBound();
}

Status claim_of(const CbcModel& model) {
  if (model.isSecondsLimitReached()) return Status::Limit;
  if (model.isProvenOptimal() && model.bestSolution() != nullptr) return Status::Optimal;
  return model.isProvenInfeasible() ? Status::Infeasible : Status::Failure;
}

std::vector<double> call_cbc(const Instance& instance, const Settings& settings, const Strategy& strategy,
                             const Basis& root, const Deadline& deadline) {
  const Scaling scaling(instance, strategy.mode);
  ClpSimplex simplex;
  load_model(simplex, instance, scaling);
  if (!root.columns.empty()) load_basis(simplex, root);
  // A relative gap is relative to the whole objective, so a fixed column then carries the constant.
  const double carried = settings.relative_gap > 0 ? instance.constant : 0;
  if (carried != 0) simplex.addColumn(0, nullptr, nullptr, 1, 1, carried * scaling.objective);
  // An assertion in OsiClpSolverInterface::crunch fails on problems of two rows and two columns.
  while (simplex.numberColumns() < 4) simplex.addColumn(0, nullptr, nullptr, 0, 0);
  OsiClpSolverInterface solver(&simplex);
  for (int j = 0; j < instance.columns(); ++j) {
    if (instance.integer[j]) solver.setInteger(j);
  }

  CbcModel model(solver);
  // In x <= M * b, a `b` that counts as zero still lets M * b through, so the tolerance shrinks as M grows.
  const Controls controls{.integer_tolerance = std::clamp(1e-5 / largest_big_m(instance), 1e-14, 1e-7),
                          .relative_gap = std::clamp(settings.relative_gap, 0.0, 1e20),
                          .absolute_gap = std::clamp(settings.absolute_gap * std::abs(scaling.objective), 0.0, 1e20),
                          .seconds = std::clamp(deadline.seconds_left(), 1e-3, 1e9)};
  std::vector<double> answer(FirstValue + instance.columns());
  const auto take_point = [&](const CbcModel& source) {
    const double* values = source.bestSolution();
    answer[HasPoint] = values != nullptr;
    for (int j = 0; values != nullptr && j < instance.columns(); ++j) {
      answer[FirstValue + j] = values[j] * scaling.column[j];
    }
  };
  // In mid-step CBC's bound means nothing, and the point counts only once it has been checked.
  hand_in_best_point = [&] {
    if (searching == nullptr) return;
    take_point(*searching);
    answer[Claim] = static_cast<int>(Status::Limit);
    answer[BestBound] = -infinity / scaling.objective;
    hand_in(answer);
  };
  std::signal(SIGALRM, [](int) { hand_in_best_point(); });
  std::signal(wind_up_signal, wind_up);
  (strategy.cuts ? run_driver : run_plain)(model, strategy, controls);
  set_searching(nullptr);

  take_point(model);
  const double bound = model.getBestPossibleObjValue();
  answer[Claim] = static_cast<int>(claim_of(model));
  answer[Objective] = model.getObjValue() / scaling.objective + (instance.constant - carried);
  answer[BestBound] = (std::abs(bound) < 1e49 ? bound : -infinity) / scaling.objective + (instance.constant - carried);
  answer[Iterations] = model.getIterationCount();
  answer[Nodes] = model.getNodeCount();
  return answer;
}

}  // namespace

std::string cbc_version() {
  return "CBC " CBC_VERSION;
}

double largest_big_m(const Instance& instance) {
  double largest = 1;
  for (int j = 0; j < instance.columns(); ++j) {
    if (!instance.integer[j] || instance.column_lower[j] == instance.column_upper[j]) continue;
    for (int k = instance.matrix.start[j]; k < instance.matrix.start[j + 1]; ++k) {
      largest = std::max(largest, std::abs(instance.matrix.value[k]));
    }
  }
  return largest;
}

// A child contains CBC's crashes and leaks, and gives every run the same static state to start from.
Solution branch_and_cut(const Instance& instance, const Settings& settings, const Strategy& strategy, const Basis& root,
                        const Deadline& deadline) {
  // CBC looks at the clock only between steps, so it has some time to hand in its best point before it is killed.
  const Deadline last_moment(1.1 * deadline.seconds_left() + 2);
  const auto answer = run_in_child([&] { return call_cbc(instance, settings, strategy, root, deadline); },
                                   FirstValue + instance.columns(), last_moment);
  Solution claim{.best_bound = instance.maximize ? infinity : -infinity};
  if (answer) {
    const std::vector<double>& numbers = *answer;
    claim.status = static_cast<Status>(static_cast<int>(numbers[Claim]));
    claim.objective = numbers[Objective];
    claim.best_bound = numbers[BestBound];
    claim.iterations = numbers[Iterations];
    claim.nodes = numbers[Nodes];
    if (numbers[HasPoint] != 0) claim.values.assign(numbers.begin() + FirstValue, numbers.end());
  }
  if (claim.status == Status::Failure) claim.detail = answer ? "CBC gave up" : "CBC aborted";
  // An LP that the clock cut short looks infeasible to CBC, so no proof that ends after the deadline counts.
  if (deadline.passed()) claim.status = Status::Limit;
  return claim;
}

}  // namespace emod::solvers
