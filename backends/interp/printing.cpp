// display, print, printf and expand.
#include "backends/eval/loop.h"
#include "backends/eval/room.h"
#include "backends/eval/strings.h"
#include "backends/interp/interpreter.h"
#include "backends/io/display.h"
#include "backends/io/expand.h"
#include "backends/io/number_style.h"

namespace emod::interp {
namespace {

using eval::Context;
using eval::Value;
using Verb = ir::Listing::Verb;
using Text = std::function<void(std::string&)>;

Text compile_printf(const ir::Listing& listing, eval::Compiler& compiler, Context& context) {
  const ir::Expr& format = *listing.arguments[0];
  if (format.type == ir::Type::List) throw ir::error(format.range, "printf needs a format first");
  return [&format, &context, pattern = compiler.text(format),
          values = compiler.values(llvm::makeArrayRef(listing.arguments).drop_front())](std::string& out) {
    llvm::SmallVector<Value, 16> arguments;
    values(context, arguments);
    eval::format(format.value.is_string() && format.op == ir::Op::Constant ? format.value.text() : pattern(context),
                 arguments, out, format, context);
  };
}

Text compile_print(const ir::Listing& listing, eval::Compiler& compiler, Context& context) {
  std::vector<const ir::Expr*> leaves;
  eval::ListCode each = compiler.list(listing.arguments, leaves);
  std::vector<std::pair<eval::Code<Value>, eval::SetCode>> codes;
  for (const ir::Expr* leaf : leaves) {
    const bool is_set = leaf->type == ir::Type::Set;
    codes.emplace_back(is_set ? nullptr : compiler.value(*leaf), is_set ? compiler.set(*leaf) : nullptr);
  }
  return [&context, each, codes, leaves](std::string& out) {
    const io::NumberStyle style(context.model.options(), "print");
    const std::string separator = context.model.options().text("print_separator");
    bool is_first = true;
    const auto add = [&](Value value) {
      if (!std::exchange(is_first, false)) out += separator;
      out += value.is_string() ? std::string(value.text()) : style.value(value);
    };
    each(context, [&](std::size_t leaf) {
      if (codes[leaf].first) return add(codes[leaf].first(context));
      const eval::SetHandle set = codes[leaf].second(context);
      eval::check_room(set->size(), {"this", "members", 2, leaves[leaf]->range});
      for (eval::Cursor cursor(*set); !cursor.done(); cursor.advance()) {
        for (const eval::Atom atom : cursor.tuple()) add(ir::to_value(atom));
      }
    });
    out += '\n';
  };
}

Text compile_expand(const ir::Listing& listing, eval::Compiler& compiler, Context& context) {
  std::vector<const ir::Expr*> leaves;
  eval::ListCode each = compiler.list(listing.arguments, leaves);
  std::vector<eval::Code<eval::Member>> finders;
  finders.reserve(leaves.size());
  for (const ir::Expr* leaf : leaves) finders.push_back(compiler.member(*leaf));
  return [&listing, &context, each, finders](std::string& out) {
    std::vector<eval::Member> members = finders.empty() ? io::active_rows(context) : std::vector<eval::Member>();
    each(context, [&](std::size_t leaf) { members.push_back(finders[leaf](context)); });
    out += io::expand(members, listing.verb == Verb::SolverExpand, context);
  };
}

}  // namespace

std::function<io::Stream&()> Interpreter::compile_output(const ir::Statement& statement) {
  const ir::Redirect& redirect = statement.redirect;
  if (redirect.file == nullptr) return [this]() -> io::Stream& { return outputs_.standard(); };
  using Mode = io::Outputs::Mode;
  const Mode mode = redirect.append ? Mode::Append : model_.is_mathprog() ? Mode::Restart : Mode::Start;
  return [this, mode, &file = *redirect.file, name = compiler_.text(*redirect.file)]() -> io::Stream& {
    return outputs_.open(name(context_), mode, file.range);
  };
}

Text Interpreter::compile_text(const ir::Listing& listing) {
  if (listing.verb == Verb::Printf) return compile_printf(listing, compiler_, context_);
  if (listing.verb == Verb::Print) return compile_print(listing, compiler_, context_);
  if (listing.verb >= Verb::Expand) return compile_expand(listing, compiler_, context_);
  return [this, verb = listing.verb, shown = io::compile_shown(compiler_, listing.arguments)](std::string& out) {
    const std::vector<io::Shown> items = shown(context_);
    out += verb != Verb::Display  ? io::csv_display(items, model_.options(), verb == Verb::RawDisplay)
           : model_.is_mathprog() ? io::mathprog_display(items)
                                  : io::ampl_display(items, model_.options());
  };
}

Interpreter::Effect Interpreter::compile(const ir::Listing& listing, const ir::Statement& statement) {
  if (listing.verb == Verb::Read) return compile_read(listing, statement);
  const bool has_title = listing.verb == Verb::Display && model_.is_mathprog();
  return [this, title = has_title ? fmt::format("Display statement at line {}\n", statement.range.line()) : "",
          out = compile_output(statement), over = compiler_.loop(listing.indexing), text = compile_text(listing)] {
    io::Stream& stream = out();
    stream.write(title);
    std::string buffer;
    over->for_each(context_, [&] {
      buffer.clear();
      text(buffer);
      stream.write(buffer);
    });
  };
}

}  // namespace emod::interp
