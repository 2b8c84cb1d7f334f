#include "backends/solvers/ipopt.h"

#include <IpoptConfig.h>

#include <algorithm>
#include <cerrno>
#include <cmath>
#include <cstdio>
#include <memory>

#include "backends/solvers/ipopt_library.h"

namespace emod::solvers {
namespace {

// Ipopt's own tolerances are far tighter than the check's, so that small duals come out with many digits. Where
// round-off forbids that, it stops at the acceptable ones. QAMD orders the pivots alike in every run.
const Directives common_options = {{"print_level", "0"},         {"sb", "yes"},
                                   {"option_file_name", ""},     {"tol", "1e-9"},
                                   {"dual_inf_tol", "1e-8"},     {"constr_viol_tol", "1e-9"},
                                   {"compl_inf_tol", "1e-12"},   {"acceptable_tol", "1e-8"},
                                   {"acceptable_iter", "4"},     {"bound_relax_factor", "0.0"},
                                   {"bound_push", "1e-10"},      {"bound_frac", "1e-10"},
                                   {"slack_bound_push", "0.01"}, {"slack_bound_frac", "0.01"},
                                   {"mumps_pivot_order", "6"}};

const Directives warm_options = {{"warm_start_init_point", "yes"},        {"mu_init", "1e-6"},
                                 {"warm_start_bound_push", "1e-10"},      {"warm_start_bound_frac", "1e-10"},
                                 {"warm_start_slack_bound_push", "1e-6"}, {"warm_start_slack_bound_frac", "1e-6"},
                                 {"warm_start_mult_bound_push", "1e-6"}};

Ending ending_of(ApplicationReturnStatus status) {
  switch (status) {
    case Solve_Succeeded:
    case Solved_To_Acceptable_Level:
    case Feasible_Point_Found: return Ending::Converged;
    case Search_Direction_Becomes_Too_Small:
    case Restoration_Failed:
    case Error_In_Step_Computation: return Ending::Stalled;
    case Infeasible_Problem_Detected: return Ending::Infeasible;
    case Diverging_Iterates: return Ending::Diverged;
    case Maximum_Iterations_Exceeded: return Ending::OutOfIterations;
    case Maximum_CpuTime_Exceeded:
    case User_Requested_Stop: return Ending::OutOfTime;
    default: return Ending::Broken;
  }
}

double seconds_now() {
  return std::chrono::duration<double>(std::chrono::steady_clock::now().time_since_epoch()).count();
}

// Ipopt minimises, and its multiplier of a row is the negative of the row's dual.
class Adapter {
 public:
  Adapter(Functions& functions, const Tightening& bounds, double scale, Search& search)
      : functions_(functions),
        instance_(functions.instance()),
        bounds_(bounds),
        search_(search),
        factor_(instance_.maximize ? -scale : scale),
        place_of_column_(instance_.columns(), -1) {
    for (int j = 0; j < instance_.columns(); ++j) {
      if (bounds.fixed[j]) continue;
      place_of_column_[j] = static_cast<int>(columns_.size());
      columns_.push_back(j);
    }
    list_rows();
  }

  IpoptRun run(const Start& start, const Directives& options) {
    const IpoptLibrary& library = IpoptLibrary::get();
    values_ = start.values;
    std::vector<double> x = of_columns(values_, 0);
    std::vector<double> multipliers(rows_.size() + 1);
    std::vector<double> at_lower(x.size());
    std::vector<double> at_upper(x.size());
    if (start.is_warm) start_multipliers(start, multipliers, at_lower, at_upper);

    const std::unique_ptr<IpoptProblemInfo, decltype(library.destroy)> problem(create(library), library.destroy);
    if (problem == nullptr) return {.point = start};
    library.set(problem.get(), common_options);
    if (start.is_warm) library.set(problem.get(), warm_options);
    library.set(problem.get(), options);
    library.set_for_user(problem.get(), search_);
    library.set_observer(problem.get(), observe);
    const double begun = seconds_now();
    errno = 0;
    const ApplicationReturnStatus status = library.solve(problem.get(), x.data(), nullptr, nullptr, multipliers.data(),
                                                         at_lower.data(), at_upper.data(), this);
    run_.ending = ending_of(status);
    // When MUMPS finds no memory, Ipopt says only that a step failed.
    lacks_memory_ |= errno == ENOMEM && (run_.ending == Ending::Stalled || run_.ending == Ending::Broken);
    if (lacks_memory_ || status == Insufficient_Memory) throw std::bad_alloc();
    search_.ipopt_seconds += seconds_now() - begun;
    search_.iterations += run_.iterations;
    std::fflush(stdout);

    take(x.data());
    run_.point = {values_, std::vector<double>(instance_.rows()), true};
    for (std::size_t k = 0; k < rows_.size(); ++k) run_.point.duals[rows_[k]] = 0 - multipliers[k] / factor_;
    return std::move(run_);
  }

