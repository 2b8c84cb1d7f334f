// The moment at which a solve must stop: when its time is up, or when the user interrupts it.
#pragma once

#include <algorithm>
#include <atomic>
#include <chrono>

namespace emod::solvers {

// While this flag is up, deadlines have passed.
inline const std::atomic<bool>* interruption = nullptr;

class Deadline {
 public:
  explicit Deadline(double seconds) : end_(now() + seconds) {}

  double seconds_left() const { return is_interrupted() ? 0 : end_ - now(); }  // infinite if there is no limit
  bool passed() const { return seconds_left() <= 0; }
  bool is_interrupted() const { return flag_ != nullptr && flag_->load(std::memory_order_relaxed); }

  // For saving what has been found, which deserves that long even after an interruption.
  Deadline at_least(double seconds) const {
    Deadline later(std::max(seconds_left(), seconds));
    if (is_interrupted()) later.flag_ = nullptr;
    return later;
  }

 private:
  static double now() {
    return std::chrono::duration<double>(std::chrono::steady_clock::now().time_since_epoch()).count();
  }

  double end_;
  const std::atomic<bool>* flag_ = interruption;
};

}  // namespace emod::solvers
