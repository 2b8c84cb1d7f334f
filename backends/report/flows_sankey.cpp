// A network's Sankey diagram for each year, and the buttons that choose one.
#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "backends/report/flows_figures.h"
#include "backends/report/flows_legend.h"
#include "backends/report/flows_structure.h"
#include "backends/report/markup.h"
#include "backends/report/sankey.h"
#include "backends/report/style.h"

namespace emod::report {
namespace {

constexpr double thinnest = 0.5;
constexpr std::string_view loss_style = R"(fill="#555" opacity=".55")";
constexpr std::string_view gain_style = R"(fill="#fff" stroke="#555" stroke-width=".7")";
constexpr std::string_view negative_style = R"(stroke="#000" stroke-dasharray="5 3")";

std::string short_label(const Flows::Node& node) {
  return fitted(label_of(node), 224);
}

std::vector<double> label_widths(const Flows& flows) {
  std::vector<double> widths;
  for (const Ends& ends : ends_of(flows)) {
    double widest = 0;
    if (!ends.main().empty()) {
      for (const double quantity : total_of(flows, ends.main()).quantities)
        widest = std::max(widest, text_width(" " + number_text(quantity, 3)));
    }
    widths.push_back(text_width(short_label(flows.nodes[widths.size()])) + widest);
  }
  return widths;
}

// Draws years, and remembers what the legend must explain.
class Painter {
 public:
  explicit Painter(const Flows& flows)
      : flows_(flows), ends_(ends_of(flows)), colours_(flows), sankey_(flows, label_widths(flows)) {}

  std::string svg(int year) {
    const auto [bars, bands] = sankey_.in_year(year);
    std::string text =
        svg_start(sankey_.canvas, fmt::format("Flows of {} in {}", fitted(flows_.name, 420), year_name(year)));

    // Thin bands go on top.
    std::vector<std::pair<double, int>> order;
    order.reserve(bands.size());
    for (const Sankey::Band& band : bands) order.emplace_back(-band.width, order.size());
    std::sort(order.begin(), order.end());
    text += R"(<g class="flows-bands" fill="none" fill-opacity=".7" stroke-opacity=".7" stroke-linejoin="round">)";
    for (const auto& [width, link] : order) text += band(bands[link], link, year);
    text += R"(</g><g class="flows-bars">)";
    for (int node = 0; node < std::ssize(bars); ++node) text += bar(bars[node], node);
    text += R"(</g><g stroke="#fff" stroke-width="3" stroke-linejoin="round" paint-order="stroke">)";
    for (int node = 0; node < std::ssize(bars); ++node) {
      text += fmt::format(R"(<text x="{}" y="{}">{} {}</text>)", bars[node].left + Sankey::bar_width / 2,
                          std::round(bars[node].top - 4), escaped(short_label(flows_.nodes[node])),
                          number_text(ends_[node].outputs.empty() ? bars[node].in : bars[node].out, 3));
    }
    return text + "</g></svg>";
  }

  std::string legend() const {
    std::string text;
    const auto add = [&](bool is_drawn, std::string_view path, std::string_view style, std::string_view meaning) {
      if (is_drawn) text += legend_entry(fmt::format(R"(<path d="{}" {}/>)", path, style), meaning);
    };
    add(has_loss_, "M4 0h8l8 6-8 6H4z", loss_style, "loss: more enters than leaves");
    add(has_gain_, "M20 1H4l6 5-6 5h16z", gain_style, "gain: more leaves than enters");
    add(has_negative_, "M0 6h24", fmt::format(R"({} stroke-width="3")", negative_style),
        "negative flow: it runs against its link");
    add(has_zero_, "M0 6h24", no_flow_style, "no flow");
    return fmt::format(R"(<p class="flows-legend">Flows to and from: {}</p><p class="flows-legend">{}</p>)",
                       colours_.legend, text);
  }

  std::string note() const {
    return std::string(has_detour_ ? "A link that closes a cycle runs back under the rest. " : "") +
           (has_hairline_ ? "The thinnest bands are widened to be visible. " : "");
  }

  std::string year_name(int year) const { return fitted(flows_.years[year], 140); }

