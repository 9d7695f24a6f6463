// Symmetric splittings: L for a_1 h, N for b_1 h, L for a_2 h, and so on to a middle step of L, and back again.
#pragma once

#include <petscsys.h>

#include <algorithm>
#include <vector>

namespace exparareal {

class Composition {
public:
  /// 2, 4 or 6. `nystrom` chooses a more accurate one of order 6, which needs [N, [N, [N, L]]] = 0 for that order.
  explicit Composition(PetscInt order, bool nystrom = false);

  std::size_t flows() const { return nonlinear_.size(); }
  /// The different parts of a step that L takes.
  const std::vector<PetscReal> &linear_parts() const { return linear_; }
  /// Which of them comes before a flow; for flows(), after the last.
  std::size_t linear_before(std::size_t flow) const { return std::min(flow, flows() - flow); }
  PetscReal nonlinear_part(std::size_t flow) const { return nonlinear_[flow]; }

private:
  std::vector<PetscReal> linear_, nonlinear_;
};

} // namespace exparareal
