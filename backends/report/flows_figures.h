// A network's two figures, as HTML. The class names are those of the style in flows.cpp.
#pragma once

#include "backends/report/flows_summary.h"

namespace emod::report {

std::string diagram_html(const Summary& summary);

// Needs a year at least. It leaves out years to stay within about so many bytes.
std::string sankey_html(const Summary& summary, const std::string& id, std::size_t bytes);

}  // namespace emod::report
