#include "backends/report/marks.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "backends/report/markup.h"
#include "backends/report/style.h"

namespace emod::report {
namespace {

using Kind = Chart::Kind;

constexpr std::size_t most_tooltips = 700;  // of points on lines and areas

// When the colours have been used up they come again, with dashes or stripes.
std::size_t texture(std::size_t series) {
  return series / palette.size() % 3;
}

std::string line_style(std::size_t series, double width) {
  static constexpr std::array dashes = {"", R"( stroke-dasharray="7 3")", R"( stroke-dasharray="2 3")"};
  return fmt::format(R"(fill="none" stroke="{}" stroke-width="{}" stroke-linejoin="round"{})", colour(series), width,
                     dashes[texture(series)]);
}

std::string element(std::string_view name, std::string_view attributes, std::string_view tooltip = "") {
  if (tooltip.empty()) return fmt::format("<{} {}/>", name, attributes);
  return fmt::format("<{0} {1}><title>{2}</title></{0}>", name, attributes, escaped(tooltip));
}

std::string dot(double x, double y, double radius, std::string_view tooltip = "", std::string_view attributes = "") {
  return element("circle", fmt::format(R"(cx="{:.1f}" cy="{:.1f}" r="{}"{})", x, y, radius, attributes), tooltip);
}

// Five shapes against seven colours: no two series of a chart have both alike.
std::string symbol(std::size_t series, double x, double y, std::string_view tooltip = "") {
  static constexpr std::array outlines = {"m-3-3h6v6h-6z", "m0-4.5l4.2 7.5h-8.4z", "m0-4.5l4.5 4.5-4.5 4.5-4.5-4.5z",
                                          "m0 4.5l4.2-7.5h-8.4z"};
  if (series % 5 == 0) return dot(x, y, 3.4, tooltip);
  return element("path", fmt::format(R"(d="M{:.1f} {:.1f}{}")", x, y, outlines[series % 5 - 1]), tooltip);
}

// A fill pattern would need an id, so a texture is white lines drawn over the fill.
std::string hatching(std::size_t series, std::string_view path) {
  if (texture(series) == 0 || path.empty()) return "";
  return fmt::format(R"(<path d="{}" fill="none" stroke="#fff" stroke-width="{}" pointer-events="none"/>)", path,
                     texture(series) == 1 ? 1 : 3.5);
}

constexpr double hatch_spacing = 6;

struct Box {
  double x1, y1, x2, y2;  // any two opposite corners
};

std::string bar(std::size_t series, Box box, bool is_across, std::string_view tooltip = "") {
  if (box.x1 > box.x2) std::swap(box.x1, box.x2);
  if (box.y1 > box.y2) std::swap(box.y1, box.y2);
  const double width = box.x2 - box.x1;
  const double height = box.y2 - box.y1;
  std::string stripes;
  for (double at = 3; texture(series) > 0 && at < (is_across ? width : height) - 2; at += hatch_spacing) {
    stripes += is_across ? fmt::format("M{:.0f} {:.1f}v{:.1f}", box.x1 + at, box.y1, height)
                         : fmt::format("M{:.1f} {:.0f}h{:.1f}", box.x1, box.y1 + at, width);
  }
  const std::string place =
      fmt::format(R"(x="{:.1f}" y="{:.1f}" width="{:.1f}" height="{:.1f}")", box.x1, box.y1, width, height);
  return element("rect", place, tooltip) + hatching(series, stripes);
}

class Painter {
 public:
  Painter(const Selection& chart, const Frame& frame)
      : chart_(chart), frame_(frame), above_(chart.kind == Kind::Area ? chart.x.size() : 0), below_(above_.size()) {
    for (const std::vector<std::size_t>& drawn : chart.drawn) count_ += drawn.size();
  }

  std::string series(std::size_t s) {
    switch (chart_.kind) {
      case Kind::Line: return line(s);
      case Kind::Area: return layer(s, 1) + layer(s, -1);
      case Kind::Scatter: return points(s);
      case Kind::Histogram: return bins(s);
      default: return bars(s);
    }
  }

  // What lies over all the series.
  const std::string& overlay() const { return overlay_; }

 private:
  double value(std::size_t s, std::size_t i) const { return chart_.series[s].values[i]; }
  double x(std::size_t i) const { return frame_.position.pixel(chart_.x[i]); }
  double y(double value) const { return frame_.value.pixel(value); }

