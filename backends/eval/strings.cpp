#include "backends/eval/strings.h"

#include <llvm/ADT/StringRef.h>
#include <llvm/Support/ConvertUTF.h>
#include <regex.h>

#include <ctime>

#include "backends/eval/model.h"
#include "backends/eval/observed.h"
#include "backends/eval/operations.h"
#include "backends/eval/room.h"

namespace emod::eval {
namespace {

using ir::Function;

// With its counted repetitions written out, as regcomp does it. That takes time and memory with the square of this.
constexpr double longest_pattern = 2000;

double written_out_length(std::string_view pattern) {
  std::vector<double> open_groups;
  double length = 0;
  double last = 1;  // the length of what a repetition would apply to
  for (std::size_t at = 0; at < pattern.size() && length <= longest_pattern; ++at) {
    const char c = pattern[at];
    const double repeated = std::exchange(last, 1);
    if (c == '\\') {
      ++at;
    } else if (c == '[') {
      at = std::min(pattern.find(']', at + (pattern.substr(at).starts_with("[^") ? 3 : 2)), pattern.size());
    } else if (c == '(') {
      open_groups.push_back(length);
    } else if (c == ')' && !open_groups.empty()) {
      last = length + 1 - open_groups.back();
      open_groups.pop_back();
    } else if (c == '*' || c == '?' || c == '+' || c == '{') {
      const std::size_t end = c == '{' ? std::min(pattern.find('}', at), pattern.size()) : at + 1;
      const auto [least, most] = llvm::StringRef(pattern.substr(at + 1, end - at - 1)).split(',');
      const double copies = c == '+' ? 2 : std::max(ir::parse_number(most.empty() ? least : most).value_or(1), 1.0);
      last = repeated * copies + 1;
      length += repeated * (copies - 1);
      if (c == '{') at = end;
    }
    ++length;
  }
  return length;
}

class Regex {
 public:
  Regex(const std::string& pattern, const ir::Expr& at, const Context& context) {
    if (written_out_length(pattern) > longest_pattern) {
      throw context.error(at, "written out, this regular expression would have more than {} characters",
                          longest_pattern);
    }
    if (regcomp(&compiled_, pattern.c_str(), REG_EXTENDED) != 0) {
      throw context.error(at, "'{}' is not a regular expression", pattern);
    }
  }
  ~Regex() { regfree(&compiled_); }
  Regex(const Regex&) = delete;

  // Offsets in `groups` count from `from`.
  bool search(const std::string& text, std::size_t from) {
    groups[0] = {0, static_cast<regoff_t>(text.size() - from)};  // or each search would measure the rest again
    return regexec(&compiled_, text.c_str() + from, std::size(groups), groups,
                   REG_STARTEND | (from > 0 ? REG_NOTBOL : 0)) == 0;
  }

  regmatch_t groups[10]{};