 private:
  // A stroke keeps its width where it is steep, but a wide one would fold over in a bend.
  std::string band(const Sankey::Band& band, int index, int year) {
    has_zero_ |= band.quantity == 0;
    has_negative_ |= band.quantity < 0;
    has_detour_ |= band.runs_back;
    has_hairline_ |= band.quantity != 0 && band.width < thinnest;
    std::string path = band.runs_back ? corner_path(band.points) : curve_path(band.points);
    std::string style(no_flow_style);
    if (band.quantity > 0 && band.width > 14 && !band.runs_back) {
      path = ribbon_path(band.points, band.width);
      style = fmt::format(R"(fill="{}")", colours_.by_link[index]);
    } else if (band.quantity != 0) {
      style = band.quantity < 0 ? std::string(negative_style) : fmt::format(R"(stroke="{}")", colours_.by_link[index]);
      style += fmt::format(R"( stroke-width="{}")", rounded(std::max(band.width, thinnest)));
    }
    const Flows::Link& link = flows_.links[index];
    return fmt::format(R"(<path d="{}" {}><title>{}: {} at {}</title></path>)", path, style,
                       escaped(label_of(flows_, link)), number_text(link.quantities[year], 3),
                       number_text(link.prices[year], 3));
  }

  std::string bar(const Sankey::Bar& bar, int node) {
    const std::string shape = fmt::format(R"(<path d="M{0} {1}h{2}v{3}h-{2}z"/>)", bar.left, rounded(bar.top),
                                          Sankey::bar_width, rounded(std::max(bar.height, 1.0)));
    if (bar.loss == 0) return shape;
    const bool is_loss = bar.loss > 0;
    (is_loss ? has_loss_ : has_gain_) = true;
    const double half = rounded(std::max(std::abs(bar.loss) * sankey_.scale, thinnest) / 2);
    return fmt::format(R"(<g><title>{}: {} in, {} out, {} {}</title>{}<path d="M{} {}h{}l{} {} {} {}h{}z" {}/></g>)",
                       escaped(label_of(flows_.nodes[node])), number_text(bar.in, 3), number_text(bar.out, 3),
                       number_text(std::abs(bar.loss), 3), is_loss ? "lost" : "gained", shape,
                       bar.left + (is_loss ? Sankey::bar_width : 0), rounded(bar.loss_top), is_loss ? 9 : -16, 7, half,
                       -7, half, is_loss ? -9 : 16, is_loss ? loss_style : gain_style);
  }

  const Flows& flows_;
  const std::vector<Ends> ends_;
  const LinkColours colours_;
  const Sankey sankey_;
  bool has_loss_ = false;
  bool has_gain_ = false;
  bool has_negative_ = false;
  bool has_zero_ = false;
  bool has_detour_ = false;
  bool has_hairline_ = false;
};

// The first, the last, and those between at the shortest round step that gives no more than `most`.
std::vector<int> chosen_years(int count, int most) {
  for (int power = 1;; power *= 10) {
    for (const int step : {power, 2 * power, 5 * power}) {
      if ((count + step - 2) / step + 1 > most) continue;
      std::vector<int> years;
      for (int year = 0; year < count - 1; year += step) years.push_back(year);
      years.push_back(count - 1);
      return years;
    }
  }
}

}  // namespace

std::string sankey_html(const Summary& summary, const std::string& id, std::size_t bytes) {
  Painter painter(summary.flows);
  const int count = static_cast<int>(summary.flows.years.size());
  const std::size_t each = std::max(painter.svg(0).size(), painter.svg(count - 1).size()) + 150;
  const std::vector<int> years = chosen_years(count, static_cast<int>(std::clamp<std::size_t>(bytes / each, 2, 80)));
  std::string choices;
  for (const int year : years) {
    choices += fmt::format(R"(<input type="radio" name="{0}-year" id="{0}-year-{1}"{2}><label for="{0}-year-{1}">{3})"
                           "</label><div>{4}</div>\n",
                           id, year, year == 0 ? " checked" : "", escaped(painter.year_name(year)), painter.svg(year));
  }
  const std::string thinned =
      std::ssize(years) < count ? fmt::format("Only {} of the {} years are drawn. ", years.size(), count) : "";
  return fmt::format(
      R"({}<div class="flows-years" role="radiogroup" aria-label="Year">{}</div><p class="flows-note">{}</p>)",
      painter.legend(), choices,
      escaped(
          "Widths are in proportion to flows, on one scale for all years. A node's figure is what leaves it, or "
          "reaches a sink; point at a band for its flow and price. Units are the model's: where they differ between "
          "links, widths do not compare, and a change of unit looks like a loss or a gain. " +
          painter.note() + summary.note + thinned));
}

}  // namespace emod::report
