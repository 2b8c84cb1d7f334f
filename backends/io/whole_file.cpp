#include "backends/io/whole_file.h"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cstring>
#include <filesystem>
#include <utility>

#include "ir/error.h"
#include "ir/interrupt.h"
#include "ir/safe_mode.h"

namespace emod::io {

namespace fs = std::filesystem;

WholeFile::WholeFile(const std::string& name, ir::SourceRange named_at)
    : name_(name), named_at_(named_at), target_(name) {
  if (name != "/dev/stdout" && name != "/dev/null") ir::check_path(name, ir::FileUse::Write, named_at);
  struct stat status {};
  const bool exists = stat(name.c_str(), &status) == 0;
  if (name == "/dev/stdout") {
    descriptor_ = dup(STDOUT_FILENO);
  } else if (exists && !S_ISREG(status.st_mode)) {
    descriptor_ = open(name.c_str(), O_WRONLY | O_CLOEXEC);
  } else if (!exists || access(name.c_str(), W_OK) == 0) {
    std::error_code ignored;
    const fs::path target = exists ? fs::canonical(name, ignored) : fs::absolute(name, ignored);  // keeps a link a link
    target_ = target;
    draft_ = target.parent_path() / fmt::format(".emod-{}{}", getpid(), target.extension().string());
    ir::check_path(draft_, ir::FileUse::Write, named_at, name);
    fs::create_directories(target.parent_path(), ignored);
    leftover_.emplace(draft_);
    descriptor_ = open(draft_.c_str(), O_WRONLY | O_CREAT | O_TRUNC | O_NOFOLLOW | O_CLOEXEC, 0666);
    if (exists && descriptor_ >= 0) fchmod(descriptor_, status.st_mode & 0777);
  }
  if (descriptor_ < 0) fail();
}

WholeFile::~WholeFile() {
  if (descriptor_ >= 0) close(descriptor_);
  if (!draft_.empty()) unlink(draft_.c_str());
}

void WholeFile::fail() const {
  throw ir::error(named_at_, "cannot write '{}': {}", name_, std::strerror(errno));
}

void WholeFile::write(std::string_view text) {
  while (!text.empty()) {
    const ssize_t count = ::write(descriptor_, text.data(), text.size());
    if (count < 0 && errno != EINTR) fail();
    if (count < std::ssize(text)) ir::stop_if_interrupted();  // it was waiting for a pipe
    if (count > 0) text.remove_prefix(count);
  }
}

void WholeFile::commit() {
  if (close(std::exchange(descriptor_, -1)) != 0) fail();
  if (!draft_.empty() && rename(draft_.c_str(), target_.c_str()) != 0) fail();
  draft_.clear();
}

// Renaming over a file makes ext4 write the new one out first, in case the power fails. Swapping the two does not, and
// the destructor then removes the old one.
void WholeFile::commit_quickly() {
  if (draft_.empty() || access(target_.c_str(), F_OK) != 0) return commit();
  if (close(std::exchange(descriptor_, -1)) != 0) fail();
  if (renameat2(AT_FDCWD, draft_.c_str(), AT_FDCWD, target_.c_str(), RENAME_EXCHANGE) == 0) return;
  if (rename(draft_.c_str(), target_.c_str()) != 0) fail();
}

}  // namespace emod::io
