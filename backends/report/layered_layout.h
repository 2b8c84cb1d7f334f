// Places a small directed graph in columns, from left to right.
//
// Graphviz could lay out a network's diagram, but not its Sankey, whose bands need room of their own. One layout serves
// both, and a report needs no library at run time.
#pragma once

#include <vector>

namespace emod::report {

struct Layout {
  struct Edge {
    int from = 0;
    int to = 0;
    double size = 0;   // in any unit: large edges are kept straight, and a cycle is cut at its smallest
    double width = 0;  // the room that it needs where it passes a column
  };
  struct Spacing {
    double above_node = 0;
    double above_lane = 0;
  };

  // A node, or a lane in which the edges from one node pass a column together.
  struct Slot {
    int column = 0;
    double height = 0;
    double middle = 0;
  };

  bool runs_back(int edge) const { return routes[edge].empty(); }

  // The edges in the order in which they leave a slot, or reach their nodes, from the top. Those that run back are
  // last.
  std::vector<int> leaving_order() const;
  std::vector<int> arriving_order() const;

  std::vector<Slot> slots;               // the nodes, then the lanes
  std::vector<std::vector<int>> routes;  // by edge: its slot in each column from end to end; none if it closes a cycle
  int columns = 0;
  double height = 0;
};

// For a few hundred nodes and edges.
Layout layered_layout(const std::vector<double>& heights, const std::vector<Layout::Edge>& edges,
                      Layout::Spacing spacing);

}  // namespace emod::report
