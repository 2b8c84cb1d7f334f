#include <doctest/doctest.h>

#include <cmath>

#include "backends/report/flows_structure.h"
#include "backends/report/flows_summary.h"
#include "backends/report/flows_trends.h"
#include "flows_support.h"

using namespace emod::report;
using doctest::Approx;

namespace {

const Flows::Link& link_called(const Flows& flows, const std::string& label) {
  for (const Flows::Link& link : flows.links) {
    if (label_of(flows, link) == label) return link;
  }
  FAIL("no link ", label);
  return flows.links[0];
}

const Flows boilers = network_of({{"Gas", "Boiler north gas", {30}, 2},
                                  {"Gas", "Boiler south gas", {10}, 6},
                                  {"Oil", "Boiler north oil", {5}},
                                  {"Oil", "Boiler south oil", {1}},
                                  {"Boiler north gas", "Heat", {24}, 10},
                                  {"Boiler south gas", "Heat", {8}},
                                  {"Boiler north oil", "Heat", {4}, 17},
                                  {"Boiler south oil", "Heat", {0.5}}});

constexpr std::size_t about_a_megabyte = 1'150'000;

}  // namespace

TEST_CASE("an indexed node loses its last subscript first") {
  CHECK(summary_of(boilers, 7, 8).note.empty());

  const Summary by_region = summary_of(boilers, 6, 8);
  CHECK(by_region.flows.nodes.size() == 5);
  CHECK(count_of(by_region.note, "Boiler (4 into 2)") == 1);
  const Flows::Link& north = link_called(by_region.flows, "2 links: Boiler[north, *] → Heat");
  CHECK(north.quantities[0] == 28);
  CHECK(north.prices[0] == Approx(11));  // (24 * 10 + 4 * 17) / 28

  const Summary whole = summary_of(boilers, 7, 5);
  CHECK(link_called(summary_of(boilers, 4, 8).flows, "2 links: Gas → Boiler[*, *]").prices[0] == Approx(3));
  CHECK(link_called(whole.flows, "4 links: Boiler[*, *] → Heat").quantities[0] == 36.5);
}

TEST_CASE("small plain nodes are merged by their role, and no flow from a source is lost") {
  const Summary summary = summary_of(network_of({{"Big", "Hub", {100}},
                                                 {"A", "Hub", {1}},
                                                 {"B", "Hub", {2}},
                                                 {"Hub", "C", {3}},
                                                 {"C", "D", {2}},
                                                 {"D", "E", {1}},
                                                 {"Hub", "City", {90}}}),
                                     6, 100);
  CHECK(summary.flows.nodes.size() == 6);
  CHECK(link_called(summary.flows, "2 links: other sources → Hub").quantities[0] == 3);
  CHECK(link_called(summary.flows, "other nodes → other sinks").quantities[0] == 1);
  CHECK(summary.note ==
        "The 3 largest are shown, and 5 nodes are merged as “other”. "
        "Links with the same ends are shown as one, with their net flow and mean price. "
        "Links within a merged node are left out (1). ");
}

TEST_CASE("a band runs through nodes that lose nothing in any year") {
  const Summary summary = without_passing_nodes({network_of({{"Duty", "Pump", {5, 6}, 3},
                                                             {"Well", "Duty", {5, 6}, 2},
                                                             {"Pump", "Pipe", {5, 6}, 4},
                                                             {"Pipe", "Cars", {5, 5.9}},
                                                             {"Here", "There", {1, 1}},
                                                             {"There", "Here", {1, 1}}})});
  CHECK(summary.flows.links.size() == 3);
  CHECK(link_called(summary.flows, "Well → Pipe").prices[1] == 4);
  CHECK(link_called(summary.flows, "There → There").quantities[0] == 1);
  CHECK(count_of(summary.note, "(3: Duty, Pump and Here)") == 1);
}

TEST_CASE("shares are by supplier, of the net inflow") {
  const std::vector<Trend> trends = trends_of(network_of({{"Coal", "Grid", {10, 60, 0}, 2},
                                                          {"Coal", "Grid", {20, 60, 0}, 5},
                                                          {"Tank", "Grid", {10, -20, 0}, 7},
                                                          {"Grid", "Homes", {15, 40, 0}, 30}}));
  REQUIRE(trends.size() == 3);
  CHECK(trends[0].amounts.series[0].values == std::vector<double>{30, 120, 0});
  CHECK(trends[1].prices.series[0].values == std::vector<double>{30, 30, 30});
  const auto& [shares, prices] = trends[2];
  CHECK(shares.series[0].name == "Coal");
  CHECK(shares.series[0].values[0] == Approx(75));
  CHECK(shares.series[0].values[1] == Approx(120));
  CHECK(shares.series[1].values[1] == Approx(-20));
  CHECK(std::isnan(shares.series[0].values[2]));
  CHECK(prices.series[0].values[0] == Approx(4));  // (10 * 2 + 20 * 5) / 30
  CHECK(prices.series[0].values[2] == Approx(3.5));
}

