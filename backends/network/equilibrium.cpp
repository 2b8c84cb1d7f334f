#include "backends/network/equilibrium.h"

#include <llvm/ADT/IntEqClasses.h>
#include <llvm/ADT/STLExtras.h>

#include <cmath>
#include <deque>
#include <map>
#include <numeric>

#include "backends/network/steps.h"
#include "ir/interrupt.h"

namespace emod::network {
namespace {

constexpr int most_errors = 100;
constexpr std::size_t few_unknowns = 200;
constexpr double huge = 1e100;
constexpr int of_hubs = Graph::district_of_hubs;

// They take turns, each for as long as it makes progress. In a large network, the last two work on each spot where
// values still move, apart from the others.
enum class Method : std::uint8_t {
  ByDistrict,  // the districts mix their steps apart, as each has its own kinks
  Together,
  Eager,  // mixes even far from the answer, which ends swings that no relaxation does
  Sturdy,
};

// By method, the passes in which it must halve the residuals.
constexpr std::array patience{30, 50, 50, 100};

struct Tracked : Unknown {
  int cell = 0;
  int district = 0;
  double relative = -1;   // its residual over its size, once it has been observed
  bool is_finite = true;  // if not, it is taken as it comes
  double start = 0;
  double most_residual = 0;
  double unrest = 0;  // its relative residual, which fades slowly

  // At a value huge enough, any residual passes a relative test. So only a size that residuals account for counts.
  double size(double tolerance) const {
    return 1 + std::min(std::fabs(point), std::fabs(start) + std::min(1e3, 0.1 / tolerance) * most_residual);
  }
  double reach() const { return 1 + std::fabs(start) + 1e6 * most_residual; }
};

class Searcher {
 public:
  Searcher(State& state, double tolerance) : state_(state), tolerance_(tolerance) {}

  bool is_whole() const { return !has_resting_; }

  // Takes in a pass, and tells whether it has converged.
  bool observe();
  bool has_diverged() const { return largest_ > huge; }

  // Each sets the point of the next pass.
  void advance();
  void retreat();

  void keep_relaxations() const {
    for (const Tracked& own : unknowns_) state_.relaxations[own.cell] = own.relaxation;
  }
  std::vector<int> moving_cells() const;

 private:
  bool is_large() const { return unknowns_.size() > few_unknowns; }
  bool has_districts() const {
    return llvm::any_of(unknowns_, [&](const Tracked& own) { return own.district != unknowns_[0].district; });
  }
  void take_new_unknowns();
  void start(Method method);
  void observe(Tracked& own, Value before);
  void mix();
  std::vector<int> find_spots() const;

  State& state_;
  double tolerance_;
  std::deque<Tracked> unknowns_;  // in the state's order
  double largest_ = 0;            // of those that have moved

