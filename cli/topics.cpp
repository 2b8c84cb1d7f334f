#include "topics.h"

#include <llvm/ADT/STLExtras.h>
#include <llvm/ADT/StringExtras.h>

namespace emod::cli {
namespace {

constexpr const char* all_text =
#include "topics.inc"
    ;

std::vector<std::string> words_of(llvm::StringRef text) {
  llvm::SmallVector<llvm::StringRef> words;
  llvm::SplitString(text, words);
  return {words.begin(), words.end()};
}

std::vector<Topic> read_topics() {
  std::vector<Topic> all;
  for (llvm::StringRef line : llvm::split(all_text, '\n')) {
    if (line.consume_front("@")) {
      const auto [kind, words] = line.split(' ');
      const auto [names, keywords] = words.split('|');
      all.push_back({kind.str(), words_of(names), words_of(keywords)});
    } else if (!all.empty() && !line.empty()) {
      all.back().text += line.str() + "\n";
    }
  }
  return all;
}

}  // namespace

const std::vector<Topic>& topics() {
  static const std::vector<Topic> all = read_topics();
  return all;
}

std::vector<std::string> names_of(std::string_view kind) {
  std::vector<std::string> names;
  for (const Topic& topic : topics()) {
    if (topic.kind == kind) llvm::append_range(names, topic.names);
  }
  llvm::sort(names);
  return names;
}

}  // namespace emod::cli
