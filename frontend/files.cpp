#include "frontend/files.h"

#include <fcntl.h>
#include <iconv.h>
#include <llvm/ADT/ScopeExit.h>
#include <llvm/Support/ConvertUTF.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <cstring>
#include <filesystem>
#include <optional>

#include "ir/error.h"
#include "ir/interrupt.h"
#include "ir/safe_mode.h"

namespace emod::frontend {
namespace {

namespace fs = std::filesystem;
using namespace std::string_view_literals;

constexpr std::size_t largest_file = 0xFFFF'0000;  // places in a file are 32 bits

std::optional<std::string> convert(std::string_view bytes, const char* encoding) {
  iconv_t converter = iconv_open("UTF-8", encoding);
  if (reinterpret_cast<std::intptr_t>(converter) == -1) return std::nullopt;
  std::string text(bytes.size() * 3, '\0');
  char* in = const_cast<char*>(bytes.data());
  char* out = text.data();
  std::size_t in_left = bytes.size();
  std::size_t out_left = text.size();
  iconv(converter, &in, &in_left, &out, &out_left);
  iconv_close(converter);
  if (in_left != 0) return std::nullopt;
  text.resize(text.size() - out_left);
  return text;
}

const char* wide_encoding(std::string_view bytes) {
  if (bytes.starts_with("\xFF\xFE\0\0"sv)) return "UTF-32LE";
  if (bytes.starts_with("\0\0\xFE\xFF"sv)) return "UTF-32BE";
  if (bytes.starts_with("\xFF\xFE")) return "UTF-16LE";
  if (bytes.starts_with("\xFE\xFF")) return "UTF-16BE";
  if (bytes.size() < 4) return nullptr;
  // Without a mark, the zero halves of the first two characters give UTF-16 away.
  if (bytes[0] != 0 && bytes[1] == 0 && bytes[3] == 0) return "UTF-16LE";
  if (bytes[1] != 0 && bytes[0] == 0 && bytes[2] == 0) return "UTF-16BE";
  return nullptr;
}

// Byte by byte, because files that several editors have saved mix the two encodings.
std::string repair_utf8(std::string_view bytes) {
  std::string text;
  std::string legacy[128];
  for (std::size_t at = 0; at < bytes.size();) {
    const auto* start = reinterpret_cast<const llvm::UTF8*>(bytes.data() + at);
    const std::size_t length = llvm::getNumBytesForUTF8(*start);
    if (at + length <= bytes.size() && llvm::isLegalUTF8Sequence(start, start + length) != 0) {
      text += bytes.substr(at, length);
      at += length;
      continue;
    }
    std::string& character = legacy[*start - 128];
    if (character.empty()) character = convert(bytes.substr(at, 1), "WINDOWS-1252").value_or("\xEF\xBF\xBD");
    text += character;
    ++at;
  }
  return text;
}

void replace_all(std::string& text, std::string_view from, std::string_view to) {
  std::size_t in = text.find(from);
  if (in == text.npos) return;
  for (std::size_t out = in; true;) {
    out += to.copy(&text[out], to.size());
    in += from.size();
    const std::size_t next = std::min(text.find(from, in), text.size());
    std::memmove(&text[out], &text[in], next - in);
    out += next - in;
    if (next == text.size()) return text.resize(out);
    in = next;
  }
}

bool is_ascii(std::string_view text) {
  std::uint64_t seen = 0;
  std::size_t at = 0;
  for (std::uint64_t word = 0; at + sizeof word <= text.size(); at += sizeof word) {
    std::memcpy(&word, text.data() + at, sizeof word);
    seen |= word;
  }
  for (; at < text.size(); ++at) seen |= static_cast<unsigned char>(text[at]);
  return (seen & 0x8080'8080'8080'8080) == 0;
}

std::string similar_file(const fs::path& path) {
  std::vector<std::string> names;
  std::error_code ignored;
  for (const auto& entry : fs::directory_iterator(path.has_parent_path() ? path.parent_path() : ".", ignored)) {
    names.push_back(entry.path().filename());
  }
  return ir::did_you_mean(path.filename().string(), {names.begin(), names.end()});
}

std::string unsearched_folder(ir::SourceRange named_at) {
  const ir::SourceFile& script = ir::source_file(named_at.file);
  if (ir::may_read(script.folder)) return "";
  return fmt::format("--safe does not look beside '{}', which is outside the working folder", script.name);
}

std::string read_bytes(const std::string& path, ir::SourceRange named_at) {
  const auto failure = [&] { return ir::error(named_at, "cannot read '{}': {}", path, std::strerror(errno)); };
  if (path != "-") ir::check_path(path, ir::FileUse::Read, named_at);
  const int file = path == "-" ? dup(STDIN_FILENO) : open(path.c_str(), O_RDONLY | O_CLOEXEC);
  if (file < 0) throw failure().with_note(similar_file(path)).with_note(unsearched_folder(named_at));
  const auto closer = llvm::make_scope_exit([&] { close(file); });
  struct stat status {};
  fstat(file, &status);
  std::string bytes;
  for (std::size_t size = 0; true;) {
    if (size == bytes.size()) {
      const std::size_t room = std::max<std::size_t>(status.st_size + 1, size * 2 + 4096);
      if (room > largest_file) throw ir::error(named_at, "'{}' is larger than the 4 GB that a file may be", path);
      bytes.resize(room);
    }
    ir::stop_if_interrupted();
    const ssize_t count = read(file, &bytes[size], bytes.size() - size);
    if (count < 0 && errno != EINTR) throw failure();
    if (count > 0) size += count;
    if (count == 0) {
      bytes.resize(size);
      return bytes;
    }
  }
}

}  // namespace

std::string find_file(const std::string& name, ir::SourceRange named_at) {
  std::string forward = name;
  std::replace(forward.begin(), forward.end(), '\\', '/');  // a path typed on Windows
  const fs::path folder = ir::source_file(named_at.file).folder;
  std::error_code ignored;
  for (const fs::path spelling : {name, forward}) {
    if (ir::is_visible(spelling)) return spelling;
    if (folder.empty() || !ir::is_visible(folder / spelling)) continue;
    const fs::path near = fs::proximate(folder, ignored) / spelling;
    return near.string().starts_with("../../") ? folder / spelling : near;
  }
  return name;
}

std::string decode_text(std::string bytes, const std::string& name, ir::SourceRange named_at) {
  if (const char* encoding = wide_encoding(bytes)) {
    std::optional<std::string> text = convert(bytes, encoding);
    if (!text) throw ir::error(named_at, "'{}' starts as {} text, but is cut short or damaged", name, encoding);
    bytes = std::move(*text);
  }
  if (!is_ascii(bytes)) {
    const auto* start = reinterpret_cast<const llvm::UTF8*>(bytes.data());
    if (llvm::isLegalUTF8String(&start, start + bytes.size()) == 0) bytes = repair_utf8(bytes);
    replace_all(bytes, "\xEF\xBB\xBF", "");  // also in the middle, where files were joined
    replace_all(bytes, "\xC2\xA0", " ");     // the no-break space of text pasted from a page
  }
  while (bytes.ends_with('\x1A') || bytes.ends_with('\0')) bytes.pop_back();  // DOS's end-of-file mark, and padding
  if (bytes.find('\0') != bytes.npos) throw ir::error(named_at, "'{}' is not a text file", name);
  if (bytes.find('\r') != bytes.npos) {
    replace_all(bytes, "\r\r\n", "\n");
    replace_all(bytes, "\r\n", "\n");
    replace_all(bytes, "\r", "\n");
  }
  return bytes;
}

ir::SourceFile& load_source(const std::string& name, ir::SourceRange named_at) {
  const auto load = [&]() -> ir::SourceFile& {
    if (name == "-") return ir::add_source("<stdin>", decode_text(read_bytes(name, named_at), name, named_at));
    const std::string path = find_file(name, named_at);
    ir::SourceFile& source = ir::add_source(path, decode_text(read_bytes(path, named_at), path, named_at));
    std::error_code ignored;
    source.folder = fs::absolute(path, ignored).parent_path();
    return source;
  };
  return load_through != nullptr ? load_through(name, load) : load();
}

}  // namespace emod::frontend
