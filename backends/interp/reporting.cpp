// --report: where the interpreter meets its reporter.
#include "backends/interp/interpreter.h"
#include "backends/report/chart.h"

namespace emod::interp {

void Interpreter::add_to_report(report::Chart /*chart*/) {}

}  // namespace emod::interp
