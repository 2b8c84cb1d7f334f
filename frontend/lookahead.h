// Makes the parser's choices from one token.
//
// ANTLR's own predictor looks as far ahead as it must and learns as it goes, which on a cold start costs more than
// generating a small model does. Looking at one token also lets the lexer ask what the parser can take next.
#pragma once

#include <antlr4-runtime.h>
#include <llvm/ADT/DenseMap.h>

#include <bitset>
#include <optional>

namespace emod::frontend {

// Indexed by token type. The end of the text has no bit.
using TokenSet = std::bitset<256>;

class Lookahead : public antlr4::atn::ParserATNSimulator {
 public:
  Lookahead(antlr4::Parser& parser, antlr4::atn::ParserATNSimulator& generated);

  // The first alternative that can take the next token, else the first that can be empty.
  size_t adaptivePredict(antlr4::TokenStream* input, size_t decision, antlr4::ParserRuleContext* outer) override;

  // The tokens that may come next, where the parser now stands.
  TokenSet expected();

  void restart() { after_.clear(); }  // for a new tree

 private:
  struct First {
    TokenSet tokens;
    bool can_be_empty = false;
    bool has_precedence = false;
  };

  const First& first(antlr4::atn::ATNState* state);
  bool takes(antlr4::atn::ATNState* state, size_t token);
  TokenSet after(antlr4::RuleContext* rule);

  antlr4::Parser& owner_;
  llvm::DenseMap<const antlr4::RuleContext*, TokenSet> after_;
};

}  // namespace emod::frontend
