#include "backends/report/markup.h"

#include <doctest/doctest.h>

TEST_CASE("markup in a name stays text") {
  CHECK(emod::report::escaped("<b a='1'>\"R&D\" Köln") == "&lt;b a=&#39;1&#39;&gt;&quot;R&amp;D&quot; Köln");
}

TEST_CASE("what XML cannot hold is replaced") {
  CHECK(emod::report::escaped("a\x01z\xFFz\xC3") == "a\xEF\xBF\xBDz\xEF\xBF\xBDz\xEF\xBF\xBD");
}
