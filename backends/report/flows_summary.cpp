#include "backends/report/flows_summary.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>
#include <queue>

#include "backends/report/flows_structure.h"
#include "backends/report/style.h"

namespace emod::report {
namespace {

using Subscripts = std::vector<std::string>;

// The members of one indexed node, or a plain node.
struct Family {
  std::vector<int> members;
  std::vector<std::vector<int>> groups;  // by the number of subscripts that are kept: the group of each member
  std::vector<int> counts;               // of those groups
};

// Which nodes are shown as one.
struct Grouping {
  std::vector<Flows::Node> nodes;
  std::vector<int> groups;  // by node of the whole network
  std::string note;
};

std::string listed(std::vector<std::string> names) {
  constexpr std::size_t most = 6;
  if (names.size() > most) {
    names[most - 1] = fmt::format("{} more", names.size() - most + 1);
    names.resize(most);
  }
  if (names.size() == 1) return names[0];
  return fmt::format("{} and {}", fmt::join(names.begin(), names.end() - 1, ", "), names.back());
}

std::vector<Family> families_of(const Flows& flows) {
  std::vector<Family> families;
  std::map<std::pair<std::string_view, std::size_t>, std::size_t> known;
  for (int node = 0; node < std::ssize(flows.nodes); ++node) {
    const auto [place, is_new] =
        known.try_emplace({flows.nodes[node].name, flows.nodes[node].subscripts.size()}, families.size());
    if (is_new) families.emplace_back();
    families[place->second].members.push_back(node);
  }
  for (Family& family : families) {
    family.groups = {std::vector<int>(family.members.size())};
    family.counts = {1};
    for (std::size_t kept = 0; kept < flows.nodes[family.members[0]].subscripts.size(); ++kept) {
      std::map<std::pair<int, std::string_view>, int> numbers;
      std::vector<int> groups = family.groups.back();
      for (std::size_t member = 0; member < groups.size(); ++member) {
        const std::string_view subscript = flows.nodes[family.members[member]].subscripts[kept];
        groups[member] = numbers.try_emplace({groups[member], subscript}, numbers.size()).first->second;
      }
      family.groups.push_back(std::move(groups));
      family.counts.push_back(static_cast<int>(numbers.size()));
    }
  }
  return families;
}

// By family, how many subscripts it can keep.
std::vector<int> kept_subscripts(const std::vector<Family>& families, int most) {
  std::vector<int> kept;
  std::priority_queue<std::pair<int, std::size_t>> largest;
  int count = 0;
  for (const Family& family : families) {
    largest.emplace(family.counts.back(), kept.size());
    kept.push_back(static_cast<int>(family.counts.size()) - 1);
    count += family.counts.back();
  }
  while (count > most && largest.top().first > 1) {
    const auto [before, family] = largest.top();
    const int after = families[family].counts[--kept[family]];
    count -= before - after;
    largest.pop();
    largest.emplace(after, family);
  }
  return kept;
}

Grouping by_family(const Flows& flows, const std::vector<Family>& families, int most) {
  Grouping grouping{{}, std::vector<int>(flows.nodes.size())};
  std::vector<std::string> merged;
  const std::vector<int> kept = kept_subscripts(families, most);
  for (std::size_t index = 0; index < families.size(); ++index) {
    const Family& family = families[index];
    const int first = static_cast<int>(grouping.nodes.size());
    for (std::size_t member = 0; member < family.members.size(); ++member) {
      const int group = grouping.groups[family.members[member]] = first + family.groups[kept[index]][member];
      if (group < std::ssize(grouping.nodes)) continue;
      Subscripts& subscripts = grouping.nodes.emplace_back(flows.nodes[family.members[member]]).subscripts;
      std::fill(subscripts.begin() + kept[index], subscripts.end(), std::string("*"));
    }
    if (kept[index] + 1 < std::ssize(family.counts)) {
      merged.push_back(fmt::format("{} ({} into {})", fitted(grouping.nodes.back().name, 280), family.members.size(),
                                   family.counts[kept[index]]));
    }
  }
  if (!merged.empty())
    grouping.note = fmt::format("Members are merged over each subscript shown as *: {}. ", listed(merged));
  return grouping;
}

void keep_largest(const Flows& flows, Grouping& grouping, int most) {
  const std::size_t count = grouping.nodes.size();
  std::vector<std::array<double, 2>> sizes(count, {-1, -1});  // in and out; negative without links
  for (const Flows::Link& link : flows.links) {
    for (double* size : {&sizes[grouping.groups[link.to]][0], &sizes[grouping.groups[link.from]][1]})
      *size = std::max(*size, 0.0) + size_of(link);
  }
  std::vector<int> order(count);
  std::iota(order.begin(), order.end(), 0);
  const auto size = [&](int group) { return std::max(sizes[group][0], sizes[group][1]); };
  std::stable_sort(order.begin(), order.end(), [&](int left, int right) { return size(left) > size(right); });

  std::vector<Flows::Node> nodes;
  std::vector<int> places(count);
  std::map<std::string, int> others;
  for (const int group : order) {
    if (std::ssize(nodes) < most - 3) {
      places[group] = static_cast<int>(nodes.size());
      nodes.push_back(grouping.nodes[group]);
      continue;
    }
    const char* name = sizes[group][0] < 0 ? "other sources" : sizes[group][1] < 0 ? "other sinks" : "other nodes";
    const auto [other, is_new] = others.try_emplace(name, nodes.size());
    if (is_new) nodes.push_back({name, "merged"});
    places[group] = other->second;
  }
  for (int& group : grouping.groups) group = places[group];
  const auto merged = std::ranges::count_if(grouping.groups, [&](int group) { return group >= most - 3; });
  grouping.nodes = std::move(nodes);
  grouping.note += fmt::format("The {} largest are shown, and {} nodes are merged as “other”. ", most - 3, merged);
}

bool is_passed_on(const Flows::Link& input, const Flows::Link& output) {
  return std::ranges::equal(input.quantities, output.quantities,
                            [](double in, double out) { return std::abs(in - out) <= 1e-8 * std::abs(in); });
}

}  // namespace

Summary summary_of(const Flows& flows, int most_nodes, int most_links) {
  if (std::ssize(flows.nodes) <= most_nodes && std::ssize(flows.links) <= most_links) return {flows};
  const std::vector<Family> families = families_of(flows);
  for (int most = most_nodes;; most -= 1 + most / 8) {
    Grouping grouping = by_family(flows, families, most);
    if (std::ssize(grouping.nodes) > most) keep_largest(flows, grouping, most);
    std::map<std::pair<int, int>, std::vector<int>> pairs;
    int inner = 0;
    for (int index = 0; index < std::ssize(flows.links); ++index) {
      const Flows::Link& link = flows.links[index];
      const std::pair ends(grouping.groups[link.from], grouping.groups[link.to]);
      if (ends.first == ends.second && link.from != link.to) {
        ++inner;
      } else {
        pairs[ends].push_back(index);
      }
    }
    if (std::ssize(pairs) > most_links && most > 4) continue;

    Summary summary{{flows.name, flows.years, std::move(grouping.nodes)}, std::move(grouping.note)};
    for (const auto& [ends, links] : pairs) {
      Flows::Link& link = summary.flows.links.emplace_back(total_of(flows, links));
      std::tie(link.from, link.to) = ends;
      if (links.size() > 1) link.name = fmt::format("{} links", links.size());
    }
    if (std::ssize(pairs) + inner < std::ssize(flows.links))
      summary.note += "Links with the same ends are shown as one, with their net flow and mean price. ";
    if (inner > 0) summary.note += fmt::format("Links within a merged node are left out ({}). ", inner);
    return summary;
  }
}

Summary without_passing_nodes(Summary summary) {
  Flows& flows = summary.flows;
  std::vector<Ends> ends = ends_of(flows);
  std::vector<Flows::Node> nodes;
  std::vector<int> places(ends.size(), -1);
  std::vector<std::string> names;
  for (int node = 0; node < std::ssize(ends); ++node) {
    const auto& [inputs, outputs] = ends[node];
    if (inputs.size() != 1 || outputs.size() != 1 || inputs == outputs ||
        !is_passed_on(flows.links[inputs[0]], flows.links[outputs[0]])) {
      places[node] = static_cast<int>(nodes.size());
      nodes.push_back(flows.nodes[node]);
      continue;
    }
    // The output lives on, since it has the price on arrival. The input still leads to the node, and goes with it.
    const int from = flows.links[outputs[0]].from = flows.links[inputs[0]].from;
    flows.links[outputs[0]].name.clear();
    std::ranges::replace(ends[from].outputs, inputs[0], outputs[0]);
    const std::string name = fitted(flows.nodes[node].name, 280);
    if (std::ranges::count(names, name) == 0) names.push_back(name);
  }
  if (names.empty()) return summary;
  summary.note += fmt::format("Nodes that only pass a flow on are left out ({}: {}), and prices are those on arrival. ",
                              flows.nodes.size() - nodes.size(), listed(names));
  std::erase_if(flows.links, [&](const Flows::Link& link) { return places[link.to] < 0; });
  for (Flows::Link& link : flows.links) {
    link.from = places[link.from];
    link.to = places[link.to];
  }
  flows.nodes = std::move(nodes);
  return summary;
}

}  // namespace emod::report
