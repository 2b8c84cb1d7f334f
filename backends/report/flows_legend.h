// The colours of a network's links, and the legends that explain a figure.
#pragma once

#include <string_view>

#include "backends/report/flows.h"

namespace emod::report {

// The largest nodes with several buyers, and then the largest sources, each have a colour. It marks the links that
// leave one, and goes on until they meet others. Other links take the colour of the node that they lead to, if there is
// just one.
struct LinkColours {
  explicit LinkColours(const Flows& flows);

  std::vector<std::string_view> by_link;
  std::string legend;  // its entries
};

// `picture` is SVG, 24 wide and 12 high. `text` is plain.
std::string legend_entry(std::string_view picture, std::string_view text);

// How both figures draw a link that carries nothing.
constexpr std::string_view no_flow_style = R"(stroke="#777" stroke-width="1" stroke-dasharray="1 3")";

}  // namespace emod::report
