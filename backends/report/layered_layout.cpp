#include "backends/report/layered_layout.h"

#include <algorithm>
#include <array>
#include <limits>
#include <map>
#include <numeric>
#include <set>

namespace emod::report {
namespace {

using Edges = std::vector<Layout::Edge>;
using Successors = std::vector<std::set<int>>;

constexpr double infinity = std::numeric_limits<double>::infinity();

template <typename Key>
std::vector<int> indices_by(std::size_t count, Key key) {
  std::vector<decltype(key(0))> keys(count);
  std::vector<int> order(count);
  std::iota(order.begin(), order.end(), 0);
  std::transform(order.begin(), order.end(), keys.begin(), key);
  std::stable_sort(order.begin(), order.end(), [&](int left, int right) { return keys[left] < keys[right]; });
  return order;
}

// Depth first: each node after all that it leads to.
void visit(const Successors& next, int node, std::vector<bool>& seen, std::vector<int>& order) {
  if (seen[node]) return;
  seen[node] = true;
  for (const int other : next[node]) visit(next, other, seen, order);
  order.push_back(node);
}

Successors without_cycles(std::size_t nodes, const Edges& edges) {
  Successors next(nodes);
  for (const int edge : indices_by(edges.size(), [&](int index) { return -edges[index].size; })) {
    std::vector<bool> is_reached(nodes);
    std::vector<int> order;
    visit(next, edges[edge].to, is_reached, order);
    if (!is_reached[edges[edge].from]) next[edges[edge].from].insert(edges[edge].to);
  }
  return next;
}

// A node that leads to several stands early, and so its edges share lanes. The others stand late, next to what they
// feed.
std::vector<int> columns_of(const Successors& next) {
  std::vector<bool> seen(next.size());
  std::vector<int> order;
  for (int node = 0; node < std::ssize(next); ++node) visit(next, node, seen, order);
  std::vector<int> columns(next.size());
  for (auto node = order.rbegin(); node != order.rend(); ++node) {
    for (const int other : next[*node]) columns[other] = std::max(columns[other], columns[*node] + 1);
  }
  const int last = *std::max_element(columns.begin(), columns.end());
  for (const int node : order) {
    if (next[node].size() <= 1) columns[node] = next[node].empty() ? last : columns[*next[node].begin()] - 1;
  }
  return columns;
}

// Orders the slots of each column, and finds their heights.
class Arranger {
 public:
  Arranger(Layout& layout, const Edges& edges, int nodes, Layout::Spacing spacing)
      : layout_(layout), nodes_(nodes), spacing_(spacing), columns_(layout.columns), ties_(layout.slots.size()) {
    for (int slot = 0; slot < std::ssize(layout.slots); ++slot) columns_[layout.slots[slot].column].push_back(slot);
    double largest = 0;
    for (const Layout::Edge& edge : edges) largest = std::max(largest, edge.size);
    for (std::size_t edge = 0; edge < edges.size(); ++edge) {
      const std::vector<int>& route = layout.routes[edge];
      const double weight = 1 + (largest > 0 ? 10 * (edges[edge].size / largest) : 0);
      for (std::size_t step = 1; step < route.size(); ++step) {
        ties_[route[step]][Left][route[step - 1]] += weight;
        ties_[route[step - 1]][Right][route[step]] += weight;
      }
    }
  }

  void order() {
    for (const std::vector<int>& column : columns_) number(column);
    std::vector<std::vector<int>> best = columns_;
    double fewest = crossings();
    for (int sweep = 0; sweep < 12 && fewest > 0; ++sweep) {
      const Side side = sweep % 2 == 0 ? Right : Left;
      for (int step = 0; step < layout_.columns; ++step)
        sort(columns_[side == Left ? step : layout_.columns - 1 - step], side);
      for (std::vector<int>& column : columns_) sift(column);
      if (const double count = crossings(); count < fewest) {
        fewest = count;
        best = columns_;
      }
    }
    columns_ = best;
  }

  // No column stands out beyond the tallest, so the figure is as low as it can be.
  void place() {
    for (const std::vector<int>& column : columns_) {
      double height = 0;
      for (const int slot : column) height += above(slot) + layout_.slots[slot].height;
      layout_.height = std::max(layout_.height, height);
    }
    for (Layout::Slot& slot : layout_.slots) slot.middle = layout_.height / 2;
    for (int sweep = 0; sweep < 120; ++sweep) {
      for (int step = 0; step < layout_.columns; ++step)
        settle(columns_[sweep % 2 == 0 ? step : layout_.columns - 1 - step]);
    }
  }

 private:
  enum Side { Left, Right };

  double above(int slot) const { return slot < nodes_ ? spacing_.above_node : spacing_.above_lane; }

  // Until the slots are placed, `middle` is their rank.
  double& at(int slot) const { return layout_.slots[slot].middle; }
  void number(const std::vector<int>& column) const {
    for (int rank = 0; rank < std::ssize(column); ++rank) at(column[rank]) = rank;
  }

