#include "frontend/statement_parser.h"

#include <llvm/ADT/STLExtras.h>

#include "frontend/scanning.h"

namespace emod::frontend {
namespace {

const std::vector<std::string_view> declaration_words = {"set",      "param",    "var",       "arc",     "node",
                                                         "minimize", "maximize", "subject",   "s.t.",    "subj",
                                                         "table",    "function", "procedure", "network", "nodetype"};
const std::vector<std::string_view> command_words = {
    "display", "solve", "printf",  "print", "let",    "option",  "model", "data",    "include",
    "repeat",  "for",   "reset",   "check", "expand", "problem", "fix",   "restore", "end",
    "use",     "call",  "iterate", "study", "record", "update",  "plot"};

bool starts_statement(std::string_view word) {
  return llvm::is_contained(declaration_words, word) || llvm::is_contained(command_words, word);
}

}  // namespace

ir::Error unknown_statement(ir::SourceRange word) {
  std::vector<std::string_view> words = declaration_words;
  llvm::append_range(words, command_words);
  return ir::error(word, "'{}' does not start a declaration or command", word.text())
      .with_note(ir::did_you_mean(word.text(), words));
}

// ANTLR would guess at a repair and go on. One clear message for each statement serves better, so a fault ends the
// innermost statement of a block, or else the whole parse.
class StatementParser::ErrorStrategy : public antlr4::DefaultErrorStrategy {
 public:
  explicit ErrorStrategy(StatementParser& owner) : owner_(owner) {}

  void sync(antlr4::Parser* /*parser*/) override {}
  antlr4::Token* recoverInline(antlr4::Parser* parser) override { throw antlr4::InputMismatchException(parser); }

  void reportError(antlr4::Parser* /*parser*/, const antlr4::RecognitionException& /*cause*/) override {
    if (!std::exchange(is_unwinding_, true)) owner_.errors_.push_back(owner_.syntax_error());
  }

  void recover(antlr4::Parser* parser, std::exception_ptr cause) override {
    antlr4::ParserRuleContext* rule = parser->getContext();
    if (dynamic_cast<Parser::StatementContext*>(rule) == nullptr) std::rethrow_exception(cause);
    const bool is_in_block = dynamic_cast<Parser::BlockContext*>(rule->parent) != nullptr;
    if (rule->parent != nullptr && (!is_in_block || owner_.ran_out_)) std::rethrow_exception(cause);
    is_unwinding_ = false;
    owner_.skip_rest(rule->getStart()->getStartIndex());
  }

