#include "backends/solvers/mixed_integer.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "backends/solvers/bounds.h"
#include "backends/solvers/branch_and_cut.h"
#include "backends/solvers/careful_branching.h"
#include "backends/solvers/check.h"
#include "backends/solvers/divisibility.h"

namespace emod::solvers {
namespace {

// Above this, CBC is apt to drop a node that holds the optimum.
constexpr double hazardous_big_m = 1e6;

constexpr const char* no_whole_point = "no point has whole values in the integer columns";

// Each is unlike the one before. Without cuts a search may never end, hence the node limits.
std::vector<Strategy> strategies_for(const Instance& instance) {
  std::vector<Strategy> strategies{
      {.name = "branch and cut", .mode = ScaleMode::Integer, .cuts = true, .presolve = true},
      {.name = "unscaled branch and bound", .mode = ScaleMode::Objective, .node_limit = 20000},
      {.name = "unscaled branch and cut", .mode = ScaleMode::Objective, .cuts = true},
      {.name = "branch and bound", .mode = ScaleMode::Integer},
  };
  // Most small MIPs are solved by branching before cuts and heuristics would have been set up.
  if (instance.nonzeros() <= 5000) {
    strategies.insert(strategies.begin(),
                      {.name = "short branch and bound", .mode = ScaleMode::Integer, .node_limit = 500});
  }
  return strategies;
}

bool is_near_whole(const Instance& instance, const std::vector<double>& values) {
  for (int j = 0; j < instance.columns(); ++j) {
    if (instance.integer[j] && std::abs(values[j] - std::round(values[j])) > 1e-9) return false;
  }
  return true;
}

// The search for one instance's answer.
class Search {
 public:
  Search(const Instance& instance, const Settings& settings, LinearSolver& linear)
      : instance_(instance), settings_(settings), deadline_(settings.time_limit), linear_(linear) {
    for (int j = 0; j < instance_.columns(); ++j) {
      if (!instance_.integer[j]) continue;
      instance_.column_lower[j] = whole_lower(instance_.column_lower[j]);
      instance_.column_upper[j] = whole_upper(instance_.column_upper[j]);
    }
  }

  Solution run(const Basis& start) {
    Solution solution = from_relaxation(counted(linear_.solve(instance_, deadline_, start)));
    solution.iterations = iterations_;
    solution.nodes = nodes_;
    return solution;
  }

 private:
  Solution from_relaxation(const Solution& relaxation) {
    const double no_bound = instance_.maximize ? infinity : -infinity;
    if (relaxation.status == Status::Unbounded) return unbounded_if_feasible(relaxation);
    if (relaxation.status == Status::Failure) return branch(no_bound, {});
    if (relaxation.status != Status::Optimal) {
      return {.status = relaxation.status, .detail = relaxation.detail, .best_bound = no_bound};
    }
    if (is_near_whole(instance_, relaxation.values)) {
      keep_point(relaxation.values);
      if (reaches(relaxation.objective)) return finish(Status::Optimal, best_.objective);
    }
    if (has_indivisible_row(instance_)) return {.status = Status::Infeasible, .detail = no_whole_point};
    if (const double big_m = largest_big_m(instance_); big_m > hazardous_big_m) {
      // If this search is too long to finish, its best point can still refute a claim of CBC's.
      const int node_limit = std::min(2000.0, 1e7 / (1.0 * instance_.nonzeros() + instance_.columns()));
      const Solution claim = counted(branch_carefully(instance_, 1e-7 / big_m, node_limit, linear_, deadline_));
      if (claim.status == Status::Infeasible && best_.values.empty()) {
        return {.status = Status::Infeasible, .detail = no_whole_point};
      }
      if (!claim.values.empty()) keep_point(claim.values);
      if (claim.status == Status::Optimal && reaches(claim.objective)) return finish(Status::Optimal, best_.objective);
    }
    return branch(relaxation.objective, relaxation.basis);
  }

  // With rational data, the relaxation's ray is the MIP's too, provided the MIP has any point.
  Solution unbounded_if_feasible(const Solution& relaxation) {
    Instance feasibility = instance_;
    feasibility.cost.assign(instance_.columns(), 0);
    Solution point = counted(Search(feasibility, {.time_limit = deadline_.seconds_left()}, linear_).run({}));
    Solution solution{.status = point.status, .detail = point.detail};
    solution.best_bound = instance_.maximize ? infinity : -infinity;
    if (point.values.empty()) return solution;
    solution.status = Status::Unbounded;
    solution.objective = objective_value(instance_, point.values);
    solution.values = std::move(point.values);
    solution.ray = relaxation.ray;
    return solution;
  }

