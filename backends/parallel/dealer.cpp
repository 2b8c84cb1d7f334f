#include "backends/parallel/dealer.h"

#include <algorithm>
#include <utility>

#include "backends/parallel/checkpoint.h"
#include "backends/parallel/ranks.h"
#include "ir/error.h"
#include "ir/interrupt.h"

namespace emod::parallel {
namespace {

using Kind = Message::Kind;

// Long beside the time that a message takes, and too short to leave others idle.
constexpr double batch_seconds = 0.005;
constexpr double rank_batch_seconds = 0.02;

constexpr double patience_seconds = 0.05;  // then results are fetched from behind a slow case of their batch
constexpr std::size_t most_held_bytes = 32 << 20;
constexpr std::size_t bytes_to_hold_a_case = 200;
constexpr std::size_t most_announced_bytes = 256 << 10;

}  // namespace

Dealer::Dealer(const Job& job, int ranks, Checkpoint* checkpoint)
    : job_(job),
      has_ranks_(ranks > 1),
      checkpoint_(checkpoint),
      hands_(has_ranks_ ? ranks : std::max<std::int64_t>(std::min<std::int64_t>(job.workers, job.cases), 1)),
      pool_(job, has_ranks_ ? 1 : hands_.size(), checkpoint != nullptr,
            [this](int slot, const Message& message) { hear(slot, message); }) {
  if (job.cases > 0) undealt_[0] = job.cases;
}

void Dealer::run() {
  const std::int64_t restored = checkpoint_ != nullptr ? checkpoint_->begin(job_.fingerprint, job_.cases) : 0;
  finished_ = restored;
  for (std::int64_t shown = -1;; listen()) {
    if (checkpoint_ != nullptr) checkpoint_->flush();
    ir::stop_if_interrupted();
    deal();  // first, so that no worker waits while results are taken
    take_ready();
    if (job_.progress && std::exchange(shown, finished_) != finished_) job_.progress(finished_, restored);
    if (taken_ >= job_.cases) break;
    deal();
    if (std::ranges::count(hands_, Hand::State::Busy, &Hand::state) == 0) {
      throw ir::error({}, "cannot start a worker process: {}", why_unable_);
    }
  }
  if (!has_ranks_) return;
  announce({.kind = Kind::End});
  send_announcements();
  await_delivery(0);
}

bool Dealer::is_restored(std::int64_t index) const {
  return checkpoint_ != nullptr && checkpoint_->has(index);
}

void Dealer::deal() {
  for (int index = 0; index < std::ssize(hands_); ++index) {
    if (hands_[index].state != Hand::State::Free) continue;
    const std::optional<Message> batch = next_batch();
    if (!batch) return;
    hands_[index] = {Hand::State::Busy, batch->index, batch->index + batch->count};
    tell(index, *batch);
  }
}

// Always the earliest cases. So a case that was handed back has a hand before any that could wait for it.
std::optional<Message> Dealer::next_batch() {
  while (!undealt_.empty()) {
    auto [first, end] = std::pair<std::int64_t, std::int64_t>(*undealt_.begin());
    if (held_bytes_ > most_held_bytes && first > taken_) break;
    undealt_.erase(first);
    while (first < end && is_restored(first)) ++first;
    if (first == end) continue;
    const double seconds = has_ranks_ ? rank_batch_seconds : batch_seconds;
    const double share = static_cast<double>(job_.cases - first) / static_cast<double>(2 * hands_.size());
    const double wanted = job_.spoils_worker || usual_seconds_ == 0 ? 1 : std::min(seconds / usual_seconds_, share);
    std::int64_t count = 1;
    while (static_cast<double>(count + 1) <= wanted && first + count < end && !is_restored(first + count)) ++count;
    if (first + count < end) undealt_[first + count] = end;
    return Message{.kind = Kind::Deal, .index = first, .count = count, .seconds = 2 * seconds};
  }
  return std::nullopt;
}

void Dealer::tell(int hand, const Message& message) {
  if (!has_ranks_ || hand == 0) return pool_.tell(hand, message);
  std::string letter;
  message.append_to(letter);
  send_letter(hand, std::move(letter));
  since_news_.restart();
}

void Dealer::listen() {
  if (!has_ranks_) {
    pool_.listen(patience_seconds);
    return;
  }
  if (since_announced_.seconds() > rank_batch_seconds) send_announcements();
  if (pool_.listen(pause_after(since_news_.seconds()))) since_news_.restart();
  while (const std::optional<Letter> letter = receive_letter()) {
    std::string_view stream = letter->bytes;
    while (const std::optional<Message> message = Message::take_from(stream)) hear(letter->from, *message);
    since_news_.restart();
  }
}

void Dealer::hear(int index, const Message& message) {
  Hand& hand = hands_[index];
  if (message.kind == Kind::Free || message.kind == Kind::Unable) {
    if (hand.next < hand.end) undealt_[hand.next] = hand.end;
    hand = {message.kind == Kind::Free ? Hand::State::Free : Hand::State::Unable};
    if (message.kind == Kind::Unable) why_unable_ = message.bytes;
    return;
  }
  Held& held = held_[message.index];
  held_bytes_ += message.bytes.size() + bytes_to_hold_a_case;
  if (message.kind == Kind::Part) {
    held.parts.emplace_back(message.bytes);
    held.hand = index;
    hand.state = Hand::State::Waiting;
    return;
  }
  held.result = result_of(message);
  hand.state = Hand::State::Busy;  // even if it died while it waited
  ++hand.next;
  ++finished_;
  if (message.kind == Kind::Died) return;
  usual_seconds_ = usual_seconds_ == 0 ? message.seconds : 0.75 * usual_seconds_ + 0.25 * message.seconds;
  if (checkpoint_ == nullptr || (job_.is_worth_keeping && !job_.is_worth_keeping(message.bytes))) return;
  checkpoint_->keep(message.index, held.parts, *held.result);
}

void Dealer::take_ready() {
  while (taken_ < job_.cases) {
    ir::stop_if_interrupted();
    if (is_restored(taken_)) {
      take(checkpoint_->restore(taken_, [this](std::string_view part) { take_part(part); }));
    } else if (!held_.empty() && held_.begin()->first == taken_ && take_held(held_.begin()->second)) {
      held_.erase(held_.begin());
    } else {
      return;
    }
  }
}

bool Dealer::take_held(Held& held) {
  for (; held.parts_taken < held.parts.size(); ++held.parts_taken) {
    std::string& part = held.parts[held.parts_taken];
    take_part(part);
    held_bytes_ -= part.size() + bytes_to_hold_a_case;
    if (checkpoint_ == nullptr) std::string().swap(part);
    if (held.result) continue;
    hands_[held.hand].state = Hand::State::Busy;
    tell(held.hand, {.kind = Kind::Resume});
  }
  if (!held.result) return false;
  held_bytes_ -= held.result->bytes.size() + held.result->death.size() + bytes_to_hold_a_case;
  take(*held.result);
  return true;
}

void Dealer::take_part(std::string_view part) {
  if (job_.take_part) job_.take_part(taken_, part);
  announce({.kind = Kind::Part, .index = taken_, .bytes = part});
}

void Dealer::take(const Result& result) {
  job_.take(taken_, result);
  announce(message_of(taken_++, result));
}

void Dealer::announce(const Message& message) {
  if (!has_ranks_) return;
  message.append_to(announcements_);
  if (announcements_.size() > most_announced_bytes) send_announcements();
}

void Dealer::send_announcements() {
  since_announced_.restart();
  if (announcements_.empty()) return;
  await_delivery(most_held_bytes);
  send_to_all(std::exchange(announcements_, {}));
}

}  // namespace emod::parallel
