// Runs an indexing expression as a join: nested loops in the written order, with shortcuts that pass over members
// which cannot meet the condition.
//
// A shortcut only ever prunes. What remains is tested in full, and nothing is pruned unless evaluating it could not
// have failed. So a loop gives the same members, in the same order, with the same errors, with or without them.
#pragma once

#include "backends/eval/compiler.h"
#include "ir/interrupt.h"

namespace emod::eval {

bool uses_dummies_of(const ir::Expr& expr, const ir::Indexing& indexing);

// Whether its members are just the product of its sets.
bool is_product(const ir::Indexing& indexing);

// Something that must be true of the data for the shortcuts to be safe.
struct Requirement {
  enum class Kind : std::uint8_t {
    HasMembers,
    HasValues,
    HasModestValues,
    InAxis,    // the atom is in one factor of the entity's index set
    IsNumber,  // the atom is a small whole number
  };
  Kind kind;
  Entity* entity = nullptr;
  int axis = 0;
  int level = -1;  // the atom is any member of this level's set; or else
  int slot = -1;   // an outer dummy; or else
  Atom constant = 0;

  bool operator==(const Requirement&) const = default;
};

// A relation that every member worth visiting is in: a set, or where a parameter differs from its default.
struct Guide {
  SetCode set;
  Entity* parameter = nullptr;
  ir::Relation relation = ir::Relation::NotEqual;  // the condition is `parameter relation limit`
  double limit = 0;
  bool is_factor = false;  // of the summand, rather than part of the condition
};

class Loop {
 public:
  struct Slice {
    std::uint32_t mask = 0;  // the components that are known
    TupleCode key;
  };

  struct Level {
    SetCode set;
    bool is_invariant = false;  // the set does not depend on this loop's dummies
    ir::Slots slots;            // per component; -1 where the slice fixes it
    Slice slice;

    std::optional<Slice> narrower;  // the slice, with what a condition `dummy = known` adds
    int guided_component = -1;      // where this level's dummy stands in the guide
    Slice guide_slice;
    std::vector<Code<bool>> early_tests;
  };

  Loop(Compiler& compiler, const ir::Indexing* indexing, const ir::Expr* summand);

  // Stops, and gives false, when `body` gives false.
  bool run(Context& context, llvm::function_ref<bool()> body) const;

  template <typename Body>
  void for_each(Context& context, Body body) const {
    // Most inner loops are this simple, and short.
    if (!is_simple_) {
      replay(context, [&] { return body(), true; });
      return;
    }
    const SetHandle set = levels_[0].set(context);
    if ((has_shortcuts_ || memory_ >= 0) && set->size() >= least_work) {
      replay(context, [&] { return body(), true; });
      return;
    }
    Atom& dummy = context.slots[levels_[0].slots[0]];
    for (Position position = 0; position < set->size(); ++position) {
      ir::stop_if_interrupted();
      dummy = set->at(position);
      if (!condition_ || condition_(context)) body();
    }
  }

 private:
  friend class Planner;
  class Run;

  // Below this many members, a shortcut costs more than it saves.
  static constexpr Position least_work = 12;

  // In loop_memory.cpp.
  void plan_memory(const ir::Indexing& indexing, Model& model);
  bool replay(Context& context, llvm::function_ref<bool()> body) const;

  std::vector<Level> levels_;
  Code<bool> condition_;
  bool is_simple_ = false;  // one dummy over one whole set
  bool has_shortcuts_ = false;
  std::vector<Requirement> requirements_;
  std::optional<Guide> guide_;
  int memory_ = -1;
  ir::Slots inputs_;   // the outer dummies that its members depend on
  ir::Slots outputs_;  // its own
};

// Adds the shortcuts. In loop_planner.cpp.
void plan(Loop& loop, Compiler& compiler, const ir::Indexing& indexing, const ir::Expr* summand);

}  // namespace emod::eval
