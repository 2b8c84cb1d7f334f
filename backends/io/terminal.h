// What the terminal behind a descriptor can show.
#pragma once

namespace emod::io {

// Whether it is a terminal, and TERM names one that can move its cursor.
bool takes_escapes(int descriptor);

// The same, unless NO_COLOR is set.
bool takes_colour(int descriptor);

}  // namespace emod::io
