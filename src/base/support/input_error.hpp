#pragma once

#include <stdexcept>

namespace exparareal {

/// A fault that the user can mend. The message is one line: what was found, where, and what is wanted.
class InputError : public std::runtime_error {
public:
  using std::runtime_error::runtime_error;
};

} // namespace exparareal
