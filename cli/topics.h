// What there is to say about the language's own words. The text is in topics.txt.
#pragma once

#include <string>
#include <vector>

namespace emod::cli {

struct Topic {
  std::string kind;  // command, operator, function, option, suffix or name
  std::vector<std::string> names;
  std::vector<std::string> keywords;  // that stand inside it
  std::string text;
};

const std::vector<Topic>& topics();

std::vector<std::string> names_of(std::string_view kind);  // sorted

}  // namespace emod::cli
