#include "help.h"

#include <llvm/ADT/STLExtras.h>
#include <llvm/ADT/StringExtras.h>
#include <unistd.h>

#include <map>
#include <set>

#include "backends/io/terminal.h"
#include "network_names.h"
#include "outline.h"
#include "topics.h"
#include "word_columns.h"

namespace emod::cli {
namespace {

constexpr std::size_t most_lines_of_declaration = 20;

constexpr const char* overview = R"(A statement ends with a semicolon, and may take several lines. To begin:
    model diet.mod;  data diet.dat;  solve;  display Buy;

help NAME   tells about a command, function, option, suffix, library, routine
            or node type, or about a name that you have declared
help LIST   where LIST is commands, operators, functions, options, suffixes,
            names or libraries
show;       lists what has been declared

Tab completes a word. Up and Ctrl-R bring back earlier statements.
Ctrl-C drops the line, or stops what is running. Ctrl-D or quit leaves.
)";

const std::map<std::string, std::string> kinds_by_plural = {{"commands", "command"},   {"operators", "operator"},
                                                            {"functions", "function"}, {"options", "option"},
                                                            {"suffixes", "suffix"},    {"names", "name"}};

std::string bold(std::string_view text) {
  return io::takes_colour(STDOUT_FILENO) ? fmt::format("\033[1m{}\033[0m", wrapped(text)) : wrapped(text);
}

class Help {
 public:
  Help(std::string_view name, const Session& session) : name_(name), session_(session) {}

  std::string text() {
    add_declaration();
    add_elements();
    add_list();
    add_topics(&Topic::names);
    add_routines();
    add_library();
    if (parts_.empty()) add_topics(&Topic::keywords);
    if (parts_.empty() && session_.options.changed().contains(name_)) parts_.push_back(option_value());
    return llvm::join(parts_, "\n");
  }

 private:
  void add_declaration() {
    const ir::Program& program = session_.frontend.program;
    const ir::Declaration* declared = program.find(name_);
    if (declared == nullptr) declared = program.find(ir::suffix_key(name_));
    if (declared == nullptr || declared->generic || !declared->text.known()) return;
    const std::string_view source = ir::source_file(declared->text.file).text;
    llvm::SmallVector<llvm::StringRef> lines;
    llvm::StringRef(with_comment(source, declared->text.begin, declared->text.end))
        .split(lines, '\n', most_lines_of_declaration);
    if (lines.size() > most_lines_of_declaration) lines.back() = "    ...";
    std::string text = bold(llvm::join(lines, "\n")) + "\n" + wrapped(comment_above(source, declared->text.begin));
    text += fmt::format("    This is {}, declared at {}.\n", ir::a_noun(declared->kind), declared->range.place());
    std::set<std::string> members;
    for (const ir::Declaration* member : declared->members) members.insert(member->name);
    if (!members.empty()) text += fmt::format("    It has {}.\n", llvm::join(members, ", "));
    parts_.push_back(text);
  }

  // As in `Oil`, `Country.Oil` and `Oil.price`.
  void add_elements() {
    for (const ir::Network* network : declared_networks(session_)) {
      llvm::StringRef rest = name_;
      rest.consume_front(network->declaration->name + ".");
      const auto found = network->names.find(rest.split('.').first);
      if (found == network->names.end()) continue;
      const ir::Element& element = network->elements[found->second];
      const std::string indexing =
          element.indexing != nullptr ? fmt::format(" {}", element.indexing->range.text()) : "";
      const std::string meaning =
          element.type != nullptr
              ? element.type->name
              : fmt::format("{} -> {}", element.ends[ir::Output].range.text(), element.ends[ir::Input].range.text());
      const char* kind = element.type != nullptr ? "node" : "link";
      const std::set<std::string> results = result_names(*network, element);
      parts_.push_back(
          fmt::format("{}\n    This is a {} of the network {}, declared at {}.\n    Its results, by year:\n{}",
                      bold(fmt::format("{} {}{}: {}", kind, element.name, indexing, meaning)), kind,
                      network->declaration->name, element.range.place(), in_columns({results.begin(), results.end()})));
    }
  }

  std::string option_value() const {
    const std::string value = session_.options.text(name_);
    const std::string initial = eval::Options::initial(name_);
    if (value.find('\n') != std::string::npos) return fmt::format("    'option {};' shows it.\n", name_);
    return fmt::format("    Option {} is '{}'{}.\n", name_, value,
                       value == initial ? "" : fmt::format("; at the start it was '{}'", initial));
  }

  // The lines that are not indented show how it is written.
  void add_topics(std::vector<std::string> Topic::*words) {
    for (const Topic& topic : topics()) {
      if (!llvm::is_contained(topic.*words, name_)) continue;
      std::string text;
      for (const llvm::StringRef line : llvm::split(llvm::StringRef(topic.text).rtrim(), '\n')) {
        text += (line.startswith(" ") ? line.str() : bold(line)) + "\n";
      }
      parts_.push_back(topic.kind == "option" ? text + option_value() : text);
    }
  }

