// What Tab offers.
#pragma once

#include "line_editor.h"
#include "session.h"

namespace emod::cli {

// `text` runs from the start of a statement, or from before it, up to the cursor.
Completion complete(const std::string& text, const Session& session);

}  // namespace emod::cli
