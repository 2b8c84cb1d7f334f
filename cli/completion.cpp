#include "completion.h"

#include <llvm/ADT/STLExtras.h>

#include <filesystem>

#include "frontend/scanning.h"
#include "help.h"
#include "ir/builtins.h"
#include "network_names.h"
#include "outline.h"
#include "topics.h"

namespace emod::cli {
namespace {

namespace fs = std::filesystem;
using frontend::is_one_of;
using Words = std::vector<std::string>;

constexpr const char* ends_of_file_word = " \t\n;,'\"#{}<>";

// The statement that the cursor is in, as far as words and brackets show it.
struct Statement {
  std::vector<std::string_view> tokens;  // without what stood in braces
  std::size_t open_quote = std::string::npos;
  bool is_in_comment = false;
  bool is_outermost = true;  // so it surely starts with a command, where a brace might open a set instead

  std::string_view head() const { return tokens.empty() ? "" : tokens.front(); }
  std::string_view from_end(std::size_t back) const { return back < tokens.size() ? tokens.rbegin()[back] : ""; }
};

Statement last_statement(std::string_view text) {
  Statement statement;
  std::vector<Statement> outer;
  std::size_t end = 0;
  for (std::size_t at = 0; (at = frontend::skip_blanks(text, end)) < text.size();) {
    end = at + std::max<std::size_t>(frontend::word_at(text, at).size(), 1);
    if (text[at] == '\'' || text[at] == '"') end = frontend::skip_string(text, at);
    if (end == text.npos) {
      statement.open_quote = at;
      return statement;
    }
    const std::string_view token = text.substr(at, end - at);
    if (token == "{") outer.push_back(statement);
    if (token == "}" && !outer.empty()) {
      statement = outer.back();
      outer.pop_back();
      const bool may_end = statement.tokens.empty() || frontend::starts_compound(statement.head());
      may_end ? void(statement = {.is_outermost = false}) : statement.tokens.push_back(token);
    } else if (is_one_of(token, {";", "{", "then", "else"})) {
      statement = {.is_outermost = token == ";" && outer.empty()};
    } else {
      statement.tokens.push_back(token);
    }
  }
  statement.is_in_comment = text.find('#', std::max(end, text.rfind('\n') + 1)) != text.npos;
  return statement;
}

// As much as all that start with `word` have in common.
Completion choose(std::string_view word, Words candidates) {
  llvm::erase_if(candidates, [&](const std::string& each) { return !each.starts_with(word); });
  llvm::sort(candidates);
  candidates.erase(std::unique(candidates.begin(), candidates.end()), candidates.end());
  if (candidates.empty()) return {};
  const std::string& first = candidates.front();
  auto length = std::ranges::mismatch(first, candidates.back()).in1 - first.begin();
  while (length > 0 && (first.data()[length] & 0xC0) == 0x80) --length;  // whole characters
  return {std::string(word), first.substr(0, length), candidates};
}

Completion complete_file(std::string_view typed, char quote, bool wants_folder) {
  const std::string folder(typed.substr(0, typed.rfind('/') + 1));
  Words paths;
  std::error_code failure;
  for (fs::directory_iterator entry(folder.empty() ? "." : folder, failure), end; entry != end;
       entry.increment(failure)) {
    const std::string name = entry->path().filename();
    const bool is_folder = entry->is_directory(failure);
    if ((name[0] == '.' && typed == folder) || (wants_folder && !is_folder)) continue;
    paths.push_back(folder + name + (is_folder ? "/" : ""));
  }
  Completion found = choose(typed, paths);
  if (quote == 0 && found.replacement.find_first_of(ends_of_file_word) != std::string::npos) {
    quote = found.replacement.find('"') == std::string::npos ? '"' : '\'';
    found.replacement.insert(0, 1, quote);
  }
  if (quote != 0 && found.choices.size() == 1 && !found.replacement.ends_with('/')) found.replacement += quote;
  for (std::string& choice : found.choices) choice.erase(0, folder.size());
  return found;
}

bool wants_file(const Statement& statement) {
  const std::string_view head = statement.head();
  if (statement.tokens.size() == 1) {
    return is_one_of(head, {"model", "data", "include", "commands", "cd", "close", "remove", "solution", "write"});
  }
  if (statement.from_end(0) == "<") return head == "read";
  const bool is_in_brackets = llvm::count(statement.tokens, "(") > llvm::count(statement.tokens, ")");
  return statement.from_end(0) == ">" && !is_in_brackets &&
         is_one_of(head, {"display", "csvdisplay", "_display", "print", "printf", "expand", "solexpand", "show", "xref",
                          "solve", "explain", "option", "shell", "write", "plot"});
}

Words declared_names(const Session& session, std::initializer_list<ir::Kind> kinds = {}) {
  Words names;
  for (const std::string_view name : session.frontend.program.names()) {
    const ir::Declaration& declaration = *session.frontend.program.find(name);
    if (kinds.size() == 0 ? name.find_first_of(" .") == name.npos : llvm::is_contained(kinds, declaration.kind)) {
      names.emplace_back(name.substr(declaration.kind == ir::Kind::Suffix ? 1 : 0));
    }
    if (kinds.size() > 0 || declaration.kind != ir::Kind::Network) continue;
    for (const ir::Element& element : declaration.network->elements) {
      if (!element.name.empty()) names.push_back(element.name);
    }
  }
  return names;
}

Words routine_names(const Session& session, std::string_view kind) {
  Words names;
  for (const Outline& routine : declared_routines(session)) {
    if (routine.kind == kind) names.push_back(routine.name);
  }
  return names;
}

Words option_names(const Session& session) {
  Words names = names_of("option");
  for (const auto& option : session.options.changed()) names.push_back(option.first);
  return names;
}

Words names_in_networks(std::string_view owner, const Session& session) {
  Words names;
  for (const ir::Network* network : declared_networks(session)) {
    const bool is_owner = network->declaration->name == owner;
    for (const ir::Element& element : network->elements) {
      if (is_owner && !element.name.empty()) names.push_back(element.name);
      if (is_owner ? element.type == nullptr : element.name != owner) continue;
      for (const std::string& result : result_names(*network, element)) {
        if (!is_owner || !is_one_of(result, {"price", "quantity"})) names.push_back(result);
      }
    }
  }
  return names;
}

// After `x.` or `x[i].`
Words names_after_dot(const Statement& statement, const Session& session) {
  std::size_t back = 1;
  for (int depth = 0; back < statement.tokens.size() && (depth > 0 || statement.from_end(back) == "]"); ++back) {
    depth += statement.from_end(back) == "]" ? 1 : statement.from_end(back) == "[" ? -1 : 0;
  }
  Words names = names_in_networks(statement.from_end(back), session);
  if (!names.empty()) return names;
  const ir::Declaration* owner = session.frontend.program.find(statement.from_end(back));
  if (owner != nullptr && owner->is_block()) {
    for (const ir::Declaration* member : owner->members) names.emplace_back(member->member_name());
    return names;
  }
  for (const ir::SuffixInfo& suffix : ir::suffixes()) {
    const bool fits = owner == nullptr || (owner->kind > ir::Kind::Parameter &&
                                           suffix.owners.find(*ir::noun(owner->kind)) != std::string::npos);
    if (fits) names.emplace_back(suffix.name);
  }
  llvm::append_range(names, declared_names(session, {ir::Kind::Suffix}));
  return names;
}

// With nothing typed, the language's own words would bury the user's.
Words names_in_expression(std::string_view word, const Session& session) {
  Words names = declared_names(session);
  if (word.empty()) return names;
  llvm::append_range(names, routine_names(session, "function"));
  for (const Topic& topic : topics()) {
    if (topic.kind != "option" && topic.kind != "suffix" && topic.kind != "command")
      llvm::append_range(names, topic.names);
    llvm::append_range(names, topic.keywords);
  }
  return names;
}

Words candidates(const Statement& statement, std::string_view word, const Session& session) {
  const std::string_view head = statement.head();
  const std::string_view previous = statement.from_end(0);
  const bool is_second = statement.tokens.size() == 1;
  if (head == "help") return names_with_help(session);
  if (previous == "$" || (is_one_of(head, {"option", "options"}) && (is_second || previous == ",")))
    return option_names(session);
  if (previous == "." && statement.from_end(1) != ".") return names_after_dot(statement, session);
  if (is_second && head == "use") return library_names(session);
  if (is_second && head == "call") return routine_names(session, "procedure");
  if (is_second && head == "solve") return declared_names(session, {ir::Kind::Problem, ir::Kind::Network});
  if (is_second && head == "reset") return {"data", "options", "problem", "suffix"};
  if (is_second && head == "plot") return {"area", "bar", "line", "scatter"};
  if (head == "write" && previous == "network") return declared_names(session, {ir::Kind::Network});
  if (is_second && head == "subject") return {"to"};
  if (previous == "table" && !is_second) return declared_names(session, {ir::Kind::Table});
  if (is_one_of(head, {"node", "nodetype"}) && previous == ":") return routine_names(session, "nodetype");
  Words names = statement.tokens.empty() && statement.is_outermost ? Words() : names_in_expression(word, session);
  if (statement.tokens.empty()) llvm::append_range(names, names_of("command"));
  if (is_second && head == "read") names.emplace_back("table");
  if (is_second && head == "update") names.emplace_back("data");
  return names;
}

}  // namespace

Completion complete(const std::string& text, const Session& session) {
  const std::string_view all = text;
  const Statement whole = last_statement(all);
  if (whole.is_in_comment) return {};
  if (whole.open_quote != std::string::npos) {
    return complete_file(all.substr(whole.open_quote + 1), all[whole.open_quote], whole.head() == "cd");
  }
  const std::size_t file_start = all.find_last_of(ends_of_file_word) + 1;
  if (const Statement statement = last_statement(all.substr(0, file_start)); wants_file(statement)) {
    Completion found = complete_file(all.substr(file_start), 0, statement.head() == "cd");
    if (found.choices.empty() && whole.head() == "write") return choose(all.substr(file_start), {"network", "table"});
    return found;
  }
  std::size_t start = all.size();
  while (start > 0 && frontend::is_name_character(all[start - 1])) --start;
  const Statement statement = last_statement(all.substr(0, start));
  Completion found = choose(all.substr(start), candidates(statement, all.substr(start), session));
  if (found.choices.size() == 1 && statement.tokens.empty() && statement.is_outermost) found.replacement += ' ';
  return found;
}

}  // namespace emod::cli
