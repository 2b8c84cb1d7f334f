// Remarks and tables as plain data, and their HTML.
#pragma once

#include <cstdint>
#include <string>
#include <variant>
#include <vector>

namespace emod::report {

enum class Tone : std::uint8_t { Plain, Good, Warning, Bad };

struct Note {
  std::string text;
  Tone tone = Tone::Plain;
};

using Cell = std::variant<std::monostate, double, std::string>;  // a NaN is empty too
using Row = std::vector<Cell>;

struct Table {
  std::string title;
  std::string caption;
  std::vector<Note> notes;
  std::vector<std::string> columns;
  std::vector<Row> rows;
  std::int64_t left_out = 0;  // rows
  std::string choice;         // which ones were kept, such as "the largest values"
  int digits = 7;
  bool is_wide = false;  // takes the page's whole width

  // Drops the columns, from `first` on, that are empty in every row.
  void drop_empty_columns(std::size_t first = 0);
};

// With separators, and `digits` significant digits or else all of the whole part.
std::string figure_text(double number, int digits = 7);
std::string count_text(std::int64_t count, const std::string& noun);  // "1 row", "12,000 rows"

// Escaped, and cut if it is longer than anyone would read.
std::string text_html(const std::string& text, std::size_t most_bytes = 1000);

std::string note_html(const Note& note);
std::string table_html(const Table& table, std::size_t most_bytes);

}  // namespace emod::report
