#include "line_editor.h"

#include <histedit.h>
#include <llvm/ADT/StringRef.h>
#include <poll.h>
#include <termios.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <clocale>
#include <cstdio>
#include <cwchar>
#include <utility>

#include "backends/io/terminal.h"
#include "history.h"
#include "ir/interrupt.h"
#include "word_columns.h"

namespace emod::cli {
namespace {

constexpr std::size_t most_choices_shown = 120;

// While this is on, the terminal puts marks around pasted text.
constexpr const char* mark_pastes = "\033[?2004h";
constexpr const char* stop_marking_pastes = "\033[?2004l";
constexpr std::wstring_view end_of_paste = L"\033[201~";

constexpr std::pair<const char*, const char*> bindings[] = {
    {"^I", "emod-complete"},       {"\\e[200~", "emod-paste"},        {"^R", "em-inc-search-prev"},
    {"^W", "ed-delete-prev-word"}, {"\\e[3~", "ed-delete-next-char"}, {"\\e[1~", "ed-move-to-beg"},
    {"\\e[4~", "ed-move-to-end"},  {"\\e[1;5C", "em-next-word"},      {"\\e[1;5D", "ed-prev-word"}};

// Nothing at the end of input or after Ctrl-C. Calls `while_idle` a few times a second.
template <typename Idle>
std::optional<char> next_byte(const Idle& while_idle) {
  while (!ir::is_interrupted) {
    pollfd request{.fd = STDIN_FILENO, .events = POLLIN};
    if (poll(&request, 1, 200) <= 0) {
      while_idle();
      continue;
    }
    char byte = 0;
    const ssize_t count = ::read(STDIN_FILENO, &byte, 1);
    if (count == 1) return byte;
    if (count == 0 || (errno != EINTR && errno != EAGAIN)) break;
  }
  return std::nullopt;
}

std::optional<std::string> read_plainly(const std::string& prompt) {
  std::fputs(prompt.c_str(), stderr);
  std::string line;
  while (const std::optional<char> byte = next_byte([] {})) {
    if (*byte == '\n') return line;
    line += *byte;
  }
  return std::nullopt;
}

}  // namespace

class LineEditor::Editing {
 public:
  explicit Editing(Completer completer) : completer_(std::move(completer)) {
    const auto utf8 = in_utf8();
    editor_ = el_init("emod", stdin, stderr, stderr);
    HistEvent event;
    history(history_, &event, H_SETSIZE, most_history_entries);
    el_set(editor_, EL_CLIENTDATA, this);
    el_set(editor_, EL_EDITOR, "emacs");
    el_set(editor_, EL_HIST, history, history_);
    el_set(
        editor_, EL_PROMPT, +[](EditLine* editor) { return of(editor).prompt_.data(); });
    el_set(
        editor_, EL_GETCFN, +[](EditLine* editor, wchar_t* key) { return of(editor).next_key(*key); });
    el_wset(
        editor_, EL_ADDFN, L"emod-complete", L"", +[](EditLine* editor, wint_t) { return of(editor).complete(); });
    el_wset(
        editor_, EL_ADDFN, L"emod-paste", L"", +[](EditLine* editor, wint_t) { return of(editor).paste(); });
    el_source(editor_, nullptr);  // first, because choosing vi's keys there resets the bindings
    for (const auto& [keys, action] : bindings) el_set(editor_, EL_BIND, keys, action, nullptr);
  }

  ~Editing() {
    el_end(editor_);
    history_end(history_);
    if (locale_ != nullptr) freelocale(locale_);
  }

  std::optional<std::string> read(const std::string& prompt) {
    const auto utf8 = in_utf8();
    prompt_ = prompt;
    keys_to_drop_line_ = L"\005^C\n";  // to the end of the line, and show why it ends
    width_ = terminal_width();
    el_resize(editor_);
    el_set(editor_, EL_PREP_TERM, 1);
    tcgetattr(STDIN_FILENO, &editing_modes_);
    // A line's worth of blanks wraps only if the last output did not end its line.
    std::fprintf(stderr, "%*s\r\033[K%s", width_, "", mark_pastes);
    int count = 0;
    const char* line = el_gets(editor_, &count);
    std::fputs(stop_marking_pastes, stderr);
    if (line == nullptr || ir::is_interrupted) return std::nullopt;
    return llvm::StringRef(line).rtrim('\n').str();
  }

  void remember(const std::string& entry) {
    HistEvent event;
    history(history_, &event, H_ENTER, entry.c_str());
  }

 private:
  static Editing& of(EditLine* editor) {
    void* self = nullptr;
    el_get(editor, EL_CLIENTDATA, &self);
    return *static_cast<Editing*>(self);
  }

  // Whatever LANG says, and only for this thread and for now: what a script computes must not depend on a locale.
  struct Restore {
    locale_t locale;
    ~Restore() { uselocale(locale); }
  };
  Restore in_utf8() const { return {uselocale(locale_)}; }

