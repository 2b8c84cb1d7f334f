// The routines of a session and of the libraries, and what their text says about them. A library is only scanned, so
// that asking about it loads nothing.
#pragma once

#include <string>
#include <vector>

#include "session.h"

namespace emod::cli {

struct Outline {
  std::string kind;  // function, procedure or nodetype
  std::string name;
  std::string signature;
  std::string comment;
  std::string place;
  std::vector<std::string> bases;  // of a node type
  std::string attributes;          // its ports and the parameters that a user may give, a line each
};

struct Library {
  std::string name;
  std::string comment;  // at the top of the file
  std::vector<std::string> uses;
  std::vector<Outline> routines;
  bool has_commands = false;  // or other declarations
};

std::vector<Outline> declared_routines(const Session& session);  // the latest first
std::vector<std::string> library_names(const Session& session);
std::vector<Library> scan_libraries(const Session& session);

// The comment lines right above the statement that starts at `offset`, indented and without their marks.
std::string comment_above(std::string_view text, std::size_t offset);

// A statement, with the comment that follows on its last line.
std::string_view with_comment(std::string_view text, std::size_t begin, std::size_t end);

}  // namespace emod::cli
