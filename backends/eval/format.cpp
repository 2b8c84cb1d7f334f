// printf's formats. The user's text never reaches C's printf: only a specification rebuilt from checked parts does.
#include <cstdio>

#include "backends/eval/model.h"
#include "backends/eval/operations.h"
#include "backends/eval/room.h"
#include "backends/eval/strings.h"
#include "ir/limits.h"

namespace emod::eval {
namespace {

struct Specification {
  std::string flags;
  int width = 0;
  int precision = -1;
  char letter = 0;
};

class Formatter {
 public:
  Formatter(std::string_view pattern, llvm::ArrayRef<Value> arguments, std::string& out, const ir::Expr& at,
            const Context& context)
      : pattern_(pattern), arguments_(arguments), out_(out), at_(at), context_(context) {}

  // With arguments left over, AMPL goes through the format again. MathProg ignores them.
  void run() {
    for (std::size_t left = arguments_.size(); true; left = arguments_.size()) {
      for (next_ = 0; next_ < pattern_.size();) {
        const char c = pattern_[next_++];
        if (c == '\\' && next_ < pattern_.size()) {
          out_ += escape();
        } else if (c != '%' || accept('%')) {
          out_ += c;
        } else if (arguments_.empty() && context_.model.is_mathprog()) {
          return;
        } else {
          convert(specification());
          if (at_.op == ir::Op::Call) check_length(out_.size(), at_, context_);  // printf makes no string
        }
      }
      if (arguments_.empty() || arguments_.size() == left || context_.model.is_mathprog()) return;
    }
  }

 private:
  char peek() const { return next_ < pattern_.size() ? pattern_[next_] : '\0'; }
  bool accept(char c) { return peek() == c && ++next_ != 0; }

  int digits(int base, int most) {
    int number = 0;
    for (; most > 0 && std::isxdigit(peek()) != 0; --most) {
      const int digit = std::isdigit(peek()) != 0 ? peek() - '0' : std::tolower(peek()) - 'a' + 10;
      if (digit >= base) break;
      number = number * base + digit;
      ++next_;
    }
    return number;
  }

  char escape() {
    const std::size_t known = std::string_view("ntabfrv").find(peek());
    if (known != std::string_view::npos && (known < 2 || !context_.model.is_mathprog())) {
      ++next_;
      return "\n\t\a\b\f\r\v"[known];
    }
    if (context_.model.is_mathprog()) return pattern_[next_++];
    if (peek() >= '0' && peek() <= '7') return static_cast<char>(digits(8, 3));
    return accept('x') ? static_cast<char>(digits(16, 2)) : pattern_[next_++];
  }

  Value argument() {
    if (arguments_.empty()) throw context_.error(at_, "the format needs more values than were given");
    const Value value = arguments_.front();
    arguments_ = arguments_.drop_front();
    return value;
  }

  int count() {
    const double number = accept('*') ? to_number(argument(), at_, context_) : digits(10, 9);
    if (std::fabs(number) > ir::widest_field)
      throw context_.error(at_, "a field may be at most {} wide", ir::widest_field);
    return static_cast<int>(number);
  }

  Specification specification() {
    const std::size_t start = next_ - 1;
    Specification result;
    while (peek() != 0 && std::string_view("-+ #0").find(peek()) != std::string_view::npos)
      result.flags += pattern_[next_++];
    result.width = count();
    if (accept('.')) result.precision = count();
    while (accept('l') || accept('h')) continue;
    result.letter = peek();
    if (result.letter == 0 || std::string_view("diuoxXcsqQfFeEgG").find(pattern_[next_++]) == std::string_view::npos) {
      throw context_
          .error(at_, "'{}' is not a conversion that a format can have", pattern_.substr(start, next_ - start))
          .with_note("write %% for a percent sign");
    }
    return result;
  }

  template <typename Number>
  void print(const Specification& spec, const char* conversion, int precision, Number number) {
    const std::string pattern = "%" + spec.flags + "*.*" + conversion;
    char buffer[64];
    const auto length =
        std::size_t(std::snprintf(buffer, sizeof buffer, pattern.c_str(), spec.width, precision, number));
    if (length < sizeof buffer) {
      out_.append(buffer, length);
      return;
    }
    out_.resize(out_.size() + length);
    std::snprintf(&out_[out_.size() - length], length + 1, pattern.c_str(), spec.width, precision, number);
  }

  void pad(const Specification& spec, std::string_view text) {
    const std::size_t fill = std::max<std::ptrdiff_t>(std::abs(spec.width) - std::ssize(text), 0);
    const bool is_left = spec.width < 0 || spec.flags.find('-') != std::string::npos;
    out_.append(is_left ? 0 : fill, ' ').append(text).append(is_left ? fill : 0, ' ');
  }

  void convert(const Specification& spec) {
    const Value value = argument();
    const char letter = spec.letter;
    if (letter == 's' || letter == 'q' || letter == 'Q' || (letter == 'c' && value.is_string())) {
      const std::string text = letter == 'q'   ? ir::data_text(value)
                               : letter == 'Q' ? ir::literal_text(value)
                                               : to_text(value, context_);
      return pad(spec, std::string_view(text).substr(0, letter == 'c' ? 1 : std::size_t(spec.precision)));
    }
    const double number = to_number(value, at_, context_);
    const bool is_mathprog = context_.model.is_mathprog();
    if (std::isinf(number) || (!is_mathprog && std::tolower(letter) == 'g' && spec.precision == 0)) {
      return pad(spec, ir::format_number(number));
    }
    if (std::string_view("fFeEgG").find(letter) != std::string_view::npos) {
      return print(spec, std::string(1, letter).c_str(), spec.precision, number + 0.0);
    }
    const double whole = is_mathprog ? std::floor(number + 0.5) : std::round(number);
    if (std::fabs(whole) >= 0x1p63) return print(spec, "f", 0, whole);
    if (letter == 'c') return pad(spec, std::string(1, static_cast<char>(static_cast<long long>(whole))));
    print(spec, (std::string("ll") + letter).c_str(), spec.precision, static_cast<long long>(whole));
  }

  std::string_view pattern_;
  std::size_t next_ = 0;
  llvm::ArrayRef<Value> arguments_;
  std::string& out_;
  const ir::Expr& at_;
  const Context& context_;
};

}  // namespace

void format(std::string_view pattern, llvm::ArrayRef<Value> arguments, std::string& out, const ir::Expr& at,
            const Context& context) {
  Formatter(pattern, arguments, out, at, context).run();
}

}  // namespace emod::eval
