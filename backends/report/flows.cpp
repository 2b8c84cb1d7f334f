#include "backends/report/flows.h"

#include <fmt/format.h>

#include <algorithm>

#include "backends/report/flows_figures.h"
#include "backends/report/flows_trends.h"
#include "backends/report/markup.h"

namespace emod::report {
namespace {

struct Bytes {
  std::size_t figures = 0;
  std::size_t charts = 0;
};

// A network that is shown whole is small enough for each of its years and markets to be of interest.
Bytes most_bytes(const Summary& summary) {
  return summary.note.empty() ? Bytes{950'000, 950'000} : Bytes{750'000, 150'000};
}

// The years are radio buttons, each followed by its label and its figure, which `order` moves below all the labels.
constexpr std::string_view style = R"(<style>
{0} .flows-legend{{display:flex;flex-wrap:wrap;gap:2px 14px;margin:4px 0;font-size:13px;max-width:none}}
{0} .flows-legend svg{{display:inline;width:24px;height:12px;margin:0 5px -1px 0}}
{0} .flows-note{{margin:6px 0;font-size:13px;color:#555;max-width:none}}
{0} .flows-diagram{{overflow-x:auto}}
{0} .flows-years{{display:flex;flex-wrap:wrap;gap:2px;margin-top:10px;position:relative}}
{0} .flows-years>input{{position:absolute;opacity:0;pointer-events:none}}
{0} .flows-years>label{{min-width:35px;box-sizing:border-box;padding:3px 2px;text-align:center;border-radius:3px;background:#e9edf2;color:#222;font-size:12px;cursor:pointer}}
{0} .flows-years>div{{display:none;order:1;width:100%;overflow-x:auto}}
{0} .flows-years>:checked+label{{background:#1f3a5f;color:#fff;print-color-adjust:exact}}
{0} .flows-years>:focus-visible+label{{outline:2px solid #1f3a5f;outline-offset:1px}}
{0} .flows-years>:checked+label+div{{display:block}}
{0} .flows-bands>:hover{{fill-opacity:1;stroke-opacity:1}}
{0} .flows-diagram g[color]:hover{{stroke-width:3.5}}
{0} .flows-charts{{display:grid;grid-template-columns:repeat(auto-fit,minmax(min(100%,max(420px,40%)),1fr));gap:12px}}
{0} .flows-charts>svg{{width:100%;height:auto}}
</style>)";

// The first few pairs of charts are in view, and the others a click away.
std::string trends_html(const Summary& summary) {
  constexpr std::size_t in_view = 5;
  const std::vector<Trend> trends = trends_of(summary.flows);
  std::string first;
  std::string more;
  std::size_t drawn = 0;
  for (; drawn < trends.size() && first.size() + more.size() < most_bytes(summary).charts; ++drawn)
    (drawn < in_view ? first : more) += svg_text(trends[drawn].amounts) + svg_text(trends[drawn].prices);
  std::string text = fmt::format(R"(<div class="flows-charts">{}</div>)", first);
  if (drawn > in_view) {
    text += fmt::format(R"(<details><summary>More nodes with several suppliers ({})</summary>)"
                        R"(<div class="flows-charts">{}</div></details>)",
                        drawn - in_view, more);
  }
  std::string note =
      "Totals and shares add up flows as they are, so they need links in the same unit. The price of several links is "
      "their mean, weighted by flow. " +
      summary.note;
  if (drawn < trends.size())
    note += fmt::format("The smallest nodes with several suppliers have no charts ({}).", trends.size() - drawn);
  return text + fmt::format(R"(<p class="flows-note">{}</p>)", escaped(note));
}

}  // namespace

std::string flows_html(const Flows& flows, const std::string& id) {
  if (flows.nodes.empty()) return "<p>The network has no nodes.</p>\n";
  const std::string safe_id = escaped(id);
  const Summary overview = summary_of(flows, 150, 300);
  std::string text = "<h3>Diagram</h3>" + diagram_html(overview);
  if (!flows.years.empty() && !flows.links.empty()) {
    // Bands need more room than arrows.
    Summary banded = summary_of(flows, 100, 200);
    if (banded.flows.nodes.size() > 30) banded = without_passing_nodes(std::move(banded));
    const std::size_t room = std::max(most_bytes(overview).figures, text.size()) - text.size();
    text = fmt::format("<h3>Flows by year</h3>{}\n<h3>Prices and shares over time</h3>{}\n{}",
                       sankey_html(banded, safe_id, room), trends_html(overview), text);
  }
  return fmt::format("<div id=\"{}-flows\">{}\n{}</div>\n", safe_id, fmt::format(style, "#" + safe_id + "-flows"),
                     text);
}

}  // namespace emod::report
