#include "ir/source.h"

#include <fmt/core.h>

#include <algorithm>
#include <deque>

namespace emod::ir {
namespace {

std::deque<SourceFile>& files() {
  static auto* all = new std::deque<SourceFile>(1);
  return *all;
}

}  // namespace

SourceFile& add_source(std::string name, std::string text) {
  const auto id = static_cast<std::uint32_t>(files().size());
  return files().emplace_back(SourceFile{id, std::move(name), std::move(text)});
}

void extend_source(const SourceFile& source, std::string_view more) {
  files()[source.id].text += more;
}

const SourceFile& source_file(std::uint32_t id) {
  return files()[id];
}

std::uint32_t source_count() {
  return static_cast<std::uint32_t>(files().size());
}

std::string_view SourceRange::text() const {
  return std::string_view(source_file(file).text).substr(begin, end - begin);
}

// Counted from the last place that was asked for, since a long file may ask once for each statement.
int SourceRange::line() const {
  thread_local SourceRange last;
  thread_local std::ptrdiff_t lines_before = 0;
  if (last.file != file) {
    last = {};
    lines_before = 0;
  }
  const char* text = source_file(file).text.data();
  lines_before += begin >= last.begin ? std::count(text + last.begin, text + begin, '\n')
                                      : -std::count(text + begin, text + last.begin, '\n');
  last = *this;
  return source_file(file).first_line + static_cast<int>(lines_before);
}

std::string SourceRange::place() const {
  const SourceFile& source = source_file(file);
  if (source.name_place != nullptr) return source.name_place(*this);
  const std::string_view before = std::string_view(source.text).substr(0, begin);
  const std::size_t column = count_characters(before.substr(before.rfind('\n') + 1)) + 1;
  return fmt::format("{}:{}:{}", source.name, line(), column);
}

SourceRange word_range(std::uint32_t file, std::uint32_t offset) {
  const std::string& text = source_file(file).text;
  return {file, offset, static_cast<std::uint32_t>(std::min(text.find_first_of(" \t\n;,", offset), text.size()))};
}

std::size_t count_characters(std::string_view text) {
  return std::count_if(text.begin(), text.end(), [](char byte) { return (byte & 0xC0) != 0x80; });
}

}  // namespace emod::ir
