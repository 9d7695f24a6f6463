#include "io/replacement.hpp"

#include "support/input_error.hpp"

#include <fcntl.h>
#include <unistd.h>

#include <cerrno>
#include <cstdio>
#include <cstring>
#include <filesystem>

namespace exparareal {
namespace {

namespace fs = std::filesystem;

/// A link stays a link: what is replaced is the file that it points to.
fs::path target_of(const std::string &path) {
  std::error_code unknown;
  fs::path target = fs::absolute(path);
  for (int links = 0; links < 40 && fs::is_symlink(target, unknown); ++links)
    target = target.parent_path() / fs::read_symlink(target, unknown);
  const fs::file_status status = fs::symlink_status(target, unknown);
  if (fs::exists(status) && !fs::is_regular_file(status))
    throw InputError("cannot write " + path + ": it is " + (fs::is_directory(status) ? "a folder" : "no regular file"));
  return target;
}

bool synchronize(const fs::path &path) {
  const int file = open(path.c_str(), O_RDONLY);
  const bool done = file >= 0 && fsync(file) == 0;
  if (file >= 0) close(file);
  return done;
}

} // namespace

Replacement::Replacement(const std::string &path) : target_(target_of(path)), temporary_(target_ + ".partial") {
  unlink(temporary_.c_str());
}

Replacement::~Replacement() { unlink(temporary_.c_str()); }

void Replacement::commit() {
  if (!synchronize(temporary_) || std::rename(temporary_.c_str(), target_.c_str()) != 0)
    throw std::runtime_error("cannot write " + target_ + ": " + std::strerror(errno));
  synchronize(fs::path(target_).parent_path()); // not every file system can
}

void require_writable(const std::string &path) {
  const fs::path target = target_of(path);
  std::string probe = target.string() + ".XXXXXXX"; // as long as the temporary name
  const bool is_protected = access(target.c_str(), W_OK) != 0 && errno != ENOENT;
  const int file = is_protected ? -1 : mkstemp(probe.data());
  const bool written = file >= 0 && write(file, "", 1) == 1;
  const std::string cause = errno == ENOENT ? "its folder does not exist" : std::strerror(errno);
  if (file >= 0) close(file), unlink(probe.c_str());
  if (!written) throw InputError("cannot write " + path + ": " + cause);
}

} // namespace exparareal
