#include "backends/report/flows.h"

#include <fmt/format.h>

#include "backends/report/markup.h"

namespace emod::report {

std::string flows_html(const Flows& flows, const std::string& id) {
  return fmt::format("<div id=\"{}-flows\"><p>{} nodes and {} links.</p></div>\n", escaped(id), flows.nodes.size(),
                     flows.links.size());
}

}  // namespace emod::report
