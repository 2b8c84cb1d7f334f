// The order of a pass, and which nodes belong together.
#include <llvm/ADT/IntEqClasses.h>
#include <llvm/ADT/STLExtras.h>

#include "backends/network/graph.h"

namespace emod::network {

// The reverse of the order in which a walk along the links finishes with the nodes. It sets out from the resources, so
// a cycle is cut at the link that leads back.
void Graph::find_order() {
  std::vector<bool> is_seen(nodes.size());
  std::vector<std::pair<int, std::size_t>> path;  // a node, and how many of its outputs have been followed
  for (const bool only_resources : {true, false}) {
    for (int start = static_cast<int>(nodes.size()); start-- > 0;) {
      if (is_seen[start] || (only_resources && !nodes[start].links[ir::Input].empty())) continue;
      is_seen[start] = true;
      for (path.emplace_back(start, 0); !path.empty();) {
        const auto [node, followed] = path.back();
        ++path.back().second;
        if (followed == nodes[node].links[ir::Output].size()) {
          order.push_back(node);
          path.pop_back();
        } else if (const int next = links[nodes[node].links[ir::Output][followed]].nodes[ir::Input]; !is_seen[next]) {
          is_seen[next] = true;
          path.emplace_back(next, 0);
        }
      }
    }
  }
  std::reverse(order.begin(), order.end());
  // Nothing comes before a resource, so all of them may go first.
  std::stable_partition(order.begin(), order.end(), [&](int node) { return nodes[node].links[ir::Input].empty(); });
}

// Taken in that order, what leads to a node and has not been met yet lies on a cycle with it (Kosaraju).
void Graph::find_cycles() {
  std::vector<int> first_of_cycle(nodes.size(), -1);
  for (const int start : order) {
    for (std::vector<int> waiting{start}; !waiting.empty();) {
      const int node = waiting.back();
      waiting.pop_back();
      if (first_of_cycle[node] >= 0) continue;
      first_of_cycle[node] = start;
      for (const int link : nodes[node].links[ir::Input]) waiting.push_back(links[link].nodes[ir::Output]);
    }
  }
  for (Link& link : links) link.is_cyclic = first_of_cycle[link.nodes[0]] == first_of_cycle[link.nodes[1]];
}

// An attribute that reads results may tie any nodes together.
void Graph::find_parts() {
  if (llvm::any_of(nodes, [](const Node& node) { return node.is_live; })) return parts.push_back(order);
  llvm::IntEqClasses joined(nodes.size());
  for (const Link& link : links) joined.join(link.nodes[ir::Input], link.nodes[ir::Output]);
  joined.compress();
  parts.resize(joined.getNumClasses());
  for (const int node : order) parts[joined[node]].push_back(node);
}

void Graph::find_districts() {
  llvm::IntEqClasses joined(nodes.size());
  for (const Link& link : links) {
    if (!is_hub(link, ir::Input) && !is_hub(link, ir::Output))
      joined.join(link.nodes[ir::Input], link.nodes[ir::Output]);
  }
  std::vector<bool> has_hub(nodes.size());
  joined.compress();
  for (const Link& link : links) {
    for (const ir::Side side : {ir::Input, ir::Output}) {
      if (is_hub(link, side)) has_hub[joined[link.nodes[side]]] = true;
    }
  }
  for (const int node : order)
    nodes[node].district = has_hub[joined[node]] ? district_of_hubs : 1 + static_cast<int>(joined[node]);
  districts.resize(result_cells);
  for (const Link& link : links) {
    const int node = link.nodes[is_hub(link, ir::Input) ? ir::Output : ir::Input];
    std::fill_n(districts.begin() + link.cell, LinkCells, nodes[node].district);
  }
  for (const int node : order) {
    for_each_place(nodes[node], [&](const ir::Field& field, const Place& place, int link) {
      if (field.role != ir::Field::Role::State) return;
      const int district = link >= 0 ? districts[links[link].cell] : nodes[node].district;
      std::fill_n(districts.begin() + place.cell, cell_count(nodes[node], field), district);
    });
  }
}

}  // namespace emod::network
