// option and environ.
#include <fnmatch.h>

#include <chrono>
#include <cmath>

#include "backends/eval/observed.h"
#include "backends/eval/option_reading.h"
#include "backends/interp/interpreter.h"
#include "ir/limits.h"

namespace emod::interp {
namespace {

std::string option_line(const std::string& name, const std::string& value) {
  const bool is_number = ir::parse_number(value).has_value();
  return fmt::format("option {} {};\n", name, is_number ? value : ir::data_text(ir::Value::of_text(value)));
}

std::vector<std::string> names_matching(const eval::Options& options, const std::string& pattern) {
  if (pattern.find('*') == std::string::npos) return {pattern};
  std::set<std::string> names;
  for (const auto* table : {&eval::Options::defaults(), &options.changed()}) {
    for (const auto& entry : *table) {
      if (fnmatch(pattern.c_str(), entry.first.c_str(), 0) == 0) names.insert(entry.first);
    }
  }
  return {names.begin(), names.end()};
}

}  // namespace

void Interpreter::set_option(eval::Options& options, const std::string& name, const std::string& value,
                             ir::SourceRange place) {
  const std::optional<double> number = ir::parse_number(llvm::StringRef(value).trim());
  const auto known = eval::Options::defaults().find(name);
  const bool wants_number =
      name == "time_limit" || (known != eval::Options::defaults().end() && ir::parse_number(known->second));
  if (wants_number && !number && !value.empty())
    throw ir::error(place, "option {} takes a number, not '{}'", name, value);
  if ((name == "time_limit" || name == "mip_gap" || name == "pl_bigM" || name == "pl_segments") &&
      number.value_or(0) < 0) {
    throw ir::error(place, "option {} cannot be negative", name);
  }
  if (name == "pl_bigM" && number == ir::infinity) throw ir::error(place, "option pl_bigM must be finite");
  if ((name == "gutter_width" || name == "pl_segments") && number.value_or(0) > ir::widest_field) {
    throw ir::error(place, "option {} may be at most {}", name, ir::widest_field);
  }
  options.set(name, value);
  if (name == "randseed") {
    // Zero or nothing asks for a seed of emod's choosing, which the option then holds.
    const auto now = std::chrono::system_clock::now().time_since_epoch().count() % 1'000'000'000;
    const double seed = number.value_or(0) != 0 ? *number : eval::observed(static_cast<double>(now + 1));
    options.set(name, ir::format_number(seed));
    model_.random.seed(static_cast<std::uint64_t>(std::fmod(std::fabs(seed), 0x1p63)));
  }
  if (name == "log_file") outputs_.log_to(value, place);
  model_.results_changed();
}

Interpreter::Effect Interpreter::compile(const ir::SetOptions& options, const ir::Statement& statement) {
  std::vector<Effect> effects;
  const auto out = compile_output(statement);
  const auto show = [out](const eval::Options& table, const std::string& pattern) {
    for (const std::string& name : names_matching(table, pattern)) {
      out().write(option_line(name, eval::read_option(table, name, {})));
    }
  };
  if (options.settings.empty()) return [this, show] { show(model_.options(), "*"); };
  for (const ir::SetOptions::Setting& setting : options.settings) {
    std::vector<eval::Code<std::string>> pieces;
    pieces.reserve(setting.value.size());
    for (const ir::Expr* piece : setting.value) pieces.push_back(compiler_.text(*piece));
    effects.emplace_back([this, &setting, show, pieces, name = compiler_.text(*setting.name)] {
      eval::Options& table = setting.environment != nullptr
                                 ? *model_.problem(*setting.environment, {}, context_).options
                                 : model_.options();
      if (pieces.empty()) return show(table, name(context_));
      std::string value;
      for (const auto& piece : pieces) value += piece(context_);
      for (const std::string& each : names_matching(table, name(context_))) {
        set_option(table, each, value, setting.value[0]->range);
      }
    });
  }
  return [effects = std::move(effects)] {
    for (const Effect& effect : effects) effect();
  };
}

Interpreter::Effect Interpreter::compile_environment(const ir::Command& command, const ir::Statement& statement) {
  std::vector<eval::Code<eval::Problem*>> finders;
  finders.reserve(command.operands.size());
  for (const ir::Expr* name : command.operands) finders.push_back(compiler_.problem(*name));
  return [this, finders, out = compile_output(statement)] {
    eval::Problem& current = model_.current_problem();
    if (finders.empty())
      return out().write("environ " + (current.environment.empty() ? current.name() : current.environment) + ";\n");
    const eval::Problem& named = *finders[0](context_);
    if (finders.size() == 2) {
      *named.own_options = *finders[1](context_)->own_options;
    } else {
      current.options = named.own_options;
      current.environment = named.name();
    }
    model_.results_changed();
  };
}

}  // namespace emod::interp
