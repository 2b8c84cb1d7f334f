// What was entered at the prompt, kept from one run to the next. Where it cannot be kept, it is not.
#pragma once

#include <string>
#include <vector>

namespace emod::cli {

constexpr int most_history_entries = 1000;

std::vector<std::string> load_history();  // the oldest first
void save_to_history(const std::string& entry);

}  // namespace emod::cli
