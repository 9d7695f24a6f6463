#pragma once

#include "program/io/field.hpp"

#include <string>

namespace exparareal {

/// A finite field of exactly the expected shape, from text or HDF5. `source` is FILE or FILE:/dataset, and the dataset
/// is /solution unless named. docs/input.md lists the forms. Throws InputError.
Field read_field(const std::string &source, const FieldShape &expected);

} // namespace exparareal