  void add_attributes(const Outline& type, const std::vector<Outline>& known, std::set<std::string>& seen,
                      std::string& text) const {
    if (!seen.insert(type.name).second) return;
    if (!type.attributes.empty())
      text += (seen.size() > 1 ? "  From " + type.name + ":\n" : "  Its own:\n") + type.attributes;
    for (const std::string& base : type.bases) {
      const auto found =
          llvm::find_if(known, [&](const Outline& each) { return each.name == base && each.kind == type.kind; });
      if (found != known.end()) add_attributes(*found, known, seen, text);
    }
  }

  void add_routine(const Outline& routine, const std::vector<Outline>& known, const std::string& need) {
    std::string text = bold(routine.signature) + "\n" + wrapped(routine.comment);
    std::set<std::string> seen;
    add_attributes(routine, known, seen, text);
    parts_.push_back(
        fmt::format("{}{}Declared at {}.{}\n", text, routine.kind == "nodetype" ? "  " : "    ", routine.place, need));
  }

  // A library that only gathers others is the one that the manual names.
  std::string name_to_use(const Library& library) const {
    const auto gathers = llvm::find_if(libraries_, [&](const Library& other) {
      return !other.has_commands && other.routines.empty() && llvm::is_contained(other.uses, library.name);
    });
    return gathers != libraries_.end() ? gathers->name : library.name;
  }

  void add_routines() {
    std::vector<Outline> known = declared_routines(session_);
    const std::size_t declared = known.size();
    for (const Library& library : libraries_) llvm::append_range(known, library.routines);
    std::set<std::string> places;
    for (const Outline& routine : llvm::makeArrayRef(known).take_front(declared)) {
      if (routine.name == name_ && places.insert(routine.place).second) add_routine(routine, known, "");
    }
    for (const Library& library : libraries_) {
      for (const Outline& routine : library.routines) {
        if (routine.name != name_ || !places.insert(routine.place).second) continue;
        add_routine(routine, known, fmt::format(" It needs: use {};", name_to_use(library)));
      }
    }
  }

  void add_library() {
    for (const Library& library : libraries_) {
      if (library.name != name_) continue;
      std::vector<std::string> names;
      names.reserve(library.routines.size());
      for (const Outline& routine : library.routines) names.push_back(routine.name);
      llvm::sort(names);
      std::string text = bold("use " + name_ + ";") + "\n" + wrapped(library.comment);
      if (!library.uses.empty()) text += fmt::format("    It loads {}.\n", llvm::join(library.uses, ", "));
      parts_.push_back(names.empty() ? text : text + "    It declares:\n" + in_columns(names));
    }
  }

  void add_list() {
    if (const auto kind = kinds_by_plural.find(name_); kind != kinds_by_plural.end()) {
      parts_.push_back(bold("The built-in " + name_) + "\n" + in_columns(names_of(kind->second)));
    }
    if (name_ != "libraries") return;
    std::string text;
    for (const Library& library : libraries_) {
      if (library.has_commands && library.routines.empty()) continue;  // a script
      const llvm::StringRef summary = llvm::StringRef(library.comment).split('\n').first;
      text += bold(library.name) + "\n" + (summary.empty() ? "" : wrapped(summary) + "\n");
    }
    parts_.push_back(text);
  }

  std::string name_;
  const Session& session_;
  const std::vector<Library> libraries_ = scan_libraries(session_);
  std::vector<std::string> parts_;
};

}  // namespace

std::vector<std::string> names_with_help(const Session& session) {
  std::vector<std::string> names{"libraries"};
  for (const auto& kind : kinds_by_plural) names.push_back(kind.first);
  for (const Topic& topic : topics()) {
    llvm::append_range(names, topic.names);
    llvm::append_range(names, topic.keywords);
  }
  for (const std::string_view name : session.frontend.program.names()) {
    if (name.find(' ') == name.npos) names.emplace_back(name.substr(name.starts_with('.') ? 1 : 0));
  }
  for (const ir::Network* network : declared_networks(session)) {
    for (const llvm::StringRef name : network->names.keys()) names.push_back(name.str());
  }
  for (const Outline& routine : declared_routines(session)) names.push_back(routine.name);
  for (const Library& library : scan_libraries(session)) {
    names.push_back(library.name);
    for (const Outline& routine : library.routines) names.push_back(routine.name);
  }
  return names;
}

std::string help(const std::string& name, const Session& session) {
  if (name.empty()) return overview;
  // As in `help subject to`, `help option solver`, `help x.rc`, `help $solver` and `help sqrt()`.
  const std::string_view bare = llvm::StringRef(name).rtrim("()");
  const std::string_view last = bare.substr(bare.find_last_of(" .$") + 1);
  const std::string_view first = bare.substr(0, bare.find_first_of(" .("));
  const bool leads = first == "subject" || first == "subj" || first == "read" || first == "write";
  for (const std::string_view word : {bare, leads ? first : last, first}) {
    if (std::string text = Help(word, session).text(); !text.empty()) return text;
  }
  const std::vector<std::string> names = names_with_help(session);
  const std::string hint = ir::did_you_mean(bare, {names.begin(), names.end()});
  std::set<std::string> longer;
  for (const std::string& each : names) {
    if (bare.size() > 2 && llvm::StringRef(each).contains_insensitive(bare)) longer.insert(each);
  }
  throw ir::error({}, "there is no help on '{}'", name)
      .with_note(hint)
      .with_note(longer.empty() ? "" : "these names contain it: " + llvm::join(longer, ", "));
}

}  // namespace emod::cli
