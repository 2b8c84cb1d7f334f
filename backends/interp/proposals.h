// What `update` proposes in the rounds of one iterate block, and the steps taken towards it.
#pragma once

#include <deque>

#include "backends/eval/model.h"
#include "backends/solvers/fixed_point.h"

namespace emod::interp {

class Proposals {
 public:
  // Without `damping`, steps are accelerated.
  Proposals(eval::Context& context, std::optional<double> damping, double tolerance)
      : context_(context), damping_(damping), tolerance_(tolerance) {}

  // A round in which no `update` ran has shown nothing.
  void note_update() { has_update_ = true; }
  bool have_converged() const { return has_update_ && residual() <= tolerance_; }
  std::optional<double> residual_if_updated() const { return has_update_ ? std::optional(residual()) : std::nullopt; }

  void propose(eval::Member member, eval::Value value, const ir::Expr& target);

  // Gives the parameters their next values, and starts a new round. With `remember`, for `explain_failure`.
  void step(bool remember);

  void explain_failure(ir::Error& error) const;

 private:
  using Key = std::pair<int, eval::Tuple>;  // a position would not survive a change of the index set
  struct Proposal {
    const ir::Expr* target;
    eval::Value current;
    eval::Value proposed;

    double residual() const;
  };
  using Round = std::map<Key, Proposal>;

  Round::const_iterator worst() const;
  double residual() const;  // the largest difference between a proposal and its value, over 1 + |value|
  std::optional<eval::Member> member(const Key& key) const;
  std::optional<eval::Stretch> room(const Key& key, const Proposal& proposal) const;

  eval::Context& context_;
  std::optional<double> damping_;
  double tolerance_;
  bool has_update_ = false;
  Round round_;
  std::deque<Round> remembered_;
  std::vector<Key> unknowns_;  // of the last step
  solvers::FixedPointSearch search_;
};

}  // namespace emod::interp
