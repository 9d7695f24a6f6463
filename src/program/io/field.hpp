#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <vector>

namespace exparareal {

/// The extents of a field, slowest first ({nx}, {ny, nx} or {nv, nx}), and whether its values are complex.
struct FieldShape {
  std::vector<std::size_t> extents;
  bool complex = false;

  std::size_t points() const {
    std::size_t count = 1;
    for (const std::size_t extent : extents) count *= extent;
    return count;
  }
  std::size_t doubles() const { return points() * (complex ? 2 : 1); }
  bool operator==(const FieldShape &) const = default;
};

/// Values on a grid in physical space, row by row; complex ones as (re, im) pairs.
struct Field {
  FieldShape shape;
  std::vector<double> values;
};

/// max|u - reference| / max|reference|, for fields of one shape; 0 for equal ones.
inline double relative_error(const Field &u, const Field &reference) {
  const std::vector<double> &a = u.values, &b = reference.values;
  const bool complex = reference.shape.complex;
  double difference = 0, size = 0;
  for (std::size_t j = 0; j < b.size(); j += complex ? 2 : 1) {
    difference = std::max(difference, complex ? std::hypot(a[j] - b[j], a[j + 1] - b[j + 1]) : std::abs(a[j] - b[j]));
    size = std::max(size, complex ? std::hypot(b[j], b[j + 1]) : std::abs(b[j]));
  }
  return difference == 0 ? 0 : difference / size;
}

} // namespace exparareal
