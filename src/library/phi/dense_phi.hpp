#pragma once

#include "library/linear/dense.hpp"

namespace exparareal {

/// phi_0(A) = exp(A) to phi_highest(A) of small matrices. It keeps its work space from call to call.
class DensePhi {
public:
  explicit DensePhi(int highest) : highest_(highest), phi_(std::max(highest, 1) + 1) {}

  /// Valid until the next call; not finite if A is not.
  const std::vector<Dense> &operator()(const Dense &A);

private:
  void sum_series();
  void double_argument(bool less_one);

  int highest_;
  std::vector<Dense> phi_;
  Dense scaled_, work_;
};

} // namespace exparareal