  Solution branch(double root_bound, const Basis& root) {
    std::string failures;
    // Neither infeasibility nor a bound comes with a certificate. Infeasibility takes two different searches, and so
    // does an optimum under a hazardous M.
    const std::size_t optima_needed = largest_big_m(instance_) > hazardous_big_m ? 2 : 1;
    int infeasible_claims = 0;
    std::vector<Solution> optima;
    for (Strategy strategy : strategies_for(instance_)) {
      strategy.node_limit = std::min(strategy.node_limit, settings_.node_limit);
      if (deadline_.passed()) return finish(Status::Limit, root_bound);
      Solution claim = counted(branch_and_cut(instance_, settings_, strategy, root, deadline_));
      if (!claim.values.empty()) keep_point(std::exchange(claim.values, {}));
      if (is_better(claim.best_bound, root_bound)) claim.best_bound = root_bound;
      if (claim.status == Status::Limit) return finish(Status::Limit, claim.best_bound);
      if (claim.status == Status::Infeasible && best_.values.empty() && ++infeasible_claims == 2) {
        return {.status = Status::Infeasible, .detail = no_whole_point};
      }
      if (claim.status == Status::Optimal && reaches(claim.objective)) optima.push_back(claim);
      std::erase_if(optima, [&](const Solution& optimum) { return refutes(optimum.best_bound); });
      if (optima.size() == optima_needed) return finish_optimal(optima.back());
      failures += fmt::format("; {}: {}", strategy.name,
                              claim.status == Status::Optimal      ? "not confirmed optimal"
                              : claim.status == Status::Infeasible ? "not confirmed infeasible"
                                                                   : claim.detail);
    }
    // Every search has had its chance to refute this one.
    if (!optima.empty()) return finish_optimal(optima.back());
    return {.status = Status::Failure, .detail = "no answer passed its check" + failures};
  }

  // Rounds and fixes the integers and solves for the rest, which leaves nothing to leak through a big M.
  void keep_point(std::vector<double> values) {
    Instance fixed = instance_;
    for (int j = 0; j < fixed.columns(); ++j) {
      if (!fixed.integer[j]) continue;
      values[j] = std::clamp(std::round(values[j]), fixed.column_lower[j], fixed.column_upper[j]) + 0.0;
      fixed.column_lower[j] = fixed.column_upper[j] = values[j];
    }
    // A point found at the time limit still deserves a moment.
    Solution point = counted(linear_.solve(fixed, deadline_.at_least(1)));
    if (point.status == Status::Optimal) {
      for (int j = 0; j < fixed.columns(); ++j) {
        if (!fixed.integer[j]) values[j] = point.values[j];
      }
    } else if (point.status == Status::Limit) {
      point = {};
    } else {
      return;
    }
    if (feasibility_error(instance_, values) > 1) return;
    point.objective = objective_value(instance_, values);
    point.values = std::move(values);
    if (best_.values.empty() || is_better(point.objective, best_.objective)) best_ = std::move(point);
  }

  bool is_better(double objective, double other) const {
    return instance_.maximize ? objective > other : objective < other;
  }

  bool is_close(double objective, double tolerance) const {
    const double size = objective_size(instance_, best_.values) + 1e-6 * std::abs(instance_.constant);
    return std::abs(objective - best_.objective) <= tolerance * (1 + size);
  }

  // Whether the best checked point is as good as a solver said its own was.
  bool reaches(double objective) const {
    return !best_.values.empty() && (is_better(best_.objective, objective) || is_close(objective, 1e-9));
  }

  // Whether the best checked point is better than a solver said any could be.
  bool refutes(double bound) const { return is_better(best_.objective, bound) && !is_close(bound, 1e-7); }

  Solution finish_optimal(const Solution& claim) {
    const bool allows_gap = settings_.relative_gap > 0 || settings_.absolute_gap > 0;
    return finish(Status::Optimal, allows_gap ? claim.best_bound : best_.objective);
  }

  Solution finish(Status status, double bound) {
    best_.status = status;
    best_.best_bound = !best_.values.empty() && is_better(best_.objective, bound) ? best_.objective : bound;
    return std::move(best_);
  }

  Solution counted(Solution solution) {
    iterations_ += solution.iterations;
    nodes_ += solution.nodes;
    return solution;
  }

  Instance instance_;  // with whole bounds on its integer columns
  const Settings settings_;
  const Deadline deadline_;
  LinearSolver& linear_;
  Solution best_;  // the best point that has passed its check
  std::int64_t iterations_ = 0;
  std::int64_t nodes_ = 0;
};

}  // namespace

Solution solve_mixed_integer(const Instance& instance, const Settings& settings, const Basis& start,
                             LinearSolver& linear) {
  return Search(instance, settings, linear).run(start);
}

}  // namespace emod::solvers
