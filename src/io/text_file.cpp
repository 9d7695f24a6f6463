#include "io/text_file.hpp"

#include "support/input_error.hpp"

#include <iconv.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <cstring>
#include <filesystem>
#include <fstream>
#include <optional>
#include <utility>

namespace exparareal {
namespace {

using namespace std::string_view_literals;

/// Bytes that are invalid in `encoding` become `replacement`. Without one, they fail the conversion.
std::optional<std::string> to_utf8(std::string_view bytes, const char *encoding, std::optional<char> replacement = {}) {
  iconv_t converter = iconv_open("UTF-8", encoding);
  if (converter == reinterpret_cast<iconv_t>(-1)) return std::nullopt;
  std::string text(3 * bytes.size(), '\0');
  char *in = const_cast<char *>(bytes.data()), *out = text.data();
  std::size_t in_left = bytes.size(), out_left = text.size();
  while (iconv(converter, &in, &in_left, &out, &out_left) == static_cast<std::size_t>(-1) && replacement) {
    *out++ = *replacement;
    ++in, --in_left, --out_left;
  }
  iconv_close(converter);
  text.resize(text.size() - out_left);
  return in_left ? std::nullopt : std::optional(std::move(text));
}

/// The name of the encoding if its units are wider than a byte. A byte-order mark decodes to an invisible character.
const char *wide_encoding(std::string_view bytes) {
  if (bytes.starts_with("\xFF\xFE\0\0"sv)) return "UTF-32LE";
  if (bytes.starts_with("\0\0\xFE\xFF"sv)) return "UTF-32BE";
  if (bytes.starts_with("\xFF\xFE")) return "UTF-16LE";
  if (bytes.starts_with("\xFE\xFF")) return "UTF-16BE";
  // Without a mark, the zero bytes of ASCII characters give UTF-16 away.
  const std::string_view head = bytes.substr(0, 4096);
  std::array<std::size_t, 2> zeros{};
  for (std::size_t i = 0; i < head.size(); ++i) zeros[i % 2] += head[i] == '\0';
  if (std::max(zeros[0], zeros[1]) <= head.size() / 8) return nullptr;
  return zeros[1] > zeros[0] ? "UTF-16LE" : "UTF-16BE";
}

std::size_t line_end_length(std::string_view text) {
  if (text[0] >= ' ' && text[0] <= '~') return 0;
  for (const std::string_view end : {"\r\r\n"sv, "\r\n"sv, "\n"sv, "\r"sv, "\u0085"sv, "\u2028"sv, "\u2029"sv})
    if (text.starts_with(end)) return end.size();
  return 0;
}

/// Each line is decoded by itself, since a file that went through two editors may mix encodings.
Line decode_line(std::string_view bytes, const std::string &file) {
  const bool ascii = std::all_of(bytes.begin(), bytes.end(), [](unsigned char c) { return c < 0x80; });
  if (ascii || to_utf8(bytes, "UTF-8")) return {std::string(bytes)};
  if (auto text = to_utf8(bytes, "CP1252", '?')) return {std::move(*text), true};
  throw InputError(file + " is in a code page that this system cannot decode: save it as UTF-8");
}

} // namespace

void require_readable(const std::string &path) {
  if (access(path.c_str(), R_OK) != 0) {
    const int error = errno;
    throw InputError(error == ENOENT ? path + " does not exist" : "cannot read " + path + ": " + std::strerror(error));
  }
  if (std::error_code unknown; std::filesystem::is_directory(path, unknown))
    throw InputError("cannot read " + path + ": it is a folder, and a file is wanted");
}

std::string read_bytes(const std::string &path, std::size_t limit) {
  require_readable(path);
  std::ifstream file(path, std::ios::binary);
  std::string bytes;
  for (std::array<char, 1 << 16> block{}; file;) {
    file.read(block.data(), block.size());
    bytes.append(block.data(), file.gcount());
    if (bytes.size() > limit)
      throw InputError(path + " is too large: at most " + std::to_string(limit >> 20) + " MiB are expected");
  }
  if (!file.eof()) throw InputError("cannot read " + path + ": " + std::strerror(errno));
  return bytes;
}

std::vector<Line> decode_lines(std::string_view bytes, const std::string &file) {
  std::optional<std::string> narrowed;
  if (const char *encoding = wide_encoding(bytes)) {
    narrowed = to_utf8(bytes, encoding);
    if (!narrowed) throw InputError(file + " is binary or damaged " + encoding + ", and text is wanted");
    bytes = *narrowed;
  }
  if (bytes.find('\0') != std::string_view::npos) throw InputError(file + " is binary, and text is wanted");
  if (bytes.starts_with("\uFEFF")) bytes.remove_prefix("\uFEFF"sv.size());
  if (bytes.ends_with('\x1A')) bytes.remove_suffix(1); // the end-of-file mark of DOS

  std::vector<Line> lines;
  while (!bytes.empty()) {
    std::size_t length = 0, end = 0;
    while (length < bytes.size() && (end = line_end_length(bytes.substr(length))) == 0) ++length;
    lines.push_back(decode_line(bytes.substr(0, length), file));
    bytes.remove_prefix(length + end);
  }
  return lines;
}

} // namespace exparareal
