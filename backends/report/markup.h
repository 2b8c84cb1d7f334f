// Text for HTML and SVG.
#pragma once

#include <string>
#include <string_view>

namespace emod::report {

// Safe between tags and inside a quoted attribute. What XML does not allow becomes U+FFFD.
std::string escaped(std::string_view text);

}  // namespace emod::report