 private:
  // Ipopt adds up entries that share a place, so the linear and nonlinear ones are simply listed in turn.
  void list_rows() {
    std::vector<int> place_of_row(instance_.rows() + 1, -1);
    int equations = 0;
    for (int i = 0; i < instance_.rows(); ++i) {
      if (bounds_.is_absorbed[i]) continue;
      const int place = place_of_row[i] = static_cast<int>(rows_.size());
      rows_.push_back(i);
      equations += instance_.row_lower[i] >= instance_.row_upper[i];
      for (const auto& [column, coefficient] : bounds_.terms[i]) {
        if (bounds_.fixed[column]) continue;
        pattern_.push_back({place, place_of_column_[column]});
        linear_entries_.push_back(coefficient);
      }
    }
    const std::vector<formula::Entry>& nonlinear = functions_.jacobian().pattern();
    for (std::size_t k = 0; k < nonlinear.size(); ++k) {
      if (place_of_row[nonlinear[k].row] < 0) continue;
      pattern_.push_back({place_of_row[nonlinear[k].row], place_of_column_[nonlinear[k].column]});
      nonlinear_places_.push_back(k);
    }
    nonlinear_entries_.resize(nonlinear.size());
    if (pattern_.empty() && !rows_.empty()) {  // it insists on one entry
      pattern_.push_back({0, 0});
      linear_entries_.push_back(0);
    }
    // It refuses more equations than variables, even if some are redundant, and with as many it neglects the duals.
    idle_columns_ = std::max(0, equations + 1 - static_cast<int>(columns_.size()));
  }

  std::vector<double> of_columns(const std::vector<double>& all, double for_idle) const {
    std::vector<double> chosen(columns_.size() + idle_columns_, for_idle);
    for (std::size_t k = 0; k < columns_.size(); ++k) chosen[k] = all[columns_[k]];
    return chosen;
  }

  IpoptProblem create(const IpoptLibrary& library) {
    std::vector<double> lower = of_columns(bounds_.lower, -1);
    std::vector<double> upper = of_columns(bounds_.upper, 1);
    std::vector<double> row_lower;
    std::vector<double> row_upper;
    for (const int i : rows_) {
      row_lower.push_back(instance_.row_lower[i]);
      row_upper.push_back(std::max(instance_.row_lower[i], instance_.row_upper[i]));
    }
    return library.create(std::ssize(lower), lower.data(), upper.data(), std::ssize(rows_), row_lower.data(),
                          row_upper.data(), std::ssize(pattern_), std::ssize(functions_.hessian().pattern()), 0,
                          objective, bodies, gradient, jacobian, hessian);
  }

  void start_multipliers(const Start& start, std::vector<double>& multipliers, std::vector<double>& at_lower,
                         std::vector<double>& at_upper) {
    std::vector<double> duals(instance_.rows());
    for (std::size_t k = 0; k < rows_.size(); ++k) {
      duals[rows_[k]] = start.duals[rows_[k]];
      multipliers[k] = -factor_ * duals[rows_[k]];
    }
    if (!functions_.move_to(values_) || !functions_.differentiate()) return;
    const std::vector<double> prices = functions_.reduced_costs(duals);
    for (std::size_t k = 0; k < columns_.size(); ++k) {
      const int j = columns_[k];
      const double price = factor_ * prices[j];
      const double slack = price > 0 ? values_[j] - bounds_.lower[j] : bounds_.upper[j] - values_[j];
      if (slack <= 1e-4 * (1 + std::abs(values_[j]))) (price > 0 ? at_lower : at_upper)[k] = std::abs(price);
    }
  }

  void take(const double* x) {
    for (std::size_t k = 0; k < columns_.size(); ++k) values_[columns_[k]] = x[k];
  }

