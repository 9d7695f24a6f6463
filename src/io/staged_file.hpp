// Replacing a file so that a kill at any moment leaves either the old one or the new one.
#pragma once

#include <filesystem>
#include <string>

namespace exparareal {

/// Throws InputError if a StagedFile could not replace `path`. Changes nothing.
void require_writable(const std::string &path);

/// A temporary file in the folder of `path`, or of the file that `path` links to. Failures throw std::runtime_error.
class StagedFile {
public:
  explicit StagedFile(std::string path);
  StagedFile(const StagedFile &) = delete;
  StagedFile &operator=(const StagedFile &) = delete;
  /// Removes the temporary file, unless it was committed.
  ~StagedFile();

  /// Where to write.
  const std::filesystem::path &temporary() const { return temporary_; }
  /// Puts what was written on the disk, and then under the final name.
  void commit();
  /// Throws the error that names the final path and the cause.
  [[noreturn]] void fail(const std::string &cause) const;

private:
  std::string path_;
  std::filesystem::path target_, temporary_;
  int descriptor_ = -1;
};

} // namespace exparareal
