// The characters that word processors and PDFs put in place of ASCII ones.
#pragma once

#include <string>
#include <string_view>

namespace exparareal {

struct Glyph {
  std::string_view bytes; ///< as written
  /// What it stands for: " " for any space, "-" for any dash, a straight quote for a curly one, letters for a ligature,
  /// "" if it is invisible, and otherwise `bytes`.
  std::string_view plain;
};

/// The start of UTF-8 text. Both parts are empty if the text is.
Glyph first_glyph(std::string_view text);

/// The text with each glyph made plain.
std::string to_plain(std::string_view text);

/// Of ASCII letters only, whatever the locale.
std::string lower_case(std::string_view text);

/// Without any of `characters` at either end.
std::string_view trim(std::string_view text, std::string_view characters = " ");

/// In quotes and fit for a message: short, and on one line.
std::string excerpt(std::string_view text);

} // namespace exparareal
