#include "flows_support.h"

#include <map>
#include <random>
#include <sstream>

namespace emod::report {

Flows network_of(const std::vector<Arrow>& arrows) {
  Flows flows{"Test"};
  for (std::size_t year = 0; year < arrows[0].quantities.size(); ++year)
    flows.years.push_back(std::to_string(2020 + year));
  std::map<std::string, int> known;
  const auto node = [&](const std::string& name) {
    const auto [place, is_new] = known.try_emplace(name, static_cast<int>(known.size()));
    if (is_new) {
      std::istringstream words(name);
      words >> flows.nodes.emplace_back(Flows::Node{"", "kind"}).name;
      for (std::string word; words >> word;) flows.nodes.back().subscripts.push_back(word);
    }
    return place->second;
  };
  for (const Arrow& arrow : arrows) {
    flows.links.push_back(
        {"", node(arrow.from), node(arrow.to), std::vector<double>(flows.years.size(), arrow.price), arrow.quantities});
  }
  return flows;
}

Flows random_network(unsigned seed, int nodes, int links, int years) {
  std::mt19937 random(seed);
  std::vector<Arrow> arrows(links);
  for (Arrow& arrow : arrows) {
    arrow = {"N" + std::to_string(random() % nodes), "N" + std::to_string(random() % nodes)};
    for (int year = 0; year < years; ++year) arrow.quantities.push_back(static_cast<double>(random() % 100) - 10);
  }
  return network_of(arrows);
}

int count_of(const std::string& text, const std::string& part) {
  int count = 0;
  for (std::size_t at = text.find(part); at != std::string::npos; at = text.find(part, at + 1)) ++count;
  return count;
}

}  // namespace emod::report