  // The window may have been resized, or a shell may have had the terminal since Ctrl-Z.
  void follow_terminal() {
    termios modes{};
    const bool was_stopped = tcgetattr(STDIN_FILENO, &modes) == 0 && modes.c_lflag != editing_modes_.c_lflag;
    if (!was_stopped && width_ == terminal_width()) return;
    if (tcsetattr(STDIN_FILENO, TCSANOW, &editing_modes_) != 0) return;
    width_ = terminal_width();
    el_resize(editor_);
    std::fprintf(stderr, "\r\033[K%s", mark_pastes);
    el_set(editor_, EL_REFRESH);
  }

  // A byte that is no UTF-8 is taken for Latin-1.
  std::optional<wchar_t> next_character() {
    std::mbstate_t state{};
    while (const std::optional<char> byte = next_byte([&] { follow_terminal(); })) {
      wchar_t character = 0;
      const std::size_t length = std::mbrtowc(&character, &*byte, 1, &state);
      if (length == static_cast<std::size_t>(-1)) return static_cast<unsigned char>(*byte);
      if (length != static_cast<std::size_t>(-2)) return character;
    }
    return std::nullopt;
  }

  int next_key(wchar_t& key) {
    if (const std::optional<wchar_t> character = next_character()) {
      key = *character;
      return 1;
    }
    if (!ir::is_interrupted) return 0;
    key = keys_to_drop_line_.front();
    if (keys_to_drop_line_.size() > 1) keys_to_drop_line_.remove_prefix(1);
    return 1;
  }

  // Its tabs complete nothing, and it runs as a whole, after Enter.
  unsigned char paste() {
    std::wstring pasted;
    while (!pasted.ends_with(end_of_paste)) {
      const std::optional<wchar_t> character = next_character();
      if (!character) return CC_ERROR;
      pasted += *character;
    }
    pasted.resize(pasted.size() - end_of_paste.size());
    std::wstring text;
    for (std::size_t at = 0; at < pasted.size(); ++at) {
      const bool ends_line = pasted[at] == '\r' || pasted[at] == '\n';
      text += ends_line ? '\n' : pasted[at];
      if (ends_line && pasted[at + 1] == (pasted[at] == '\r' ? '\n' : '\r')) ++at;
    }
    el_winsertstr(editor_, text.c_str());
    return CC_REFRESH;
  }

  unsigned char complete() {
    const LineInfo& line = *el_line(editor_);
    const std::string before(line.buffer, line.cursor);
    const auto lines_below = std::count(line.cursor, line.lastchar, '\n');
    if (before.find_first_not_of(" \t", before.rfind('\n') + 1) == std::string::npos) {
      el_insertstr(editor_, "    ");
      return CC_REFRESH;
    }
    Completion found = completer_(before);
    if (found.replacement != found.word) {
      el_deletestr(editor_, static_cast<int>(std::mbstowcs(nullptr, found.word.c_str(), 0)));
      el_insertstr(editor_, found.replacement.c_str());
      return CC_REFRESH;
    }
    if (found.choices.size() < 2) return found.choices.empty() ? CC_ERROR : CC_NORM;
    if (const std::size_t all = found.choices.size(); all > most_choices_shown) {
      found.choices.resize(most_choices_shown);
      found.choices.push_back("and " + std::to_string(all - most_choices_shown) + " more");
    }
    std::fputs((std::string(lines_below + 1, '\n') + in_columns(found.choices)).c_str(), stderr);
    el_set(editor_, EL_REFRESH);
    return CC_NORM;
  }

  Completer completer_;
  locale_t locale_ = newlocale(LC_CTYPE_MASK, "C.UTF-8", nullptr);
  EditLine* editor_ = nullptr;
  History* history_ = history_init();
  std::string prompt_;
  std::wstring_view keys_to_drop_line_;
  termios editing_modes_{};
  int width_ = 0;
};

LineEditor::LineEditor(Completer completer) {
  // `read` takes its values from there, and must leave the rest.
  std::setvbuf(stdin, nullptr, _IONBF, 0);
  if (!io::takes_escapes(STDERR_FILENO)) return;
  editing_ = std::make_unique<Editing>(std::move(completer));
  for (const std::string& entry : load_history()) editing_->remember(last_entry_ = entry);
}

LineEditor::~LineEditor() = default;

std::optional<std::string> LineEditor::read(const std::string& prompt) {
  return editing_ != nullptr ? editing_->read(prompt) : read_plainly(prompt);
}

void LineEditor::remember(const std::string& entry) {
  const std::string trimmed = llvm::StringRef(entry).trim().str();
  if (editing_ == nullptr || trimmed.empty() || std::exchange(last_entry_, trimmed) == trimmed) return;
  editing_->remember(trimmed);
  save_to_history(trimmed);
}

}  // namespace emod::cli
