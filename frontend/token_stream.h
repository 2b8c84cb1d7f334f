// Lexes one token at a time, when the parser asks, in the light of what the parser can take.
#pragma once

#include <EmodLexer.h>

#include <deque>

#include "frontend/lookahead.h"
#include "ir/program.h"

namespace emod::frontend {

// The bytes of a source in place: ANTLR's own stream would copy a whole file to four bytes a character.
class ByteStream : public antlr4::CharStream {
 public:
  explicit ByteStream(const ir::SourceFile& source) : source_(source) {}

  void consume() override { ++at_; }
  size_t LA(ssize_t ahead) override {
    const size_t at = at_ + (ahead > 0 ? ahead - 1 : ahead);
    return at < size() ? static_cast<unsigned char>(source_.text[at]) : EOF;
  }
  ssize_t mark() override { return -1; }
  void release(ssize_t /*marker*/) override {}
  size_t index() override { return at_; }
  void seek(size_t index) override { at_ = index; }
  size_t size() override { return source_.text.size(); }
  std::string getSourceName() const override { return source_.name; }
  std::string getText(const antlr4::misc::Interval& span) override {
    return source_.text.substr(span.a, span.length());
  }
  std::string toString() const override { return source_.text; }

 private:
  const ir::SourceFile& source_;
  size_t at_ = 0;
};

class TokenStream : public antlr4::TokenStream {
 public:
  TokenStream(const ir::SourceFile& source, const ir::Program& program);

  void attach(Lookahead& lookahead) { lookahead_ = &lookahead; }
  void restart(std::size_t offset);
  std::size_t consumed_end() const;
  std::size_t scanned_end() const { return scanned_end_; }
  void skip_to(std::size_t offset);

  antlr4::Token* LT(ssize_t ahead) override;
  size_t LA(ssize_t ahead) override { return LT(ahead)->getType(); }
  void consume() override { ++next_; }
  antlr4::Token* get(size_t index) const override { return &tokens_[index]; }
  size_t index() override { return next_; }
  size_t size() override { return tokens_.size(); }
  void seek(size_t index) override { next_ = index; }
  ssize_t mark() override { return -1; }
  void release(ssize_t /*marker*/) override {}
  antlr4::TokenSource* getTokenSource() const override { return &lexer_; }
  std::string getSourceName() const override { return source_.name; }
  std::string getText() override { return text_between(0, size() - 1); }
  std::string getText(const antlr4::misc::Interval& span) override { return text_between(span.a, span.b); }
  std::string getText(antlr4::RuleContext* rule) override { return getText(rule->getSourceInterval()); }
  std::string getText(antlr4::Token* first, antlr4::Token* last) override {
    return text_between(first->getTokenIndex(), last->getTokenIndex());
  }

 private:
  void scan();
  size_t lex(std::size_t start, size_t mode);
  bool starts_file_word(std::size_t start) const;
  bool names_option() const;
  size_t classify_word(std::string_view word, std::size_t end) const;
  size_t classify_brace(std::size_t start) const;
  bool starts_guard(std::size_t start) const;
  char character_after(std::size_t end) const;
  std::string text_between(size_t first, size_t last) const;

  const ir::SourceFile& source_;
  std::string_view text_;
  const ir::Program& program_;
  ByteStream bytes_;
  mutable grammar::EmodLexer lexer_;
  Lookahead* lookahead_ = nullptr;
  mutable std::deque<antlr4::CommonToken> tokens_;
  size_t next_ = 0;
  std::size_t scanned_end_ = 0;
  TokenSet expected_;
  int open_brackets_ = 0;
  const char* stack_start_ = nullptr;
};

}  // namespace emod::frontend
