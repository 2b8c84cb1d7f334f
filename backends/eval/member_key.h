// A member as the key of a hash table.
#pragma once

#include "backends/eval/entity.h"

namespace emod::eval {

// Of an entity's id above a position. The table hashes only the low half, in which all scalars would be alike. This is
// its own inverse.
inline std::uint64_t mixed(std::uint64_t key) {
  return key ^ static_cast<std::uint32_t>((key >> 32) * 0x9E3779B1);
}

inline std::uint64_t key_of(Member member) {
  return mixed(std::uint64_t(member.entity->declaration.id) << 32 | member.position);
}

}  // namespace emod::eval
