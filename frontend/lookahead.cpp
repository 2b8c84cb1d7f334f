#include "frontend/lookahead.h"

namespace emod::frontend {

using namespace antlr4::atn;

Lookahead::Lookahead(antlr4::Parser& parser, ParserATNSimulator& generated)
    : ParserATNSimulator(&parser, parser.getATN(), generated.decisionToDFA, generated.getSharedContextCache()),
      owner_(parser) {}

const Lookahead::First& Lookahead::first(ATNState* state) {
  static std::vector<std::optional<First>> known(atn.states.size());
  std::optional<First>& entry = known[state->stateNumber];
  if (entry) return *entry;

  First result;
  if (state->getStateType() == ATNState::RULE_STOP) {
    result.can_be_empty = true;
    return entry.emplace(result);
  }
  for (Transition* transition : state->transitions) {
    ATNState* next = transition->target;
    if (!transition->isEpsilon()) {
      TokenSet listed;
      for (const ssize_t token : transition->label().toList()) listed.set(token);
      result.tokens |= transition->getSerializationType() == Transition::NOT_SET ? ~listed : listed;
      continue;
    }
    if (transition->getSerializationType() == Transition::RULE) {
      result.tokens |= first(next).tokens;
      if (!first(next).can_be_empty) continue;
      next = static_cast<RuleTransition*>(transition)->followState;
    }
    const First& rest = first(next);
    result.tokens |= rest.tokens;
    result.can_be_empty |= rest.can_be_empty;
    result.has_precedence |= rest.has_precedence || transition->getSerializationType() == Transition::PRECEDENCE;
  }
  return entry.emplace(result);
}

bool Lookahead::takes(ATNState* state, size_t token) {
  const First& start = first(state);
  if (token >= start.tokens.size() || !start.tokens[token]) return false;
  if (!start.has_precedence) return true;
  for (Transition* transition : state->transitions) {
    if (transition->getSerializationType() == Transition::PRECEDENCE &&
        !owner_.precpred(nullptr, static_cast<PrecedencePredicateTransition*>(transition)->precedence)) {
      continue;
    }
    if (takes(transition->target, token)) return true;
  }
  return false;
}

size_t Lookahead::adaptivePredict(antlr4::TokenStream* input, size_t decision, antlr4::ParserRuleContext* /*outer*/) {
  const size_t token = input->LA(1);
  const std::vector<Transition*>& alternatives = atn.getDecisionState(decision)->transitions;
  for (size_t index = 0; index < alternatives.size(); ++index) {
    if (takes(alternatives[index]->target, token)) return index + 1;
  }
  for (size_t index = 0; index < alternatives.size(); ++index) {
    if (first(alternatives[index]->target).can_be_empty) return index + 1;
  }
  throw antlr4::InputMismatchException(&owner_);
}

// What may follow once `rule` has ended. In a chain of `else if`, each token would otherwise climb through all links.
TokenSet Lookahead::after(antlr4::RuleContext* rule) {
  if (rule->parent == nullptr) return {};
  const First& next = first(static_cast<RuleTransition*>(atn.states[rule->invokingState]->transitions[0])->followState);
  if (!next.can_be_empty) return next.tokens;
  if (const auto known = after_.find(rule); known != after_.end()) return known->second;
  const TokenSet tokens = next.tokens | after(static_cast<antlr4::RuleContext*>(rule->parent));
  return after_[rule] = tokens;
}

TokenSet Lookahead::expected() {
  const First& next = first(atn.states[owner_.getState()]);
  return next.can_be_empty ? next.tokens | after(owner_.getContext()) : next.tokens;
}

}  // namespace emod::frontend
