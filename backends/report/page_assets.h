// page.css and page.js, which the build embeds.
#pragma once

#include <string_view>

namespace emod::report {

extern const std::string_view page_style;
extern const std::string_view page_script;

}  // namespace emod::report