  Method method_ = Method::Together;
  std::map<int, MixedSteps> mixed_;
  std::map<int, SturdySteps> sturdy_;
  bool has_resting_ = false;
  bool seems_converged_ = false;
  double error_ = 0;
  double least_error_ = ir::infinity;
  double idle_ = 0;  // passes since that was halved; those in which districts rest cost less, and count less
};

void Searcher::take_new_unknowns() {
  if (unknowns_.size() == state_.unknowns.size()) return;
  const bool is_first = unknowns_.empty();
  for (const int cell : llvm::drop_begin(state_.unknowns, unknowns_.size())) {
    Tracked& own = unknowns_.emplace_back();
    own.cell = cell;
    own.district = state_.graph.districts[cell];
    own.relaxation = std::min(1.0, state_.relaxations[cell]);
  }
  start(is_first ? Method::ByDistrict : method_);
}

void Searcher::observe(Tracked& own, Value before) {
  const Value after = state_.cells[own.cell].value;
  own.is_finite = std::isfinite(after.number() - before.number());
  own.point = own.is_finite ? before.number() : 0;
  own.image = own.is_finite ? after.number() : 0;
  if (own.most_residual == 0) own.start = own.point;
  own.most_residual = std::max(own.most_residual, std::fabs(own.residual()));
  if (own.most_residual > 0) largest_ = std::max(largest_, std::fabs(own.image));
  own.relative = own.is_finite ? std::fabs(own.residual()) / own.size(tolerance_) : before == after ? 0 : ir::infinity;
  own.unrest = std::max(0.8 * own.unrest, std::min(own.relative, 1.0));
}

bool Searcher::observe() {
  take_new_unknowns();
  seems_converged_ = true;
  error_ = 0;
  for (const auto& [own, before] : llvm::zip(unknowns_, state_.point)) {
    if (own.relative < 0 || !has_resting_ || !state_.rests[own.district]) observe(own, before);
    error_ += std::min(own.relative, 1.0);
    seems_converged_ &= own.relative <= tolerance_;
  }
  return seems_converged_ && !has_resting_;
}

void Searcher::advance() {
  if (error_ < 0.5 * least_error_) {
    least_error_ = error_;
    idle_ = 0;
  }
  const auto index = static_cast<std::size_t>(method_);
  idle_ += has_resting_ ? 0.25 : 1;
  if (idle_ > patience[index]) {
    for (Tracked& own : unknowns_) {
      own.relaxation = std::max(own.relaxation, 0.1);
      own.answered = 0;
      own.scale = std::max({1.0, std::fabs(own.point), std::fabs(own.image)});
    }
    start(static_cast<Method>((index + 1) % patience.size()));
  }
  mix();
  for (auto& [group, steps] : sturdy_) steps.set_next();
  for (const auto& [own, before] : llvm::zip(unknowns_, state_.point)) {
    if (has_resting_ && state_.rests[own.district]) continue;
    // A flow or a price crosses zero only if a pass takes it there.
    if (own.point >= 0 && own.image >= 0) own.next = std::max(own.next, 0.1 * std::min(own.point, own.image));
    Value& value = state_.cells[own.cell].value;
    if (own.is_finite && std::isfinite(own.next)) value = std::clamp(own.next, -own.reach(), own.reach());
    before = value;
  }
}

// The hubs wait until their districts have answered their last step, so that neither learns from what the other did.
// A district that has answered rests, so the work does not grow with the slowest of them.
void Searcher::mix() {
  has_resting_ = false;
  if (method_ != Method::ByDistrict) {
    for (auto& [spot, steps] : mixed_) steps.set_next();
    return;
  }
  const auto hubs = mixed_.find(of_hubs);
  const double enough = std::max(tolerance_, hubs != mixed_.end() ? 0.5 * hubs->second.worst() : 0);
  bool have_answered = true;
  for (const auto& [district, steps] : mixed_) {
    if (district == of_hubs) continue;
    const double worst = steps.worst();
    have_answered &= worst <= enough;
    has_resting_ |= state_.rests[district] = worst <= 0.2 * enough;
  }
  has_resting_ &= !have_answered && !seems_converged_;
  const bool hubs_move = have_answered && hubs != mixed_.end();
  for (Tracked& own : unknowns_) own.next = own.point;
  for (auto& [district, steps] : mixed_) {
    if (district == of_hubs ? hubs_move : !has_resting_ || !state_.rests[district]) steps.set_next();
    if (district != of_hubs && hubs_move) steps.skip_lesson();
  }
}

// Halfway back to where the last sound pass started.
void Searcher::retreat() {
  for (const auto& [own, before] : llvm::zip(unknowns_, state_.point)) {
    if (own.is_finite) before = std::midpoint(before.number(), own.point);
  }
  for (const auto& [cell, before] : llvm::zip(state_.unknowns, state_.point)) state_.cells[cell].value = before;
}

// Those that have lately moved most, worst first.
std::vector<int> Searcher::moving_cells() const {
  std::vector<std::pair<double, int>> ranked;
  for (const Tracked& own : unknowns_) ranked.emplace_back(-own.unrest, own.cell);
  llvm::sort(ranked);
  std::vector<int> cells;
  for (const auto& [unrest, cell] : ranked) {
    if (unrest <= 0.03 * ranked[0].first) cells.push_back(cell);
  }
  return cells;
}

// A spot holds the nodes within two links of those that move most. Gives each unknown's, from 1; 0 if it is in none.
std::vector<int> Searcher::find_spots() const {
  constexpr int outside = 3;
  const Graph& graph = state_.graph;
  const std::vector<int> owners = graph.owners();
  std::vector<int> distances(graph.nodes.size(), outside);
  for (const int cell : moving_cells()) distances[owners[cell]] = 0;
  llvm::IntEqClasses joined(graph.nodes.size());
  for (int distance = 1; distance < outside; ++distance) {
    for (const Link& link : graph.links) {
      const auto [to, from] = link.nodes;
      if (std::min(distances[to], distances[from]) >= distance || graph.is_hub(link, ir::Output)) continue;
      joined.join(to, from);
      for (const int node : link.nodes) distances[node] = std::min(distances[node], distance);
    }
  }
  joined.compress();
  std::vector<int> spots;
  for (const Tracked& own : unknowns_) {
    const int node = owners[own.cell];
    spots.push_back(distances[node] < outside ? 1 + static_cast<int>(joined[node]) : 0);
  }
  return spots;
}

void Searcher::start(Method method) {
  method_ = method == Method::ByDistrict && !has_districts() ? Method::Together : method;
  least_error_ = ir::infinity;
  idle_ = 0;
  mixed_.clear();
  sturdy_.clear();
  const std::vector<int> spots =
      is_large() && method_ >= Method::Eager ? find_spots() : std::vector(unknowns_.size(), 1);
  for (const auto& [own, spot] : llvm::zip(unknowns_, spots)) {
    const Method used = spot > 0 ? method_ : Method::Together;
    const int group = used == Method::ByDistrict ? own.district : spot;
    if (used == Method::Sturdy) {
      sturdy_[group].add(own);
    } else {
      mixed_.try_emplace(group, used == Method::Eager ? ir::infinity : 0.3).first->second.add(own);
    }
  }
}

}  // namespace

std::vector<int> find_equilibrium(State& state, const Search& search, llvm::function_ref<void(bool is_whole)> pass) {
  state.unknowns.clear();
  state.point.clear();
  Searcher searcher(state, search.tolerance);
  int errors = 0;
  for (int passes = 1; true; ++passes) {
    ir::stop_if_interrupted();
    try {
      pass(searcher.is_whole());
    } catch (const ir::Error&) {
      // The search may have led a rule to values that the answer does not have.
      if (passes == 1 || passes == search.most_passes || ++errors > most_errors) throw;
      searcher.retreat();
      continue;
    }
    if (searcher.observe()) break;
    if (passes == search.most_passes || searcher.has_diverged()) return searcher.moving_cells();
    searcher.advance();
  }
  searcher.keep_relaxations();
  return {};
}

}  // namespace emod::network
