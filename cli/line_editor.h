// Reads lines from the terminal: through libedit, or as they come where the terminal cannot move its cursor.
#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <vector>

namespace emod::cli {

struct Completion {
  std::string word;                  // before the cursor
  std::string replacement;           // for it
  std::vector<std::string> choices;  // to show, if there is nothing to add
};

class LineEditor {
 public:
  using Completer = std::function<Completion(const std::string& before_cursor)>;

  explicit LineEditor(Completer completer);
  ~LineEditor();

  // Without its line end; what was pasted or recalled may hold others. Nothing at the end of input, or after Ctrl-C.
  std::optional<std::string> read(const std::string& prompt);

  void remember(const std::string& entry);

 private:
  class Editing;
  std::unique_ptr<Editing> editing_;
  std::string last_entry_;
};

}  // namespace emod::cli
