#include "network_names.h"

namespace emod::cli {

std::vector<const ir::Network*> declared_networks(const Session& session) {
  std::vector<const ir::Network*> networks;
  for (const std::string_view name : session.frontend.program.names()) {
    const ir::Declaration& declaration = *session.frontend.program.find(name);
    if (declaration.kind == ir::Kind::Network) networks.push_back(declaration.network);
  }
  return networks;
}

std::set<std::string> result_names(const ir::Network& network, const ir::Element& element) {
  std::set<std::string> names{"price", "quantity"};
  const auto add = [&](const ir::NodeType& type, ir::Side side) {
    for (const ir::Field& field : type.fields) {
      if (field.role == ir::Field::Role::State && field.side == side) names.insert(field.declaration->name);
    }
  };
  if (element.type != nullptr) return add(*element.type, ir::NoSide), names;
  for (const ir::Side side : {ir::Input, ir::Output}) {
    const int node = element.ends[side].node;
    for (const ir::NodeType& type : network.types) {
      if (node < 0 || network.elements[node].type == &type) add(type, side);  // data may name any node
    }
  }
  return names;
}

}  // namespace emod::cli
