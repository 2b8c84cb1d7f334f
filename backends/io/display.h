// `display` and its kin: evaluates the items, then prints them in AMPL's layout, MathProg's, or as CSV.
#pragma once

#include "backends/eval/compiler.h"
#include "backends/io/layout.h"

namespace emod::io {

// One item of the command, evaluated: a scalar, a set, or the values of an expression over an index set.
struct Shown {
  const ir::Expr* expr = nullptr;
  std::string heading;
  eval::SetPtr set = nullptr;
  int arity = 0;
  std::vector<eval::Atom> keys;
  std::vector<eval::Value> values;
  std::vector<eval::SetPtr> orders;  // per subscript: the ordered set that it comes from, or null
  eval::Tuple subscripts;            // of a single member
};

// A whole parameter or indexed set shows the members that have values, and does not complain of the others. Null for
// any other entity.
eval::Code<bool> compile_is_given(eval::Compiler& compiler, const ir::Expr& member);

eval::Code<std::vector<Shown>> compile_shown(eval::Compiler& compiler, llvm::ArrayRef<const ir::Expr*> items);

LayoutOptions layout_options(const eval::Options& options);

std::string ampl_display(llvm::ArrayRef<Shown> items, const eval::Options& options);
std::string csv_display(llvm::ArrayRef<Shown> items, const eval::Options& options, bool counts_header);
std::string mathprog_display(llvm::ArrayRef<Shown> items);

}  // namespace emod::io
