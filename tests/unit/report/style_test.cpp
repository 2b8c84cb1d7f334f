#include "backends/report/style.h"

#include <doctest/doctest.h>

#include <cmath>

using namespace emod::report;

TEST_CASE("numbers are written for people") {
  CHECK(number_text(2030) == "2030");
  CHECK(number_text(-12345.678) == "-12,345.7");
  CHECK(number_text(3387550518.75) == "3,387,550,519");
  CHECK(number_text(0.1 + 0.2) == "0.3");
  CHECK(number_text(-0.0) == "0");
  CHECK(number_text(0.00125) == "0.00125");
  CHECK(number_text(9999.9999) == "10,000");
  CHECK(number_text(1.5e-7) == "1.5×10⁻⁷");
  CHECK(number_text(-2e21) == "-2×10²¹");
  CHECK(number_text(-INFINITY) == "-Infinity");
}

TEST_CASE("a name that is too wide loses whole letters from its middle") {
  CHECK(fitted("coal", 100) == "coal");
  // The ellipsis and each of these letters count as 12.5 wide, so 90 holds it and six of them.
  CHECK(fitted("一二三四五六七八九十", 90) == "一二三四…九十");
  CHECK(fitted("coal", 0) == "…");
  std::string pile = "e";
  for (int accent = 0; accent < 10000; ++accent) pile += "\u0301";
  CHECK(fitted(pile, 100).size() < 300);
}

TEST_CASE("text wraps at spaces") {
  // A digit counts as 7.7 and a space as 3.9.
  using Lines = std::vector<std::string>;
  CHECK(wrapped("111 222 333", 51, 3) == Lines{"111 222", "333"});
  CHECK(wrapped("111 222 333", 49, 3) == Lines{"111", "222", "333"});
  CHECK(wrapped("111 222 333", 49, 2) == Lines{"111", "222 …3"});
  CHECK(wrapped("", 49, 2).empty());
}
