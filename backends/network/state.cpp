#include "backends/network/state.h"

#include <llvm/ADT/STLExtras.h>

namespace emod::network {

State::State(std::shared_ptr<const Graph> own, const Scratch& scratch)
    : results(std::move(own)),
      graph(results.graph()),
      cells(graph.cells),
      previous(graph.cells, 0.0),
      relaxations(graph.result_cells, 1),
      rests(graph.nodes.size() + 1) {
  for (const Value value : scratch) {
    scratch_row.push_back(static_cast<int>(cells.size()));
    cells.push_back({value});
  }
  // Attributes and constants are never read too early.
  for (Cell& cell : llvm::drop_begin(cells, graph.result_cells))
    cell.written_in = std::numeric_limits<std::uint32_t>::max();
  for (const Link& link : graph.links) {
    for (const LinkCell cell : {OfferedCell, CapacityCell})
      cells[link.cell + cell].value = previous[link.cell + cell] = ir::infinity;
  }
}

void State::forget_reads() {
  for (Cell& cell : llvm::makeMutableArrayRef(cells.data(), graph.result_cells))
    cell.is_read_early = cell.is_unknown = false;
}

void State::add_unknown(int index) {
  cells[index].is_unknown = true;
  unknowns.push_back(index);
  point.push_back(cells[index].value);
}

}  // namespace emod::network
