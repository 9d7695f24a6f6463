// Numbers as people write them in options.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>

namespace exparareal {

/// A finite real: decimals, powers and pi, in products and quotients (1e-3, 2^-16, 14/2^16, pi/128, 8pi).
/// Throws InputError, whose message quotes the text but names no option.
double parse_real(std::string_view text);

/// The same forms, where the value is a whole number (1e3, 2^16).
std::int64_t parse_integer(std::string_view text);

/// The shortest text that reads back as `value`.
std::string exact_text(double value);

/// With the dashes, spaces and signs of typeset text replaced by those of ASCII.
std::string untypeset(std::string_view text);

} // namespace exparareal
