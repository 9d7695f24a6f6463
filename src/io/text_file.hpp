// Text files in the encodings and with the line ends that editors and spreadsheets write.
#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace exparareal {

/// Throws InputError if `path` is missing, a folder or unreadable.
void require_readable(const std::string &path);

/// The content of a file or pipe. Throws InputError if it cannot be read or has more than `limit` bytes.
std::string read_bytes(const std::string &path, std::size_t limit);

struct Line {
  std::string text;     ///< in UTF-8, without its line end
  bool guessed = false; ///< It was not Unicode, and was taken for Windows-1252.
};

/// Decodes UTF-8, UTF-16, UTF-32 or a legacy code page. Throws InputError, naming `file`, if the bytes are not text.
std::vector<Line> decode_lines(std::string_view bytes, const std::string &file);

} // namespace exparareal
