#include "backends/report/scale.h"

#include <doctest/doctest.h>

#include <cmath>
#include <set>

using namespace emod::report;

namespace {

Extent between(double low, double high) {
  Extent extent;
  extent.add(low);
  extent.add(high);
  return extent;
}

std::string labels(const Scale& scale) {
  std::string text;
  for (const Scale::Tick& tick : scale.ticks) text += (text.empty() ? "" : "|") + tick.label;
  return text;
}

}  // namespace

TEST_CASE("ticks are round") {
  CHECK(labels(round_scale(between(3, 87), 5)) == "0|20|40|60|80|100");
  CHECK(labels(tight_scale(between(3, 87), 5)) == "20|40|60|80");
  CHECK(labels(round_scale(between(-0.12, 0.3), 5)) == "-0.2|-0.1|0|0.1|0.2|0.3");
  CHECK(labels(round_scale(between(-1e-9, 100.0000001), 2)) == "0|50|100");
  CHECK(labels(round_scale(between(1000.001, 1000.003), 3)) == "1000.001|1000.002|1000.003");
}

TEST_CASE("years are whole and have no comma") {
  CHECK(labels(tight_scale(between(2029, 2031), 10)) == "2029|2030|2031");
  CHECK(labels(tight_scale(between(2030, 2030), 10)) == "2029|2030|2031");
  CHECK(labels(tight_scale(between(2029.5, 2032.5), 10)) == "2030|2031|2032");
  CHECK(labels(tight_scale(between(0, 8760), 3)) == "0|5,000");
}

TEST_CASE("huge and tiny ticks are short") {
  CHECK(labels(round_scale(between(0, 1.4e9), 3)) == "0|0.5 billion|1.0 billion|1.5 billion");
  CHECK(labels(round_scale(between(0, 4e-7), 2)) == "0|2×10⁻⁷|4×10⁻⁷");
  CHECK(labels(round_scale(between(-1e300, 1e300), 2)) == "-1×10³⁰⁰|0|1×10³⁰⁰");
}

TEST_CASE("ticks differ at every size and spread") {
  for (int size = -290; size <= 290; size += size > -20 && size < 20 ? 1 : 27) {
    for (int spread = -16; spread <= 2; ++spread) {
      const double low = 3.7 * std::pow(10.0, size);
      const Scale scale = round_scale(between(low, low + low * std::pow(10.0, spread)), 7);
      std::set<std::string> distinct;
      for (const Scale::Tick& tick : scale.ticks) distinct.insert(tick.label);
      INFO(labels(scale));
      REQUIRE((distinct.size() == scale.ticks.size() && distinct.size() >= 2 && distinct.size() <= 9));
    }
  }
}

TEST_CASE("a logarithmic scale runs between powers of ten") {
  Scale scale = logarithmic_scale(between(0.3, 800), 7);
  CHECK(labels(scale) == "0.1|1|10|100|1,000");
  scale.from = 400;
  scale.to = 0;
  CHECK(scale.pixel(100) == doctest::Approx(100));
  CHECK(labels(logarithmic_scale(between(1, 60), 7)) == "1|2|5|10|20|50|100");
  CHECK(labels(logarithmic_scale(between(1e-12, 1), 2)) == "10⁻¹⁰|10⁻⁵|10⁰");
}
