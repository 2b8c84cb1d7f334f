// Solves a network year by year: prices pass from the resources to the demands, and quantities back, until they agree.
// It knows no node type. What a node does is all in its rules.
#pragma once

#include "backends/network/attributes.h"
#include "backends/network/equilibrium.h"

namespace emod::network {

class Engine {
 public:
  // `compile_block` must use the same compiler.
  Engine(const ir::Network& network, eval::Compiler& compiler, Translator::BlockCompiler compile_block,
         eval::Context& context);

  // Throws if the network is faulty, a year does not converge, or a link must carry more than it can.
  std::shared_ptr<const Results> solve(const Search& search);

  std::int64_t passes = 0;               // of the last solve: how many the mean node took part in
  std::atomic<eval::Position> year = 0;  // for a progress line

 private:
  using Rules = std::array<Program, ir::RuleCount>;

  template <typename Work>
  void at(int node, std::string_view doing, const Work& work);
  template <typename Order, typename Visit>
  void for_each_node(const Order& order, const Visit& visit);
  void run(int node, ir::Rule rule);
  void start_year();
  void pass(const std::vector<int>& part, bool is_whole);
  void find_equilibria(const Search& search);
  bool infers_base_rule(int node) const;
  void push_flow(int node);
  void check_pushed_flow(int node);
  void pass_capacity(int node);
  void finish_year();
  void check_link(const Link& link) const;
  ir::Error not_converged(const std::vector<int>& cells, std::uint32_t passes_made) const;
  std::string year_text() const;

  const ir::Network& network_;
  eval::Context& context_;
  Fields fields_;
  Scratch scratch_;
  std::optional<Attributes> attributes_;
  std::map<const ir::NodeType*, Rules> rules_;

  std::optional<State> state_;
  std::vector<const Rules*> node_rules_;
  std::vector<int> awake_;        // the nodes of a pass in which districts rest
  std::uint32_t first_pass_ = 0;  // of this year
  std::int64_t evaluations_ = 0;
};

}  // namespace emod::network
