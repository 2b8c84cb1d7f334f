#include "backends/network/engine.h"

#include <fmt/format.h>
#include <llvm/ADT/STLExtras.h>
#include <llvm/ADT/SetVector.h>
#include <llvm/Support/SaveAndRestore.h>

namespace emod::network {
namespace {

constexpr std::size_t most_nodes_named = 6;

// How far a flow may pass its capacity, over 1 + the capacity.
constexpr double capacity_tolerance = 1e-7;

}  // namespace

Engine::Engine(const ir::Network& network, eval::Compiler& compiler, Translator::BlockCompiler compile_block,
               eval::Context& context)
    : network_(network), context_(context) {
  const llvm::SaveAndRestore<eval::FieldCompiler*> own(compiler.fields, &fields_);
  Translator translator(compiler, fields_, compile_block, scratch_);
  attributes_.emplace(network, compiler, fields_, translator);
  for (const ir::NodeType& type : network.types) {
    fields_.type = &type;
    Rules& rules = rules_[&type];
    for (int rule = 0; rule < ir::RuleCount; ++rule) rules[rule] = translator.rule(type.rules[rule]);
  }
}

std::string Engine::year_text() const {
  return ir::plain_text(ir::to_value(state_->graph.years->at(state_->year)));
}

template <typename Work>
void Engine::at(int node, std::string_view doing, const Work& work) {
  state_->go_to(node);
  try {
    work();
  } catch (ir::Error& error) {
    const Node& own = *state_->node;
    const std::string name = state_->graph.name(own);
    if (error.blames_caller) {
      error.message = fmt::format("in {}, at {}: {}", year_text(), name, error.message);
      error.add_call(own.type().name, own.element->range);
    } else {
      error.add_note(fmt::format("in {}, in the {} of {} ({})", year_text(), doing, name, own.element->range.place()));
    }
    throw;
  }
}

// A large network does not fit in the cache, so each node's data are asked for a few nodes ahead, in three stages.
template <typename Order, typename Visit>
void Engine::for_each_node(const Order& order, const Visit& visit) {
  const Graph& graph = state_->graph;
  for (auto node = order.begin(); node != order.end(); ++node) {
    if (order.end() - node > 6) {
      __builtin_prefetch(&graph.nodes[node[6]].district);
      __builtin_prefetch(&node_rules_[node[6]]);
      const int* row = &graph.cell_rows[graph.nodes[node[4]].rows[ir::NoSide]];
      for (const int ahead : {0, 16, 32}) __builtin_prefetch(row + ahead);
      for (const CellRange range : graph.nodes[node[2]].cells) {
        for (int cell = range.first; cell < range.end; cell += 4) __builtin_prefetch(&state_->cells[cell]);
      }
    }
    visit(*node);
  }
}

void Engine::run(int node, ir::Rule rule) {
  static constexpr std::array<std::string_view, ir::RuleCount> doings = {"prepare rule", "base rule", "price rule",
                                                                         "quantity rule", "finish rule"};
  if (state_->graph.nodes[node].is_live && rule != ir::PrepareRule && rule != ir::FinishRule) {
    at(node, "attributes", [&] { attributes_->evaluate(*state_, context_, false); });
    if (rule == ir::PriceRule) run(node, ir::PrepareRule);  // what it works out may follow from them
  }
  if (const Program& code = (*node_rules_[node])[rule]) at(node, doings[rule], [&] { code.run(*state_, context_); });
}

void Engine::start_year() {
  State& state = *state_;
  const Graph& graph = state.graph;
  state.observed.clear();
  state.has_attributes = false;
  // What reads the network's results cannot be checked until they are known.
  for (const int node : graph.order) {
    at(node, "attributes", [&] { attributes_->evaluate(state, context_, !graph.nodes[node].is_live); });
  }
  state.has_attributes = true;
  first_pass_ = ++state.pass;
  state.from_flows = false;
  for (const int node : graph.order) {
    if (state.year > 0 || !graph.nodes[node].links[ir::Input].empty()) break;
    run(node, ir::BaseRule);
    for (const int link : graph.nodes[node].links[ir::Output]) {
      state.from_flows |= state.cells[graph.links[link].cell + QuantityCell].written_in == state.pass;
    }
  }
  for (const int node : graph.order) run(node, ir::PrepareRule);
  state.forget_reads();
}

bool Engine::infers_base_rule(int node) const {
  const auto is_empty = [](const std::vector<int>& links) { return links.empty(); };
  return !(*node_rules_[node])[ir::BaseRule] && llvm::none_of(state_->graph.nodes[node].links, is_empty);
}

// A type with no base rule gives out whatever makes its quantity rule ask for the flow that comes in.
void Engine::push_flow(int node) {
  State& state = *state_;
  const Node& own = state.graph.nodes[node];
  if (!infers_base_rule(node)) return run(node, ir::BaseRule);
  if (own.links[ir::Input].size() > 1 || own.links[ir::Output].size() > 1) {
    throw node_error(state.graph, own,
                     "has several inputs or outputs, so its type needs a base rule to pass on the base year's flows");
  }
  const int in = state.graph.links[own.links[ir::Input][0]].cell + QuantityCell;
  const int out = state.graph.links[own.links[ir::Output][0]].cell + QuantityCell;
  const double flow = state.read(in).number();
  const double last = state.read(out).number();
  const double guess = last != 0 ? last : flow;
  state.write(out, guess);
  run(node, ir::QuantityRule);
  const double asked = state.cells[in].value.number();
  state.write(in, flow);
  state.write(out, asked != 0 ? guess * flow / asked : guess + flow);
}

// Whether the flow that comes in is what the quantity rule asks for, which `push_flow` only aims at.
void Engine::check_pushed_flow(int node) {
  State& state = *state_;
  const Node& own = state.graph.nodes[node];
  if (!infers_base_rule(node)) return;
  Value& in = state.cells[state.graph.links[own.links[ir::Input][0]].cell + QuantityCell].value;
  const double flow = in.number();
  run(node, ir::QuantityRule);
  const double asked = std::exchange(in, flow).number();
  if (std::fabs(asked - flow) <= 1e-6 * (1 + std::fabs(flow))) return;
  throw node_error(state.graph, own,
                   fmt::format("gets {:.8g} in the base year, but no output makes it ask for that", flow));
}

// A type with one input and one output that sets no capacity passes on its input's, in proportion to the flows.
void Engine::pass_capacity(int node) {
  State& state = *state_;
  state.go_to(node);
  if (!state.node->is_single_file) return;
  const int in = state.link_cell(ir::Input);
  const int out = state.link_cell(ir::Output);
  if (state.cells[out + OfferedCell].written_in == state.pass) return;
  const double most = std::min(state.read(in + OfferedCell).number(), state.read(in + CapacityCell).number());
  const double taken = most < ir::infinity ? state.read(in + QuantityCell).number() : 0;
  const double given = taken > 0 ? state.read(out + QuantityCell).number() : 0;
  state.write(out + OfferedCell, given > 0 ? most * given / taken : most);
}

void Engine::pass(const std::vector<int>& part, bool is_whole) {
  ++state_->pass;
  if (is_whole) {
    state_->whole_pass = state_->pass;
  } else {
    awake_.clear();
    llvm::copy_if(part, std::back_inserter(awake_),
                  [&](int node) { return !state_->rests[state_->graph.nodes[node].district]; });
  }
  const std::vector<int>& order = is_whole ? part : awake_;
  evaluations_ += std::ssize(order);
  if (state_->from_flows) {
    for (const int node : order) push_flow(node);
  }
  for_each_node(order, [&](int node) {
    run(node, ir::PriceRule);
    pass_capacity(node);
  });
  if (!state_->from_flows) for_each_node(llvm::reverse(order), [&](int node) { run(node, ir::QuantityRule); });
}

void Engine::find_equilibria(const Search& search) {
  State& state = *state_;
  for (const std::vector<int>& part : state.graph.parts) {
    const std::uint32_t before = state.pass;
    const std::vector<int> moving = find_equilibrium(state, search, [&](bool is_whole) { pass(part, is_whole); });
    if (!moving.empty()) throw not_converged(moving, state.pass - before);
  }
}

void Engine::check_link(const Link& link) const {
  const State& state = *state_;
  const Graph& graph = state.graph;
  const auto value = [&](LinkCell cell) { return state.cells[link.cell + cell].value.number(); };
  const auto is_set = [&](LinkCell cell) { return state.cells[link.cell + cell].written_in >= first_pass_; };
  const Node& from = graph.nodes[link.nodes[ir::Output]];
  const Node& to = graph.nodes[link.nodes[ir::Input]];
  if (!is_set(PriceCell))
    throw node_error(graph, from, fmt::format("gives the link {} no price in {}", graph.name(link), year_text()));
  if (!is_set(QuantityCell) && !state.from_flows) {
    throw node_error(graph, to, fmt::format("gives the link {} no quantity in {}", graph.name(link), year_text()));
  }
  if (!std::isfinite(value(QuantityCell)))
    throw ir::error(link.element->range, "in {}, the flow on {} is infinite", year_text(), graph.name(link));
  if (!std::isfinite(value(PriceCell)))
    throw ir::error(link.element->range, "in {}, the price on {} is infinite", year_text(), graph.name(link));
  // The base year is as it was observed.
  const double capacity = std::min(value(OfferedCell), value(CapacityCell));
  if (state.year == 0 || value(QuantityCell) <= capacity + capacity_tolerance * (1 + capacity)) return;
  throw ir::error(link.element->range, "in {}, demand cannot be met: {} needs {:.8g} from {}, but can get only {:.8g}",
                  year_text(), graph.name(to), value(QuantityCell), graph.name(from), capacity);
}

void Engine::finish_year() {
  State& state = *state_;
  ++state.pass;
  for (const int node : state.graph.order) {
    if (state.graph.nodes[node].is_live) at(node, "attributes", [&] { attributes_->evaluate(state, context_, true); });
    if (state.from_flows) check_pushed_flow(node);
  }
  std::vector<Value> as_read;
  as_read.reserve(state.observed.size());
  for (const auto& entry : state.observed) as_read.push_back(state.cells[entry.first].value);
  for (const int node : state.graph.order) run(node, ir::FinishRule);
  for (const auto& [entry, value] : llvm::zip(state.observed, as_read)) {
    if (state.cells[entry.first].value == value) continue;
    throw ir::error(entry.second->range, "{} for {} is known only when that year has ended",
                    entry.second->declaration->name, year_text())
        .with_note("an attribute can read it for an earlier year");
  }
  // From the resources up, so that the first shortage told is the cause of the others.
  for (const int node : state.graph.order) {
    for (const int link : state.graph.nodes[node].links[ir::Output]) check_link(state.graph.links[link]);
  }
  for (const auto& [before, cell] : llvm::zip(state.previous, state.cells)) before = cell.value;
  state.results.add_year([&](int cell) { return state.previous[cell]; });
}

ir::Error Engine::not_converged(const std::vector<int>& cells, std::uint32_t passes_made) const {
  const Graph& graph = state_->graph;
  const std::vector<int> owners = graph.owners();
  llvm::SetVector<int> nodes;
  std::vector<int> suppliers(graph.links.size());
  for (const Link& link : graph.links) suppliers[link.cell / LinkCells] = link.nodes[ir::Output];
  for (const int cell : cells) {
    if (cell / LinkCells < std::ssize(suppliers)) nodes.insert(suppliers[cell / LinkCells]);
    nodes.insert(owners[cell]);
  }
  // What flips is often a buyer's choice, which shows only in the flows of those who sell to it.
  for (const int node : std::vector(nodes.begin(), nodes.end())) {
    for (const int link : graph.nodes[node].links[ir::Output]) nodes.insert(graph.links[link].nodes[ir::Input]);
  }
  std::vector<std::string> names;
  for (const int node : nodes.getArrayRef().take_front(most_nodes_named))
    names.push_back(graph.name(graph.nodes[node]));
  if (nodes.size() > names.size()) names.push_back(fmt::format("and {} more", nodes.size() - names.size()));
  return ir::error(graph.nodes[nodes[0]].element->range,
                   "'{}' does not converge in {}: after {} passes, values still move at {}", network_.declaration->name,
                   year_text(), passes_made, fmt::join(names, ", "))
      .with_note("a choice that flips, such as a merit order, may leave a year with no equilibrium");
}

std::shared_ptr<const Results> Engine::solve(const Search& search) {
  const eval::Frame frame(context_, network_.slots);
  State& state = *(fields_.state = &state_.emplace(std::make_shared<Graph>(network_, context_), scratch_));
  node_rules_.clear();
  for (const Node& node : state.graph.nodes) node_rules_.push_back(&rules_.at(&node.type()));
  for (evaluations_ = 0; state.year < state.graph.years->size(); ++state.year) {
    year = state.year;
    start_year();
    find_equilibria(search);
    finish_year();
  }
  const std::int64_t nodes = std::max<std::int64_t>(std::ssize(state.graph.nodes), 1);
  passes = (evaluations_ + nodes / 2) / nodes;
  auto results = std::make_shared<const Results>(std::move(state.results));
  state_.reset();
  return results;
}

}  // namespace emod::network