 private:
  StatementParser& owner_;
  bool is_unwinding_ = false;
};

StatementParser::StatementParser(const ir::SourceFile& source, const ir::Program& program)
    : source_(source),
      tokens_(source, program),
      parser_(&tokens_),
      lookahead_(new Lookahead(parser_, *parser_.getInterpreter<antlr4::atn::ParserATNSimulator>())) {
  parser_.setInterpreter(lookahead_);  // which owns it from here on
  parser_.setErrorHandler(std::make_shared<ErrorStrategy>(*this));
  tokens_.attach(*lookahead_);
}

Parser::StatementContext* StatementParser::parse(std::size_t& offset) {
  parser_.reset();
  tokens_.restart(offset);
  ran_out_ = false;
  errors_.clear();
  try {
    Parser::StatementContext* tree = parser_.statement();
    offset = tree->exception ? tokens_.scanned_end() : tokens_.consumed_end();
    return tree;
  } catch (const ir::Error& error) {
    errors_.push_back(error);
    offset = skip_statement(source_.text, skip_blanks(source_.text, offset), error.range.begin);
    return nullptr;
  }
}

void StatementParser::skip_rest(std::size_t start) {
  const bool is_compound = starts_compound(word_at(source_.text, start));
  const std::size_t resume = std::exchange(resume_at_, 0);
  tokens_.skip_to(resume != 0 && !is_compound ? resume
                                              : skip_statement(source_.text, start, errors_.back().range.begin));
}

std::string StatementParser::declared_name() {
  if (!llvm::is_contained(declaration_words, tokens_.get(0)->getText())) return "";
  for (size_t index = 1; index < std::min<size_t>(tokens_.size(), 3); ++index) {
    if (tokens_.get(index)->getType() == Parser::NAME) return tokens_.get(index)->getText();
  }
  return "";
}

std::string StatementParser::describe_expected(const TokenSet& expected) const {
  if (expected[Parser::KW_SOLVE])
    return expected[Parser::CLOSE_BRACE] ? "a command or '}'" : "a declaration or command";
  if (expected[Parser::KW_INPUTS]) return "a declaration, a rule or '}'";
  if (expected[Parser::WORD] && !expected[Parser::SEMICOLON]) return "a file name";
  if (expected[Parser::KW_SUM] && !expected[Parser::SEMICOLON]) return "an expression";
  if (expected[Parser::CLOSE] && expected[Parser::CLOSE_BRACKET]) return "')'";  // ] would only end an interval
  std::vector<std::string> options;
  for (size_t type = 1; type <= parser_.getVocabulary().getMaxTokenType(); ++type) {
    if (!expected[type]) continue;
    const std::string literal = parser_.getVocabulary().getLiteralName(type);
    if (!literal.empty()) options.push_back(literal);
    if (type == Parser::NAME) options.emplace_back("a name");
    if (type == Parser::NUMBER) options.emplace_back("a number");
  }
  if (options.size() > 4 || options.empty()) return expected[Parser::SEMICOLON] ? "';'" : "";
  std::string text = options[0];
  for (size_t index = 1; index < options.size(); ++index) {
    text += (index + 1 == options.size() ? " or " : ", ") + options[index];
  }
  return text;
}

ir::Error StatementParser::syntax_error() {
  const antlr4::Token* token = tokens_.LT(1);
  const antlr4::Token* previous = tokens_.LT(-1);
  const TokenSet expected = lookahead_->expected();
  const auto range_of = [&](const antlr4::Token* each) {
    return ir::SourceRange{source_.id, static_cast<std::uint32_t>(each->getStartIndex()),
                           static_cast<std::uint32_t>(each->getStopIndex() + 1)};
  };
  const ir::SourceRange range = range_of(token);
  const std::string_view seen = range.text();
  const std::uint32_t gap = previous != nullptr ? range_of(previous).end : range.begin;
  const ir::SourceRange after_previous{source_.id, gap, gap};
  const std::string wanted = describe_expected(expected);

  ran_out_ = token->getType() == antlr4::Token::EOF || token->getType() == Parser::UNCLOSED_COMMENT;
  if (token->getType() == Parser::UNCLOSED_COMMENT) return ir::error(range, "this comment is never closed with */");
  if (seen == "'" || seen == "\"") return ir::error(range, "this string is not closed on its line");
  if (ran_out_) {
    return ir::error(after_previous, "the file ends in the middle of a statement{}",
                     wanted.empty() ? "" : "; expected " + wanted);
  }

  // A misspelt keyword reads as the name of a constraint, and fails at the word after it.
  antlr4::tree::ParseTree* statement = parser_.getContext();
  while (dynamic_cast<Parser::StatementContext*>(statement) == nullptr) statement = statement->parent;
  const antlr4::Token* first = static_cast<Parser::StatementContext*>(statement)->getStart();
  if (!seen.empty() && previous != nullptr && first->getText() == "plot" &&
      (first->getType() == Parser::NAME || previous->getTokenIndex() == first->getTokenIndex() + 1)) {
    return ir::error(range, "'{}' does not belong here", seen)
        .with_note("for a chart, 'plot' is followed by line, area, bar or scatter");
  }
  if (previous == first && previous->getType() == Parser::NAME) return unknown_statement(range_of(previous));
  if (previous != nullptr && is_one_of(previous->getText(), {"alldiff", "numberof", "exactly", "atmost", "atleast"})) {
    return ir::error(range_of(previous), "'{}' is not supported", previous->getText());
  }
  if (seen == "data" && first->getType() == Parser::KW_SET &&
      source_.text[skip_blanks(source_.text, range.end)] != ';') {
    return ir::error(range, "the 'data' attribute of a set is not supported").with_note("define the set with := setof");
  }
  const bool on_new_line = std::string_view(source_.text).substr(gap, range.begin - gap).find('\n') != seen.npos;
  if (on_new_line && expected[Parser::SEMICOLON] && starts_statement(seen)) {
    resume_at_ = range.begin;
    return ir::error(after_previous, "expected ';' at the end of this statement");
  }
  // Only the head of a constraint or objective has been read.
  auto* row = dynamic_cast<Parser::RowContext*>(parser_.getContext());
  if (row != nullptr && row->getStart() == token) return ir::error(range, "expected ':', but found '{}'", seen);
  if (seen.empty()) return ir::error(after_previous, "expected {} here", wanted);
  if (wanted.empty()) return ir::error(range, "'{}' does not belong here", seen);
  return ir::error(range, "expected {}, but found '{}'", wanted, seen);
}

}  // namespace emod::frontend
