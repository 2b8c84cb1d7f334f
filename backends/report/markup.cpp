#include "backends/report/markup.h"

#include <llvm/Support/ConvertUTF.h>

namespace emod::report {

std::string escaped(std::string_view text) {
  std::string result;
  const auto* at = reinterpret_cast<const llvm::UTF8*>(text.data());
  for (const llvm::UTF8* end = at + text.size(); at < end;) {
    const llvm::UTF8* start = at;
    llvm::UTF32 code = 0;
    if (llvm::convertUTF8Sequence(&at, end, &code, llvm::strictConversion) != llvm::conversionOK) {
      at = start + 1;
      code = 0;
    }
    const bool is_allowed = code >= ' ' ? code != 0xFFFE && code != 0xFFFF : code == '\n' || code == '\t';
    switch (code) {
      case '&': result += "&amp;"; break;
      case '<': result += "&lt;"; break;
      case '>': result += "&gt;"; break;
      case '"': result += "&quot;"; break;
      case '\'': result += "&#39;"; break;
      default: is_allowed ? result.append(start, at) : result.append("\xEF\xBF\xBD");
    }
  }
  return result;
}

}  // namespace emod::report
