// Gives the attributes of nodes and links their values for a year, and checks them against their declarations.
#pragma once

#include "backends/network/translator.h"

namespace emod::network {

class Attributes {
 public:
  Attributes(const ir::Network& network, eval::Compiler& compiler, Fields& fields, Translator& translator);

  // Of the node that the state is at, and of its links. In the base year, also the starting values of its vars.
  void evaluate(State& state, eval::Context& context, bool checks) const;

 private:
  struct GivenCode {
    std::vector<eval::Code<Value>> values;
    std::shared_ptr<const eval::Loop> each;
    bool is_steady = false;  // the same in every year and pass
  };
  struct DeclaredCode {
    void note_reads(const ir::Expr* expr, const ir::NodeType& type);

    eval::EntityCode code;
    Program definition;
    bool is_steady = true;    // as long as those of `fields` are
    std::vector<int> fields;  // that its value and its checks read
  };
  struct Target {
    const ir::Field& field;
    const Place& place;
    int link;
    int own_link;  // its number in the node's rules
  };

  llvm::SmallVector<int> find_changing(const Graph& graph, const Node& node) const;
  void fill_given(const Target& target, State& state, eval::Context& context) const;
  void complete(const Target& target, State& state, eval::Context& context, bool checks) const;
  void evaluate_capacity(const Link& link, State& state, eval::Context& context, bool checks) const;

  llvm::DenseMap<const ir::Attribute*, GivenCode> given_;
  llvm::DenseMap<const ir::Declaration*, DeclaredCode> declared_;
};

}  // namespace emod::network
