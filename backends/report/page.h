// A report as plain data, and its HTML.
#pragma once

#include "backends/report/chart.h"
#include "backends/report/flows.h"
#include "backends/report/table.h"

namespace emod::report {

struct Heading {
  std::string text;
};

// Shown as it is, such as an error with its caret.
struct Quotation {
  std::string text;
};

struct Figure {
  std::string label;
  std::string value;
  std::string remark;
};
using Figures = std::vector<Figure>;

using Block = std::variant<Heading, Note, Quotation, Figures, Table, Chart, Flows>;

struct Section {
  std::string title;
  std::vector<Block> blocks;
};

struct Page {
  std::string title;
  std::string subtitle;
  std::string lead;
  Note headline;
  std::vector<Block> summary;
  std::vector<Section> sections;
};

// One file that loads nothing. It stays within a few megabytes whatever the data, and says what it left out.
std::string page_html(const Page& page);

// The most that each may have so that all fit in `room`. Small ones leave their share to the large ones.
std::int64_t fair_share(std::vector<std::int64_t> sizes, std::int64_t room);

}  // namespace emod::report
