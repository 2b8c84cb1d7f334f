emod_layer(report llvm_adt)

# The page carries its style sheet and its script.
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS page.css page.js)
file(READ page.css style)
file(READ page.js script)
file(CONFIGURE OUTPUT page_assets.cpp @ONLY CONTENT [[
#include "backends/report/page_assets.h"
const std::string_view emod::report::page_style = R"embedded(@style@)embedded";
const std::string_view emod::report::page_script = R"embedded(@script@)embedded";
]])
target_sources(report PRIVATE ${CMAKE_CURRENT_BINARY_DIR}/page_assets.cpp)