  std::string tooltip(std::size_t s, std::size_t i) const {
    const std::string place =
        chart_.categories.empty() ? number_text(chart_.x[i], 10) : fitted(chart_.categories[i], 400);
    const bool is_named = chart_.series.size() > 1 && count_ <= most_tooltips;
    return fmt::format("{}{}: {}", is_named ? fitted(chart_.series[s].name, 400) + ", " : "", place,
                       number_text(value(s, i)));
  }

  std::string line(std::size_t s) const {
    const std::vector<std::size_t>& drawn = chart_.drawn[s];
    const auto is_present = [&](std::size_t k) { return k < drawn.size() && !std::isnan(value(s, drawn[k])); };
    std::string path;
    std::string dots;
    for (std::size_t k = 0; k < drawn.size(); ++k) {
      if (!is_present(k)) continue;
      const std::size_t i = drawn[k];
      const bool is_joined = k > 0 && is_present(k - 1);
      path += fmt::format("{}{:.1f} {:.1f}", is_joined ? 'L' : 'M', x(i), y(value(s, i)));
      const std::string tip = count_ <= most_tooltips ? tooltip(s, i) : "";
      if (drawn.size() <= 16 || (!is_joined && !is_present(k + 1))) {
        dots += dot(x(i), y(value(s, i)), 3, tip);
      } else if (!tip.empty()) {
        dots += dot(x(i), y(value(s, i)), 5, tip, R"( opacity="0")");
      }
    }
    if (path.empty()) return "";
    return element("path", fmt::format(R"(d="{}" {})", path, line_style(s, drawn.size() > 200 ? 1.2 : 2.2))) + dots;
  }

  // The part of a series that has the given sign, on top of the same part of those before it.
  std::string layer(std::size_t s, int sign) {
    struct Slice {
      double x, inner, outer;
    };
    std::vector<Slice> slices;
    bool is_empty = true;
    for (const std::size_t i : chart_.drawn[s]) {
      double& total = (sign < 0 ? below_ : above_)[i];
      const double inner = y(total);
      const bool is_part = value(s, i) * sign > 0;
      if (is_part) total += value(s, i);
      slices.push_back({x(i), inner, y(total)});
      is_empty = is_empty && !is_part;
      if (is_part && count_ <= most_tooltips)
        overlay_ += dot(x(i), (inner + y(total)) / 2, 6, tooltip(s, i), R"( opacity="0")");
    }
    if (is_empty) return "";
    if (slices.size() == 1) {
      slices.push_back(slices[0]);
      slices[0].x -= 30;
      slices[1].x += 30;
    }
    std::string outline;
    std::string stripes;
    for (std::size_t k = 0; k < slices.size(); ++k) {
      outline += fmt::format("{}{:.1f} {:.1f}", k == 0 ? 'M' : 'L', slices[k].x, slices[k].outer);
      if (k == 0 || texture(s) == 0) continue;
      const Slice& a = slices[k - 1];
      const Slice& b = slices[k];
      for (double at = std::ceil(a.x / hatch_spacing) * hatch_spacing; at < b.x; at += hatch_spacing) {
        const double share = (at - a.x) / (b.x - a.x);
        stripes += fmt::format("M{:.0f} {:.1f}V{:.1f}", at, std::lerp(a.inner, b.inner, share),
                               std::lerp(a.outer, b.outer, share));
      }
    }
    for (auto slice = slices.rbegin(); slice != slices.rend(); ++slice)
      outline += fmt::format("L{:.1f} {:.1f}", slice->x, slice->inner);
    return element("path", fmt::format(R"(d="{}z" fill-opacity="0.9")", outline)) + hatching(s, stripes);
  }

  std::string points(std::size_t s) const {
    std::string svg;
    for (const std::size_t i : chart_.drawn[s]) {
      if (!std::isnan(value(s, i))) svg += symbol(s, x(i), y(value(s, i)), tooltip(s, i));
    }
    return fmt::format(R"(<g fill-opacity="{}">{}</g>)", count_ > 300 ? 0.45 : 0.85, svg);
  }