 private:
  regex_t compiled_{};
};

std::string substitute(const std::string& text, Regex& regex, std::string_view replacement, bool everywhere,
                       const ir::Expr& call, const Context& context) {
  std::string result;
  std::size_t at = 0;
  for (bool after_match = false; at <= text.size() && regex.search(text, at);) {
    const auto group = [&](int index) {
      const regmatch_t& span = regex.groups[index];
      return span.rm_so < 0 ? std::string() : text.substr(at + span.rm_so, span.rm_eo - span.rm_so);
    };
    const bool is_empty = regex.groups[0].rm_so == regex.groups[0].rm_eo;
    result += text.substr(at, regex.groups[0].rm_so);
    const bool abuts_last = after_match && regex.groups[0].rm_eo == 0;
    for (std::size_t index = 0; index < replacement.size() && !abuts_last; ++index) {
      const bool is_escaped = replacement[index] == '\\' && index + 1 < replacement.size();
      const char c = replacement[is_escaped ? ++index : index];
      result += is_escaped && std::isdigit(c) != 0 ? group(c - '0')
                : !is_escaped && c == '&'          ? group(0)
                                                   : std::string(1, c);
      check_length(result.size(), call, context);
    }
    at += regex.groups[0].rm_eo;
    if (!everywhere) break;
    after_match = !is_empty;
    if (is_empty && at++ < text.size()) result += text[at - 1];
  }
  return at < text.size() ? result + text.substr(at) : result;
}

std::size_t offset_of_character(std::string_view text, double count) {
  std::size_t at = 0;
  for (; at < text.size() && count > 0; --count) at += llvm::getNumBytesForUTF8(text[at]);
  return std::min(at, text.size());
}

std::string substring(std::string_view text, double start, double length, const ir::Expr& at, const Context& context) {
  if (start != std::floor(start) || length != std::floor(length)) throw context.error(at, "substr needs whole numbers");
  const auto size = static_cast<double>(ir::count_characters(text));
  const bool reaches_outside = start < 1 || start > size + 1 || (std::isfinite(length) && start + length > size + 1);
  if (length < 0 || (reaches_outside && context.model.is_mathprog())) {
    throw context.error(at, "this reaches outside '{}'", text);
  }
  const std::size_t begin = offset_of_character(text, start - 1);
  return std::string(text.substr(begin, std::max(begin, offset_of_character(text, start - 1 + length)) - begin));
}

double leading_number(std::string_view text) {
  for (; !text.empty(); text.remove_suffix(1)) {
    if (const std::optional<double> number = ir::parse_number(text)) return *number;
  }
  return 0;
}

std::string time_text(double seconds, const std::string& pattern, bool is_local, const ir::Expr& at,
                      const Context& context) {
  constexpr double year_1 = -62135596800;
  constexpr double year_10000 = 253402300800;
  if (!(seconds >= year_1 && seconds < year_10000)) throw context.error(at, "this time is outside the calendar");
  const auto time = static_cast<std::time_t>(std::round(seconds));
  std::tm parts{};
  is_local ? localtime_r(&time, &parts) : gmtime_r(&time, &parts);
  std::string text(pattern.size() * 32 + 1, '\0');
  text.resize(std::strftime(text.data(), text.size(), pattern.c_str(), &parts));
  return text;
}

double time_from_text(const std::string& text, const std::string& pattern, const ir::Expr& at, const Context& context) {
  std::tm parts{};
  parts.tm_year = 70;
  parts.tm_mday = 1;
  const bool fits = strptime(text.c_str(), pattern.c_str(), &parts) != nullptr;
  const int day = parts.tm_mday;
  const auto zone = parts.tm_gmtoff;
  const std::time_t time = timegm(&parts);
  if (!fits || parts.tm_mday != day) throw context.error(at, "'{}' is not a time in the format '{}'", text, pattern);
  return static_cast<double>(time - zone);
}

}  // namespace

Value apply_to_strings(llvm::ArrayRef<Value> arguments, const ir::Expr& call, const Context& context) {
  const auto text = [&](std::size_t index) { return to_text(arguments[index], context); };
  const auto number = [&](std::size_t index, double absent) {
    return index < arguments.size() ? to_number(arguments[index], call, context) : absent;
  };
  const auto now = [] { return observed(static_cast<double>(std::time(nullptr))); };
  switch (call.function) {
    case Function::Length: return static_cast<double>(ir::count_characters(text(0)));
    case Function::Substr:
      return Value::of_text(substring(text(0), number(1, 0), number(2, ir::infinity), call, context));
    case Function::Num0: return leading_number(llvm::StringRef(text(0)).trim());
    case Function::Num:
      if (const std::optional<double> parsed = ir::parse_number(llvm::StringRef(text(0)).trim())) return *parsed;
      throw context.error(call, "'{}' is not a number", text(0));
    case Function::Ichar: {
      const std::string characters = text(0);
      const auto* start = reinterpret_cast<const llvm::UTF8*>(characters.data());
      llvm::UTF32 code = 0;
      if (!characters.empty())
        llvm::convertUTF8Sequence(&start, start + characters.size(), &code, llvm::lenientConversion);
      return static_cast<double>(code);
    }
    case Function::Char: {
      char bytes[UNI_MAX_UTF8_BYTES_PER_CODE_POINT];
      char* end = bytes;
      const double code = number(0, 0);
      if (!(code >= 0 && code <= 0x10FFFF) || !llvm::ConvertCodePointToUTF8(static_cast<unsigned>(code), end)) {
        throw context.error(call, "there is no character number {}", ir::format_number(code));
      }
      return Value::of_text({bytes, end});
    }
    case Function::Match: {
      Regex regex(text(1), call, context);
      if (!regex.search(text(0), 0)) return 0.0;
      return static_cast<double>(ir::count_characters(text(0).substr(0, regex.groups[0].rm_so)) + 1);
    }
    case Function::Sub:
    case Function::Gsub: {
      Regex regex(text(1), call, context);
      return Value::of_text(substitute(text(0), regex, text(2), call.function == Function::Gsub, call, context));
    }
    case Function::Error:
    case Function::Sprintf: {
      if (arguments.empty()) throw context.error(call, "{} needs a format", ir::info(call.function).name);
      std::string result;
      format(text(0), arguments.drop_front(), result, call, context);
      if (call.function == Function::Error) throw context.error(call.range, call.scope, result, true);
      return Value::of_text(result);
    }
    case Function::Ctime: return Value::of_text(time_text(number(0, now()), "%a %b %e %T %Y", true, call, context));
    case Function::TimeToString: return Value::of_text(time_text(number(0, 0), text(1), false, call, context));
    case Function::StringToTime: return time_from_text(text(0), text(1), call, context);
    default: return now();
  }
}

}  // namespace emod::eval
