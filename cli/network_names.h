// The names in networks, for help and completion.
#pragma once

#include <set>
#include <string>
#include <vector>

#include "ir/network.h"
#include "session.h"

namespace emod::cli {

std::vector<const ir::Network*> declared_networks(const Session& session);

// What may follow the name of a node or a link, and a dot.
std::set<std::string> result_names(const ir::Network& network, const ir::Element& element);

}  // namespace emod::cli
