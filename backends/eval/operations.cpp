#include "backends/eval/operations.h"

#include <algorithm>

#include "backends/eval/model.h"

namespace emod::eval {
namespace {

using ir::Function;

constexpr int most_places = 340;

int as_places(double count) {
  return static_cast<int>(std::clamp<double>(count, -most_places, most_places));
}

double truncate_to_places(double number, int places) {
  if (places == 0) return std::trunc(number);
  const double rounded = round_to_places(number, places);
  if (std::fabs(rounded) <= std::fabs(number)) return rounded;
  return round_to_places(rounded - std::copysign(std::pow(10.0, -places), number), places);
}

double compute(Function function, double x, double y, bool has_second, bool is_mathprog) {
  switch (function) {
    case Function::Abs: return std::fabs(x);
    case Function::Acos: return std::acos(x);
    case Function::Acosh: return std::acosh(x);
    case Function::Asin: return std::asin(x);
    case Function::Asinh: return std::asinh(x);
    case Function::Atan:
    case Function::Atan2: return has_second ? std::atan2(x, y) : std::atan(x);
    case Function::Atanh: return std::atanh(x);
    case Function::Ceil: return std::ceil(x);
    case Function::Cos: return std::cos(x);
    case Function::Cosh: return std::cosh(x);
    case Function::Exp: return std::exp(x);
    case Function::Floor: return std::floor(x);
    case Function::Log: return std::log(x);
    case Function::Log10: return std::log10(x);
    case Function::Precision: return round_to_digits(x, as_places(y));
    case Function::Sin: return std::sin(x);
    case Function::Sinh: return std::sinh(x);
    case Function::Sqrt: return std::sqrt(x);
    case Function::Tan: return std::tan(x);
    case Function::Tanh: return std::tanh(x);
    default: break;
  }
  if (!is_mathprog) {
    return function == Function::Round ? round_to_places(x, as_places(y)) : truncate_to_places(x, as_places(y));
  }
  const double scale = std::pow(10.0, y);
  if (y > 17 || !std::isfinite(x * scale)) return x;
  return (function == Function::Round ? std::floor(x * scale + 0.5) : std::trunc(x * scale)) / scale;
}

}  // namespace

double string_as_number(Value value, const ir::Expr& at, const Context& context) {
  const std::optional<double> number = ir::parse_number(value.text());
  if (number && context.model.is_mathprog()) return *number;
  throw context.error(at, "expected a number, but this is the string {}", ir::literal_text(value))
      .with_note(number ? "num() turns a string into a number" : "");
}

std::string to_text(Value value, const Context& context) {
  if (value.is_string() || !context.model.is_mathprog() || std::isinf(value.number())) return ir::plain_text(value);
  return fmt::format("{:.15g}", value.number() + 0.0);
}

bool compare_mixed(ir::Relation relation, Value left, Value right, const ir::Expr& at, const Context& context) {
  if (relation == ir::Relation::Equal || relation == ir::Relation::NotEqual) {
    return (left == right) == (relation == ir::Relation::Equal);
  }
  if (left.is_string() != right.is_string() && !context.model.is_mathprog()) {
    throw context.error(at, "cannot tell whether {} {} {}: one is a string and one a number", ir::literal_text(left),
                        ir::spelling(relation), ir::literal_text(right));
  }
  return ir::holds(relation, left == right ? 0 : ir::sorts_before(left, right) ? -1 : 1, 0);
}

void check_unusual_result(double result, double left, double right, const ir::Expr& at, const Context& context) {
  const bool divides = at.op == ir::Op::Divide || at.op == ir::Op::Quotient || at.op == ir::Op::Remainder;
  if (divides && right == 0) throw context.error(at, "division by zero");
  if (!std::isnan(result) && (std::isinf(left) || std::isinf(right))) return;
  const char* sign = at.op == ir::Op::Power                         ? "^"
                     : at.op == ir::Op::Less                        ? "less"
                     : at.op == ir::Op::Remainder                   ? "mod"
                     : divides                                      ? "/"
                     : at.op == ir::Op::Add || at.op == ir::Op::Sum ? "+"
                                                                    : "*";
  const bool is_too_large = !std::isnan(result) && left != 0;
  throw context.error(at, "{} {} {} {}", ir::format_number(left), sign, ir::format_number(right),
                      is_too_large ? "is too large" : "has no value");
}

double remainder(double left, double right, const ir::Expr& at, const Context& context) {
  const bool is_mathprog = context.model.is_mathprog();
  if (is_mathprog && right == 0) return left;
  const double rest = checked(std::fmod(left, right), left, right, at, context);
  // In MathProg it has the sign of the divisor; in AMPL, of the dividend.
  return is_mathprog && rest != 0 && (rest < 0) != (right < 0) ? rest + right : rest;
}

double round_to_places(double number, int places) {
  places = as_places(places);
  if (places == 0 || !std::isfinite(number)) return std::round(number);
  const double scale = std::pow(10.0, std::abs(places));
  if (places < 0) return std::isfinite(scale) ? std::round(number / scale) * scale : 0;
  const double scaled = number * scale;
  const bool is_half = std::fma(number, scale, -scaled) == 0 && std::fabs(scaled - std::trunc(scaled)) == 0.5;
  return is_half ? std::round(scaled) / scale : *ir::parse_number(fmt::format("{:.{}f}", number, places));
}

double round_to_digits(double number, int digits) {
  if (digits <= 0 || !std::isfinite(number)) return number;
  return *ir::parse_number(fmt::format("{:.{}e}", number, as_places(digits) - 1));
}

double apply(Function function, double first, double second, const ir::Expr& at, const Context& context) {
  const double result = compute(function, first, second, at.operands.size() > 1, context.model.is_mathprog());
  if (std::isfinite(result) || (std::isinf(first) && !std::isnan(result))) return result;
  const bool is_too_large = function == Function::Exp || function == Function::Sinh || function == Function::Cosh;
  throw context.error(at, "{}({}) {}", ir::info(function).name, ir::format_number(first),
                      is_too_large ? "is too large" : "has no value");
}

}  // namespace emod::eval