  // By the mean rank of their neighbours on one side. Those with none keep their places.
  void sort(std::vector<int>& column, Side side) const {
    std::vector<std::pair<double, int>> moving;
    for (const int slot : column) {
      double sum = 0;
      double total = 0;
      for (const auto& [other, weight] : ties_[slot][side]) {
        sum += weight * at(other);
        total += weight;
      }
      if (total > 0) moving.emplace_back(sum / total, slot);
    }
    std::stable_sort(moving.begin(), moving.end(), [](auto left, auto right) { return left.first < right.first; });
    auto next = moving.begin();
    for (int& slot : column) slot = ties_[slot][side].empty() ? slot : next++->second;
    number(column);
  }

  double crossings(int upper, int lower, Side side) const {
    double count = 0;
    for (const auto& [first, first_weight] : ties_[upper][side]) {
      for (const auto& [second, weight] : ties_[lower][side])
        count += at(first) > at(second) ? first_weight * weight : 0;
    }
    return count;
  }

  double crossings() const {
    double count = 0;
    for (const std::vector<int>& column : columns_) {
      for (std::size_t lower = 0; lower < column.size(); ++lower) {
        for (std::size_t upper = 0; upper < lower; ++upper) count += crossings(column[upper], column[lower], Right);
      }
    }
    return count;
  }

  // Moves each slot in turn to where it crosses least.
  void sift(std::vector<int>& column) const {
    for (const int slot : std::vector<int>(column)) {
      auto best = std::find(column.begin(), column.end(), slot) - column.begin();
      std::erase(column, slot);
      std::vector<double> costs = {0};
      for (const int other : column) {
        costs.push_back(costs.back() + crossings(other, slot, Left) + crossings(other, slot, Right) -
                        crossings(slot, other, Left) - crossings(slot, other, Right));
      }
      for (int rank = 0; rank < std::ssize(costs); ++rank) best = costs[rank] < costs[best] - 1e-6 ? rank : best;
      column.insert(column.begin() + best, slot);
    }
    number(column);
  }

  // Each slot as near to its neighbours' mean as the others let it: slots that would overlap move as one block.
  void settle(const std::vector<int>& column) const {
    struct Block {
      double shift() const { return sum / weight; }
      double sum = 0;
      double weight = 0;
      int count = 1;
    };
    std::vector<Block> blocks;
    std::vector<double> packed;
    double bottom = 0;
    for (const int slot : column) {
      bottom += above(slot) + layout_.slots[slot].height;
      packed.push_back(bottom - layout_.slots[slot].height / 2);
      Block block{1e-3 * (at(slot) - packed.back()), 1e-3};
      for (const std::map<int, double>& side : ties_[slot]) {
        for (const auto& [other, tie] : side) {
          // A long edge is better straight, with its bends at the ends.
          const double weight = slot >= nodes_ && other >= nodes_ ? 12 * tie : tie;
          block.sum += weight * (at(other) - packed.back());
          block.weight += weight;
        }
      }
      for (; !blocks.empty() && blocks.back().shift() > block.shift(); blocks.pop_back())
        block = {block.sum + blocks.back().sum, block.weight + blocks.back().weight, block.count + blocks.back().count};
      blocks.push_back(block);
    }
    int rank = 0;
    for (const Block& block : blocks) {
      const double shift = std::clamp(block.shift(), 0.0, std::max(0.0, layout_.height - bottom));
      for (const int end = rank + block.count; rank < end; ++rank) at(column[rank]) = packed[rank] + shift;
    }
  }

  Layout& layout_;
  int nodes_;
  Layout::Spacing spacing_;
  std::vector<std::vector<int>> columns_;
  std::vector<std::array<std::map<int, double>, 2>> ties_;  // by slot and side: its neighbours, with their weights
};

}  // namespace

std::vector<int> Layout::leaving_order() const {
  return indices_by(routes.size(), [&](int edge) {
    std::vector<double> middles;
    for (const int slot : routes[edge]) middles.push_back(slots[slot].middle);
    return runs_back(edge) ? std::vector<double>{infinity} : middles;
  });
}

std::vector<int> Layout::arriving_order() const {
  return indices_by(routes.size(),
                    [&](int edge) { return runs_back(edge) ? infinity : slots[routes[edge].end()[-2]].middle; });
}

Layout layered_layout(const std::vector<double>& heights, const Edges& edges, Layout::Spacing spacing) {
  Layout layout;
  if (heights.empty()) return layout;
  const std::vector<int> columns = columns_of(without_cycles(heights.size(), edges));
  layout.columns = *std::max_element(columns.begin(), columns.end()) + 1;
  for (std::size_t node = 0; node < heights.size(); ++node) layout.slots.push_back({columns[node], heights[node]});
  std::map<std::pair<int, int>, int> lanes;  // by node and column
  for (const Layout::Edge& edge : edges) {
    std::vector<int>& route = layout.routes.emplace_back();
    if (columns[edge.from] >= columns[edge.to]) continue;
    route.push_back(edge.from);
    for (int column = columns[edge.from] + 1; column < columns[edge.to]; ++column) {
      const auto [lane, is_new] = lanes.try_emplace({edge.from, column}, static_cast<int>(layout.slots.size()));
      if (is_new) layout.slots.push_back({column});
      layout.slots[lane->second].height += edge.width;
      route.push_back(lane->second);
    }
    route.push_back(edge.to);
  }
  Arranger arranger(layout, edges, static_cast<int>(heights.size()), spacing);
  arranger.order();
  arranger.place();
  return layout;
}

}  // namespace emod::report
