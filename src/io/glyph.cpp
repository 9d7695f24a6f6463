#include "io/glyph.hpp"

#include <algorithm>

namespace exparareal {
namespace {

struct Lookalikes {
  std::string_view characters, plain;
};

// NOLINTBEGIN(misc-misleading-bidirectional)
constexpr Lookalikes lookalikes[] = {
    {"\u00A0\u1680\u2000\u2001\u2002\u2003\u2004\u2005\u2006\u2007\u2008\u2009\u200A\u202F\u205F\u3000", " "},
    {"\u00AD\u200B\u200C\u200D\u200E\u200F\u202A\u202C\u202B\u202C\u2060\uFEFF", ""},
    {"\u2010\u2011\u2012\u2013\u2014\u2015\u2212\uFE58\uFE63\uFF0D", "-"},
    {"\u201C\u201D\u201E\u201F\u00AB\u00BB", "\""},
    {"\u2018\u2019\u201A\u201B", "'"},
    {"\uFB00", "ff"},
    {"\uFB01", "fi"},
    {"\uFB02", "fl"}};
// NOLINTEND(misc-misleading-bidirectional)

bool continues_character(char byte) { return (byte & 0xC0) == 0x80; }

} // namespace

Glyph first_glyph(std::string_view text) {
  if (text.empty()) return {};
  const auto lead = static_cast<unsigned char>(text[0]);
  if (lead >= '\t' && lead <= '\r') return {text.substr(0, 1), " "};
  // No byte of a UTF-8 character can start another, so a search for a whole one never matches across two.
  const std::size_t length = lead >= 0xE0 ? 3 : 2;
  if (lead >= 0xC0 && text.size() >= length)
    for (const auto &[characters, plain] : lookalikes)
      if (characters.find(text.substr(0, length)) != std::string_view::npos) return {text.substr(0, length), plain};
  return {text.substr(0, 1), text.substr(0, 1)};
}

std::string to_plain(std::string_view text) {
  std::string plain;
  plain.reserve(text.size());
  while (!text.empty()) {
    const auto ordinary = std::find_if(text.begin(), text.end(), [](char c) { return c < ' ' || c > '~'; });
    plain.append(text.begin(), ordinary);
    text.remove_prefix(ordinary - text.begin());
    const Glyph glyph = first_glyph(text);
    plain += glyph.plain;
    text.remove_prefix(glyph.bytes.size());
  }
  return plain;
}

std::string lower_case(std::string_view text) {
  std::string lower(text);
  for (char &c : lower)
    if (c >= 'A' && c <= 'Z') c = static_cast<char>(c - 'A' + 'a');
  return lower;
}

std::string_view trim(std::string_view text, std::string_view characters) {
  text = text.substr(0, text.find_last_not_of(characters) + 1);
  return text.substr(std::min(text.find_first_not_of(characters), text.size()));
}

std::string excerpt(std::string_view text) {
  std::size_t length = std::min<std::size_t>(text.size(), 40);
  while (length > 0 && length < text.size() && continues_character(text[length])) --length;
  std::string shown = "\"";
  for (const char c : text.substr(0, length)) shown += static_cast<unsigned char>(c) < ' ' ? '?' : c;
  return shown + (length < text.size() ? "...\"" : "\"");
}

} // namespace exparareal
