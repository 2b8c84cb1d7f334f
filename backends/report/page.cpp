#include "backends/report/page.h"

#include <fmt/format.h>
#include <llvm/ADT/StringRef.h>
#include <llvm/Support/Base64.h>
#include <llvm/Support/SHA256.h>

#include <algorithm>
#include <limits>

#include "backends/report/page_assets.h"

namespace emod::report {
namespace {

constexpr std::int64_t most_bytes = 4'000'000;
constexpr std::int64_t unlimited = std::numeric_limits<std::int64_t>::max();
constexpr std::int64_t least_table_bytes = 3000;

struct BlockWriter {
  std::string operator()(const Heading& heading) const { return "<h3>" + text_html(heading.text) + "</h3>\n"; }
  std::string operator()(const Note& note) const { return note_html(note); }
  std::string operator()(const Quotation& quotation) const {
    return "<pre>" + text_html(quotation.text, 3000) + "</pre>\n";
  }
  std::string operator()(const Figures& figures) const {
    std::string text = R"(<dl class="figures">)";
    for (const Figure& figure : figures) {
      text += fmt::format("<div><dt>{}</dt><dd>{}</dd><dd>{}</dd></div>", text_html(figure.label, 100),
                          text_html(figure.value, 100), text_html(figure.remark, 200));
    }
    return text + "</dl>\n";
  }
  std::string operator()(const Table& table) const { return table_html(table, table_bytes); }
  std::string operator()(const Chart& chart) const {
    return R"(<figure class="chart">)" + svg_text(chart) + "</figure>\n";
  }
  std::string operator()(const Flows& flows) const { return flows_html(flows, id); }

  std::string id;
  std::int64_t table_bytes;
};

// Tables and charts that follow each other stand side by side, where there is room.
std::string joined(const std::vector<Block>& blocks, const std::vector<std::string>& texts) {
  std::string text;
  std::size_t open = 0;  // the kind of block in the open group
  for (std::size_t index = 0; index < texts.size(); ++index) {
    const bool is_table = std::holds_alternative<Table>(blocks[index]);
    const std::size_t kind = is_table || std::holds_alternative<Chart>(blocks[index]) ? blocks[index].index() : 0;
    if (kind != open && open != 0) text += "</div>\n";
    if (kind != open && kind != 0) text += is_table ? "<div class=\"tables\">\n" : "<div class=\"charts\">\n";
    open = kind;
    text += texts[index];
  }
  return open != 0 ? text + "</div>\n" : text;
}

// Without room, tables are shortened first. Then the last blocks go.
std::string blocks_html(const std::vector<Block>& blocks, const std::string& id, std::int64_t room) {
  const auto write = [&](std::size_t index, std::int64_t table_bytes) {
    return std::visit(BlockWriter{fmt::format("{}-{}", id, index), table_bytes}, blocks[index]);
  };
  std::vector<std::string> texts;
  std::vector<std::int64_t> table_sizes;
  std::int64_t room_for_tables = room - room / 10;  // a table stops only once it is over its share
  for (std::size_t index = 0; index < blocks.size(); ++index) {
    const auto size = std::ssize(texts.emplace_back(write(index, room)));
    std::holds_alternative<Table>(blocks[index]) ? table_sizes.push_back(size) : void(room_for_tables -= size);
  }
  const std::int64_t share = std::max(fair_share(table_sizes, room_for_tables), least_table_bytes);
  for (std::size_t index = 0; index < blocks.size(); ++index) {
    std::string& text = texts[index];
    if (std::holds_alternative<Table>(blocks[index]) && std::ssize(text) > share) text = write(index, share);
    room -= std::ssize(text);
    if (room >= 0) continue;
    texts.resize(index);
    return joined(blocks, texts) +
           note_html({fmt::format("To keep the page small, the rest of this section is left out: {}.",
                                  count_text(std::ssize(blocks) - std::ssize(texts), "part")),
                      Tone::Warning});
  }
  return joined(blocks, texts);
}

std::string id_of(std::size_t section) {
  return fmt::format("s{}", section + 1);
}

std::string sections_html(const std::vector<Section>& sections) {
  std::vector<std::string> texts;
  std::vector<std::int64_t> sizes;
  for (std::size_t index = 0; index < sections.size(); ++index) {
    texts.push_back(blocks_html(sections[index].blocks, id_of(index), most_bytes));
    sizes.push_back(std::ssize(texts.back()));
  }
  const std::int64_t share = fair_share(sizes, most_bytes);
  std::string text;
  for (std::size_t index = 0; index < sections.size(); ++index) {
    if (sizes[index] > share) texts[index] = blocks_html(sections[index].blocks, id_of(index), share);
    text += fmt::format("<section id=\"{}\">\n<h2>{}</h2>\n{}</section>\n", id_of(index),
                        text_html(sections[index].title), texts[index]);
  }
  return text;
}

std::string contents_html(const std::vector<Section>& sections) {
  std::string text;
  for (std::size_t index = 0; index < sections.size(); ++index)
    text += fmt::format("<a href=\"#{}\">{}</a>\n", id_of(index), text_html(sections[index].title, 60));
  return sections.size() > 1 ? "<nav>\n" + text + "</nav>\n" : "";
}

// Nothing may be loaded, and only the page's own script may run.
std::string security_policy() {
  llvm::SHA256 hash;
  hash.update(llvm::StringRef(page_script.data(), page_script.size()));
  const llvm::StringRef digest = hash.final();
  return fmt::format(
      "default-src 'none'; style-src 'unsafe-inline'; script-src 'sha256-{}'; base-uri 'none'; form-action 'none'",
      llvm::encodeBase64(std::vector<std::uint8_t>(digest.begin(), digest.end())));
}

}  // namespace

std::int64_t fair_share(std::vector<std::int64_t> sizes, std::int64_t room) {
  std::ranges::sort(sizes);
  for (std::ptrdiff_t index = 0; index < std::ssize(sizes); room -= sizes[index++]) {
    const std::int64_t share = room / (std::ssize(sizes) - index);
    if (sizes[index] > share) return share;
  }
  return unlimited;
}

std::string page_html(const Page& page) {
  return fmt::format(R"(<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="{policy}">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>{title}</title>
<style>
{style}</style>
</head>
<body>
<header>
<p class="subtitle">{subtitle}</p>
<h1>{title}</h1>
<p class="lead">{lead}</p>
{headline}{summary}</header>
{contents}<main>
{sections}</main>
<script>{script}</script>
</body>
</html>
)",
                     fmt::arg("policy", security_policy()), fmt::arg("title", text_html(page.title)),
                     fmt::arg("lead", text_html(page.lead)), fmt::arg("style", page_style),
                     fmt::arg("subtitle", text_html(page.subtitle)), fmt::arg("headline", note_html(page.headline)),
                     fmt::arg("summary", blocks_html(page.summary, "summary", most_bytes / 20)),
                     fmt::arg("contents", contents_html(page.sections)),
                     fmt::arg("sections", sections_html(page.sections)), fmt::arg("script", page_script));
}

}  // namespace emod::report