  std::string bins(std::size_t s) const {
    std::string svg;
    for (const std::size_t i : chart_.drawn[s]) {
      if (value(s, i) == 0) continue;
      // A bin of one value has no width of its own.
      const double gap = x(i + 1) == x(i) ? -8 : std::min(0.5, (x(i + 1) - x(i)) / 10);
      svg += bar(s, {x(i) + gap, y(0), x(i + 1) - gap, y(value(s, i))}, false,
                 fmt::format("{} to {}: {}", number_text(chart_.x[i]), number_text(chart_.x[i + 1]),
                             number_text(value(s, i))));
    }
    return chart_.series.size() > 1 ? fmt::format(R"(<g fill-opacity="0.6">{}</g>)", svg) : svg;
  }

  // A tornado's two bars share a row, unless one would hide the other.
  bool is_shared(std::size_t i) const {
    return chart_.kind == Kind::Tornado && chart_.series.size() == 2 &&
           !((value(0, i) > chart_.base && value(1, i) > chart_.base) ||
             (value(0, i) < chart_.base && value(1, i) < chart_.base));
  }

  bool have_labels_room(double thickness) const {
    if (chart_.kind == Kind::Tornado) return false;
    return frame_.is_across || std::ranges::all_of(chart_.series, [&](const Chart::Series& series) {
             return std::ranges::all_of(series.values, [&](double value) {
               return std::isnan(value) || text_width(bar_label(value)) * 11 / 12 <= thickness - 2;
             });
           });
  }

  // At position i, among the series before `end`. The bars of a group close up, and leave no place for a gap.
  double bars_at(std::size_t i, std::size_t end) const {
    double count = 0;
    for (std::size_t s = 0; s < end; ++s) count += !std::isnan(value(s, i));
    return count;
  }

  std::string bars(std::size_t s) {
    const std::size_t all = chart_.series.size();
    double count = 1;
    for (const std::size_t i : chart_.drawn[s]) count = std::max(count, bars_at(i, all));
    const double slot = (frame_.position.to - frame_.position.from) / double(chart_.x.size());
    const double group = std::min(frame_.is_across ? slot - std::max(8.0, slot / 5) : slot * 0.8, 80 * count);
    const bool is_labelled = have_labels_room(count == 1 ? slot : group / count);
    std::string svg;
    for (const std::size_t i : chart_.drawn[s]) {
      if (std::isnan(value(s, i))) continue;
      const double thickness = is_shared(i) ? group : group / count;
      const double start = x(i) + thickness * (is_shared(i) ? -0.5 : bars_at(i, s) - bars_at(i, all) / 2);
      const double end = start + thickness - (count > 1 && thickness > 5 ? 1 : 0);
      const double root = y(chart_.base);
      const double tip = y(value(s, i));
      svg += bar(s, frame_.is_across ? Box{root, start, tip, end} : Box{start, root, end, tip}, frame_.is_across,
                 tooltip(s, i));
      if (!is_labelled) continue;
      const std::vector<std::string> label = {bar_label(value(s, i))};
      overlay_ += frame_.is_across
                      ? text_element(std::max(root, tip) + 4, (start + end) / 2 + 4, label)
                      : text_element((start + end) / 2, std::min(root, tip) - 4, label, R"( text-anchor="middle")");
    }
    return svg;
  }

  const Selection& chart_;
  const Frame& frame_;
  std::vector<double> above_;  // the stack so far
  std::vector<double> below_;
  std::size_t count_ = 0;
  std::string overlay_;
};

}  // namespace

std::string marks(const Selection& chart, const Frame& frame) {
  Painter painter(chart, frame);
  std::string svg;
  for (std::size_t s = 0; s < chart.series.size(); ++s) {
    svg += fmt::format("<g class=\"series\" fill=\"{}\"><title>{}</title>{}</g>\n", colour(s),
                       escaped(chart.series[s].name), painter.series(s));
  }
  return painter.overlay().empty() ? svg : fmt::format("{}<g font-size=\"11\">{}</g>\n", svg, painter.overlay());
}

std::string key(Chart::Kind kind, std::size_t series, double left, double middle) {
  std::string svg;
  if (kind == Kind::Line) {
    svg = element("path", fmt::format(R"(d="M{:.1f} {:.1f}h{}" {})", left, middle, key_width, line_style(series, 2.6)));
  } else if (kind == Kind::Scatter) {
    svg = symbol(series, left + key_width - 6, middle);
  } else {
    svg = bar(series, {left + 3, middle - 6, left + key_width, middle + 6}, true);
  }
  return fmt::format(R"(<g fill="{}">{}</g>)", colour(series), svg);
}

}  // namespace emod::report