TEST_CASE("the smallest of many series are added up") {
  std::vector<Arrow> arrows;
  for (int well = 1; well <= 10; ++well) arrows.push_back({"Well" + std::to_string(well), "Hub", {1.0 * well}});
  const Chart supply = trends_of(network_of(arrows))[0].amounts;
  CHECK(supply.series.front().name == "Well10");
  CHECK(supply.series.back().name == "4 others");
  CHECK(supply.series.back().values[0] == 10);
}

TEST_CASE("every link is drawn in the diagram and in each year, whatever it carries") {
  const std::string html = flows_html(network_of({{"Coal", "Grid", {10, 0}},
                                                  {"Coal", "Grid", {20, 60}},
                                                  {"Grid", "Mill", {15, -5}},
                                                  {"Mill", "Mill", {2, 2}}}),
                                      "n");
  CHECK(count_of(html, "<title>Coal → Grid") == 6);
  CHECK(count_of(html, "<title>Mill → Mill") == 3);
  CHECK(count_of(html, R"(stroke-dasharray="1 3"><title>Coal → Grid: 0 at 1<)") == 1);
  CHECK(count_of(html, "<title>Grid → Mill: -5 at 1<") == 1);
  CHECK(count_of(html, "<title>Grid: 30 in, 15 out, 15 lost<") == 1);
  for (const char* entry : {">negative flow", ">no flow<", ">loss", "closes a cycle"})
    CHECK(count_of(html, entry) == 1);
  CHECK(count_of(html, "type=\"radio\"") == 2);
  CHECK(count_of(html, " checked") == 1);
  CHECK(count_of(html, " id=\"") == count_of(html, " id=\"n-"));
}

TEST_CASE("names stay text") {
  const std::string hostile = "</style></title><script>\"'&{0}";
  for (const Flows& start : {boilers, random_network(1, 200, 200, 1)}) {
    Flows flows = start;
    flows.name = flows.years[0] = hostile;
    for (Flows::Link& link : flows.links) link.name = hostile;
    for (Flows::Node& node : flows.nodes) node = {hostile + node.name.substr(0, 3), hostile, {hostile, node.name}};
    const std::string html = flows_html(flows, "n");
    CHECK(count_of(html, "&lt;/style&gt;") > 10);
    CHECK(count_of(html, "<script") == 0);
    CHECK(count_of(html, "</style>") == 1);
    CHECK(count_of(html, "<title>") == count_of(html, "</title>"));
    CHECK(count_of(html, "\"'") == 0);
  }
}

TEST_CASE("odd networks give figures with finite coordinates") {
  CHECK(flows_html({}, "n") == "<p>The network has no nodes.</p>\n");
  Flows timeless = network_of({{"A", "B", {}}});
  timeless.nodes.push_back({"Alone", "kind"});
  CHECK(count_of(flows_html(timeless, "n"), ">Alone<") == 1);
  for (const double quantity : {0.0, 1e-300, 1e300, -1.0}) {
    Flows flows = network_of({{"A", "B", {quantity}}, {"B", "C", {quantity / 2}}});
    flows.nodes.push_back({"Alone", "kind"});
    const std::string html = flows_html(flows, "n");
    CHECK(count_of(html, "nan") + count_of(html, "inf") == 0);
  }
}

TEST_CASE("10,000 indexed nodes over 75 years are merged") {
  std::vector<Arrow> arrows;
  const std::vector<double> flow(75, 1);
  for (int town = 0; town < 5000; ++town) {
    const std::string name = " t" + std::to_string(town);
    arrows.push_back({"Gas", "Boiler" + name, flow});
    arrows.push_back({"Boiler" + name, "Heat" + name, flow});
  }
  const std::string html = flows_html(network_of(arrows), "n");
  CHECK(html.size() < about_a_megabyte / 4);
  CHECK(count_of(html, "Boiler (5000 into 1) and Heat (5000 into 1)") == 3);
  CHECK(count_of(html, "type=\"radio\"") == 75);
}

TEST_CASE("a tangle with long names stays within its size, and says what it left out") {
  for (const int nodes : {100, 10'000}) {
    Flows flows = random_network(2, nodes, 2 * nodes, 75);
    for (Flows::Node& node : flows.nodes) node.name += std::string(100, '"');
    const std::string html = flows_html(flows, "n");
    CHECK(html.size() < (nodes > 100 ? 1 : 2) * about_a_megabyte);
    CHECK(count_of(html, " of the 75 years are drawn") == 1);
    CHECK(count_of(html, ">2020</label>") + count_of(html, ">2094</label>") == 2);
    CHECK(count_of(html, "merged as “other”") == (nodes > 100 ? 3 : 0));
  }
}
