#include "io/staged_file.hpp"

#include "support/input_error.hpp"

#include <fcntl.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <cstdlib>
#include <cstring>
#include <utility>

namespace exparareal {
namespace {

namespace fs = std::filesystem;

/// Unlike fs::canonical, this follows a link to a file that does not exist yet.
fs::path follow_links(fs::path path) {
  std::error_code unknown;
  for (int links = 0; links < 64 && fs::is_symlink(path, unknown); ++links)
    path = path.parent_path() / fs::read_symlink(path, unknown);
  return path;
}

fs::path folder_of(const fs::path &path) { return path.has_parent_path() ? path.parent_path() : "."; }

/// Why a rename must not put a file at `path`, or "".
std::string obstacle(const fs::path &path) {
  std::error_code error;
  const fs::file_status status = fs::status(path, error);
  if (status.type() == fs::file_type::not_found) {
    const fs::path folder = folder_of(follow_links(path));
    if (!fs::is_directory(folder, error)) return "there is no folder " + folder.string();
    return path.has_filename() ? "" : "a file name is wanted";
  }
  if (error) return error.message();
  if (fs::is_directory(status)) return "it is a folder, and a file name is wanted";
  if (!fs::is_regular_file(status)) return "it is a device, pipe or socket, and HDF5 needs a regular file";
  // A rename needs no permission on the file, and root needs none at all.
  const auto writable = fs::perms::owner_write | fs::perms::group_write | fs::perms::others_write;
  if ((status.permissions() & writable) == fs::perms::none) return "the file is read-only";
  return access(path.c_str(), W_OK) == 0 ? "" : std::strerror(errno);
}

/// Opens and locks a file, or returns -1. The lock tells a live writer's file from one that a killed run left.
int claim(const fs::path &path) {
  const int descriptor = open(path.c_str(), O_RDWR | O_CREAT | O_NOFOLLOW | O_CLOEXEC, 0666);
  if (descriptor < 0) return -1;
  // Some parallel file systems have no locks, which is no reason to stop.
  const bool taken = flock(descriptor, LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK;
  // The last holder may have renamed the file between open and flock.
  struct stat opened = {}, named = {};
  if (!taken && fstat(descriptor, &opened) == 0 && lstat(path.c_str(), &named) == 0 && opened.st_ino == named.st_ino &&
      S_ISREG(opened.st_mode) && ftruncate(descriptor, 0) == 0)
    return descriptor;
  close(descriptor);
  errno = EBUSY;
  return -1;
}

} // namespace

void require_writable(const std::string &path) {
  if (const std::string cause = obstacle(path); !cause.empty()) throw InputError("cannot write " + path + ": " + cause);
  // Only trying tells: permissions say nothing of quotas, full disks or network file systems.
  const fs::path folder = folder_of(follow_links(path));
  std::string probe = folder / ".exparareal-XXXXXX";
  const int descriptor = mkstemp(probe.data());
  const int error = descriptor < 0 || write(descriptor, "", 1) < 0 ? errno : 0;
  if (descriptor >= 0) {
    close(descriptor);
    unlink(probe.c_str());
  }
  if (error)
    throw InputError("cannot write " + path + ": the folder " + folder.string() + " takes no new file (" +
                     std::strerror(error) + ")");
}

StagedFile::StagedFile(std::string path) : path_(std::move(path)), target_(follow_links(path_)) {
  if (const std::string cause = obstacle(path_); !cause.empty()) fail(cause);
  // The names are fixed, so that the next run reuses what a killed one left. The cut keeps them within NAME_MAX.
  const std::string stem = "." + target_.filename().string().substr(0, 200) + ".";
  for (int slot = 0; slot < 64; ++slot) {
    temporary_ = folder_of(target_) / (stem + std::to_string(slot) + ".tmp");
    descriptor_ = claim(temporary_);
    if (descriptor_ >= 0) return;
  }
  fail(std::strerror(errno));
}

StagedFile::~StagedFile() {
  if (descriptor_ < 0) return;
  unlink(temporary_.c_str());
  close(descriptor_);
}

void StagedFile::commit() {
  if (const std::string cause = obstacle(target_); !cause.empty()) fail(cause);
  if (struct stat earlier = {}; stat(target_.c_str(), &earlier) == 0) fchmod(descriptor_, earlier.st_mode & 0777);
  if (fsync(descriptor_) != 0 || rename(temporary_.c_str(), target_.c_str()) != 0) fail(std::strerror(errno));
  close(std::exchange(descriptor_, -1));

  // The new name is part of the folder. Not every file system can sync one, and the data are safe either way.
  if (const int folder = open(folder_of(target_).c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC); folder >= 0) {
    fsync(folder);
    close(folder);
  }
}

void StagedFile::fail(const std::string &cause) const {
  throw std::runtime_error("cannot write " + path_ + ": " + cause);
}

} // namespace exparareal
