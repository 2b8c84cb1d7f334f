#include "frontend/token_stream.h"

#include <llvm/ADT/STLExtras.h>

#include "frontend/extents.h"
#include "frontend/scanning.h"
#include "ir/error.h"
#include "ir/limits.h"

namespace emod::frontend {
namespace {

using Lexer = grammar::EmodLexer;

// The parser recurses too. The builder counts exactly; this only stops a text that is far beyond the limit.
constexpr std::ptrdiff_t stack_bytes_per_link = 768;

size_t keyword_type(const Lexer& lexer, std::string_view word) {
  static const llvm::StringMap<size_t> keywords = [&] {
    llvm::StringMap<size_t> table;
    for (size_t type = Lexer::WORD + 1; type <= lexer.getVocabulary().getMaxTokenType(); ++type) {
      table[unquote(lexer.getVocabulary().getLiteralName(type))] = type;
    }
    return table;
  }();
  return keywords.lookup(word);
}

}  // namespace

TokenStream::TokenStream(const ir::SourceFile& source, const ir::Program& program)
    : source_(source), program_(program), bytes_(source), lexer_(&bytes_) {}

void TokenStream::restart(std::size_t offset) {
  text_ = source_.text;  // the prompt adds to it
  tokens_.clear();
  next_ = 0;
  scanned_end_ = offset;
  open_brackets_ = 0;
  lookahead_->restart();
  stack_start_ = static_cast<const char*>(__builtin_frame_address(0));
}

std::size_t TokenStream::consumed_end() const {
  return tokens_[next_ - 1].getStopIndex() + 1;
}

void TokenStream::skip_to(std::size_t offset) {
  next_ = tokens_.size();
  scanned_end_ = offset;
}

antlr4::Token* TokenStream::LT(ssize_t ahead) {
  if (ahead < 0) return next_ == 0 ? nullptr : &tokens_[next_ - 1];
  if (next_ == tokens_.size()) scan();
  return &tokens_[next_];
}

size_t TokenStream::lex(std::size_t start, size_t mode) {
  bytes_.seek(start);
  return lexer_.getInterpreter<antlr4::atn::LexerATNSimulator>()->match(&bytes_, mode);
}

void TokenStream::scan() {
  std::size_t start = skip_blanks(text_, scanned_end_);
  const auto at = static_cast<std::uint32_t>(start);
  if (stack_start_ - static_cast<const char*>(__builtin_frame_address(0)) >
      stack_bytes_per_link * ir::longest_chain()) {
    throw chain_too_long({source_.id, at, at});
  }
  expected_ = lookahead_->expected();
  size_t type = antlr4::Token::EOF;
  std::size_t end = start;
  if (start < text_.size()) {
    type = lex(start, starts_file_word(start) ? size_t{Lexer::WORDS} : Lexer::DEFAULT_MODE);
    end = bytes_.index();
  }
  const std::string_view word = text_.substr(start, end - start);
  const auto prefer = [&](size_t other) { return expected_[other] ? other : type; };
  switch (type) {
    case Lexer::NAME: type = classify_word(word, end); break;
    case Lexer::OPEN_BRACE: type = classify_brace(start); break;
    case Lexer::LESS: type = prefer(Lexer::FROM_FILE); break;
    case Lexer::GREATER: type = prefer(Lexer::TO_FILE); break;
    case Lexer::CLOSE_PIECES: type = prefer(Lexer::APPEND_TO_FILE); break;
    case Lexer::WORD:
      // As in cplex_options('...'), where no blank parts an option from its value.
      if (word.substr(word_at(word, 0).size()).starts_with('(') && names_option()) {
        end = start + word_at(word, 0).size();
      }
      break;
    case Lexer::NUMBER_BEFORE_DOTS:
      type = Lexer::NUMBER;
      end -= 2;
      break;
    default: break;
  }
  // AMPL supplies the semicolon that is missing before `}` or `else`.
  const bool closes = (word == "}" && !expected_[Lexer::CLOSE_BRACE]) || (word == "else" && type == Lexer::NAME);
  // In `model FILE;` the command's own semicolon ends the file's last statement, so AMPL's users leave that one out.
  const bool ends_file = type == antlr4::Token::EOF && !source_.folder.empty();
  if ((closes || ends_file) && expected_[Lexer::SEMICOLON] && !expected_[Lexer::KW_SOLVE]) {
    type = Lexer::SEMICOLON;
    start = end = scanned_end_;
  }
  if (end == start + 1) open_brackets_ += is_one_of(word, {"(", "[", "{"}) - is_one_of(word, {")", "]", "}"});
  if (open_brackets_ > ir::deepest_brackets) {
    throw ir::error({source_.id, at, at + 1},
                    "this is nested too deeply; the limit is {} brackets, one inside the next", ir::deepest_brackets);
  }
  tokens_.emplace_back(std::pair<antlr4::TokenSource*, antlr4::CharStream*>(&lexer_, &bytes_), type,
                       antlr4::Token::DEFAULT_CHANNEL, start, end - 1);
  tokens_.back().setTokenIndex(next_);
  scanned_end_ = end;
}

bool TokenStream::starts_file_word(std::size_t start) const {
  if (!expected_[Lexer::WORD] || std::string_view(";,'\"{}()$<>").find(text_[start]) != std::string_view::npos) {
    return false;
  }
  const std::string_view word = word_at(text_, start);
  const char next = text_.data()[start + word.size()];
  if (word == "table" && expected_[Lexer::KW_TABLE] && std::isspace(next) != 0) return false;
  if (word == "network" && expected_[Lexer::KW_NETWORK] && is_name_character(character_after(start + word.size())))
    return false;
  // After `>`, MathProg takes an expression where AMPL takes the file's name as it stands.
  const bool may_be_expression = expected_[Lexer::NAME] && program_.dialect == ir::Dialect::MathProg;
  return !may_be_expression || word.empty() || std::string_view("./\\-:").find(next) != std::string_view::npos;
}

bool TokenStream::names_option() const {
  const size_t previous = tokens_.back().getType();
  return previous == Lexer::KW_OPTION || previous == Lexer::KW_OPTIONS || previous == Lexer::COMMA;
}

char TokenStream::character_after(std::size_t end) const {
  return text_.data()[skip_blanks(text_, end)];
}

size_t TokenStream::classify_word(std::string_view word, std::size_t end) const {
  const size_t keyword = keyword_type(lexer_, word);
  if (keyword == 0) return Lexer::NAME;
  const char next = character_after(end);
  const ir::Declaration* declared = program_.find(word);
  const bool opens_interval = (next == '[' || next == '(') && declared == nullptr;
  if (keyword == Lexer::KW_INTEGER && expected_[Lexer::INTEGERS] && opens_interval) return Lexer::INTEGERS;
  if (keyword == Lexer::KW_IF && expected_[Lexer::GUARD] && starts_guard(end)) return Lexer::GUARD;
  if (!expected_[keyword]) return Lexer::NAME;
  if (keyword == Lexer::KW_FUNCTION && next != ':' && next != '{') {
    // The `=` tells emod's function from one that AMPL imports.
    std::size_t after = skip_item(text_, end);
    if (character_after(after) == '(') after = skip_item(text_, after);
    return character_after(after) == '=' ? keyword : size_t{Lexer::IMPORTED_FUNCTION};
  }
  if (!expected_[Lexer::NAME]) return keyword;

  // From here on either would fit.
  bool is_keyword = declared == nullptr || declared->kind != ir::Kind::Parameter;
  if (expected_[Lexer::KW_SOLVE]) {
    // A constraint may go without `subject to`, and so start a statement with its name.
    if (is_one_of(word, {"subject", "subj"})) {
      is_keyword = word_at(text_, skip_blanks(text_, end)) == "to";
    } else if ((next == '"' || next == '\'') && is_one_of(word, {"use", "call", "procedure", "iterate", "study",
                                                                 "record", "return", "network", "nodetype"})) {
      const char after_alias = character_after(skip_item(text_, end));
      is_keyword = after_alias != ':' && after_alias != '{';
    } else if (word == "plot") {
      is_keyword = is_name_character(next);
    } else if (word == "error") {
      is_keyword = next == '(';
    } else if (next == '{') {
      is_keyword = character_after(skip_item(text_, end)) != ':' ||
                   is_one_of(word, {"check", "for", "display", "csvdisplay", "_display", "print", "printf", "read",
                                    "expand", "solexpand"});
    } else {
      is_keyword = next != ':' || word == "check";
    }
  } else if (is_one_of(word, {"sum", "prod", "product", "min", "max", "setof", "exists", "forall", "union", "inter"})) {
    is_keyword = next == '{';
  } else if (is_one_of(word, {"card", "count"})) {
    is_keyword = next == '{' && declared == nullptr;
  } else if (expected_[Lexer::KW_INPUTS]) {
    is_keyword = next != '{';
  } else if (word == "data") {
    is_keyword = next != '[' && next != ':';
  } else if (word == "interval") {
    is_keyword = opens_interval;
  }
  return is_keyword ? keyword : size_t{Lexer::NAME};
}

// In `display {i in S} x[i]` the braces repeat what follows; in `display {1, 2} union S` they are a set.
size_t TokenStream::classify_brace(std::size_t start) const {
  if (!expected_[Lexer::EACH]) return Lexer::OPEN_BRACE;
  const std::size_t after = skip_blanks(text_, skip_item(text_, start));
  const std::string_view rest = text_.substr(after);
  const std::string_view word = word_at(text_, after);
  const bool is_set = rest.empty() || std::string_view(",;)]}>").find(rest[0]) != std::string_view::npos ||
                      rest.starts_with("->") || rest.starts_with("<-") || word == "within" ||
                      is_one_of(word, {"union", "inter", "diff", "symdiff", "cross"});
  return is_set ? Lexer::OPEN_BRACE : Lexer::EACH;
}

// {if cond} has no `then`.
bool TokenStream::starts_guard(std::size_t start) const {
  int open_ifs = 1;
  for (std::size_t at = skip_blanks(text_, start); at < text_.size(); at = skip_blanks(text_, skip_item(text_, at))) {
    if (text_[at] == '}' || text_[at] == ';') break;
    open_ifs += word_at(text_, at) == "if" ? 1 : word_at(text_, at) == "then" ? -1 : 0;
    if (open_ifs == 0) return false;
  }
  return true;
}

std::string TokenStream::text_between(size_t first, size_t last) const {
  const size_t begin = tokens_[first].getStartIndex();
  return std::string(text_.substr(begin, tokens_[last].getStopIndex() + 1 - begin));
}

}  // namespace emod::frontend
