#include "base/support/format.hpp"

#include <algorithm>
#include <cstdarg>
#include <cstdio>

namespace exparareal {

std::string format(const char *pattern, ...) {
  std::va_list measured, written;
  va_start(measured, pattern);
  va_copy(written, measured);
  std::string text(std::max(0, std::vsnprintf(nullptr, 0, pattern, measured)), '\0');
  std::vsnprintf(text.data(), text.size() + 1, pattern, written);
  va_end(written);
  va_end(measured);
  return text;
}

} // namespace exparareal