  // A false answer makes Ipopt take a shorter step. No exception may cross its frames.
  template <typename Work>
  static Bool answer(UserDataPtr data, const double* x, bool needs_derivatives, Work work) {
    Adapter& self = *static_cast<Adapter*>(data);
    const double begun = seconds_now();
    bool is_answered = false;
    try {
      if (x != nullptr) self.take(x);
      is_answered = x == nullptr ||
                    (self.functions_.move_to(self.values_) && (!needs_derivatives || self.functions_.differentiate()));
      if (is_answered) work(self);
    } catch (const std::bad_alloc&) {
      self.lacks_memory_ = true;
      is_answered = false;
    }
    self.search_.ipopt_seconds -= seconds_now() - begun;
    return is_answered;
  }

  static Bool objective(Index, Number* x, Bool, Number* value, UserDataPtr data) {
    return answer(data, x, false, [&](Adapter& self) {
      *value = self.factor_ * (self.functions_.objective() - self.instance_.constant);
    });
  }

  static Bool bodies(Index, Number* x, Bool, Index, Number* values, UserDataPtr data) {
    return answer(data, x, false, [&](Adapter& self) {
      for (const int i : self.rows_) *values++ = self.functions_.bodies()[i];
    });
  }

  static Bool gradient(Index, Number* x, Bool, Number* values, UserDataPtr data) {
    return answer(data, x, true, [&](Adapter& self) {
      for (const double slope : self.of_columns(self.functions_.reduced_costs({}), 0)) *values++ = self.factor_ * slope;
    });
  }

  static Bool jacobian(Index, Number* x, Bool, Index, Index, Index* rows, Index* columns, Number* values,
                       UserDataPtr data) {
    return answer(data, values != nullptr ? x : nullptr, true, [&](Adapter& self) {
      if (values == nullptr) {
        for (const auto& [row, column] : self.pattern_) *rows++ = row, *columns++ = column;
        return;
      }
      values = std::copy(self.linear_entries_.begin(), self.linear_entries_.end(), values);
      self.functions_.jacobian().fill(self.nonlinear_entries_.data());
      for (const std::size_t k : self.nonlinear_places_) *values++ = self.nonlinear_entries_[k];
    });
  }

  static Bool hessian(Index, Number* x, Bool, Number objective_weight, Index, Number* multipliers, Bool, Index,
                      Index* rows, Index* columns, Number* values, UserDataPtr data) {
    return answer(data, values != nullptr ? x : nullptr, true, [&](Adapter& self) {
      if (values == nullptr) {
        for (const auto& [row, column] : self.functions_.hessian().pattern()) {
          *rows++ = self.place_of_column_[row];
          *columns++ = self.place_of_column_[column];
        }
        return;
      }
      std::vector<double> weights(self.instance_.rows() + 1);
      for (const int i : self.rows_) weights[i] = *multipliers++;
      weights.back() = self.factor_ * objective_weight;
      self.functions_.hessian().fill(weights, values);
    });
  }

  static Bool observe(Index, Index iteration, Number, Number, Number, Number, Number, Number regularisation, Number,
                      Number, Index, UserDataPtr data) {
    Adapter& self = *static_cast<Adapter*>(data);
    self.run_.iterations = iteration;
    self.run_.may_be_saddle = iteration == 0 || regularisation > 0;
    return !self.search_.deadline.passed() && !self.lacks_memory_;
  }

  Functions& functions_;
  const Instance& instance_;
  const Tightening& bounds_;
  Search& search_;
  double factor_;
  std::vector<int> place_of_column_;
  std::vector<int> columns_;
  std::vector<int> rows_;
  int idle_columns_ = 0;
  std::vector<formula::Entry> pattern_;
  std::vector<double> linear_entries_;
  std::vector<double> nonlinear_entries_;
  std::vector<std::size_t> nonlinear_places_;  // those of them that belong to Ipopt's rows
  std::vector<double> values_;
  IpoptRun run_;
  bool lacks_memory_ = false;
};

}  // namespace

IpoptRun run_ipopt(Functions& functions, const Tightening& bounds, const Start& start, double scale,
                   const Directives& options, Search& search) {
  return Adapter(functions, bounds, scale, search).run(start, options);
}

std::string ipopt_version() {
  return "Ipopt " IPOPT_VERSION;
}

}  // namespace emod::solvers
