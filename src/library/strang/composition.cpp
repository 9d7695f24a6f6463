#include "library/strang/composition.hpp"

#include <numeric>

namespace exparareal {

// Orders 4 and 6 are S6 and S10 of Blanes and Moan, J. Comput. Appl. Math. 142 (2002) 313-330, which assume nothing
// about L and N. The Nystrom method is their SRKN11b, which starts with N. The middle parts make each sum 1.
Composition::Composition(PetscInt order, bool nystrom) {
  if (order == 2) {
    linear_ = {0.5}, nonlinear_ = {1};
    return;
  }
  if (order == 4) {
    linear_ = {0.0792036964311957, 0.353172906049774, -0.0420650803577195};
    nonlinear_ = {0.209515106613362, -0.143851773179818};
  } else if (nystrom) {
    linear_ = {0, 0.123229775946271, 0.290553797799558, -0.127049212625417, -0.246331761062075, 0.357208872795928};
    nonlinear_ = {0.0414649985182624, 0.198128671918067, -0.0400061921041533, 0.0752539843015807, -0.0115113874206879};
  } else {
    linear_ = {0.0502627644003922, 0.413514300428344, 0.0450798897943977, -0.188054853819569, 0.541960678450780};
    nonlinear_ = {0.148816447901042, -0.132385865767784, 0.067307604692185, 0.432666402578175};
  }
  linear_.push_back(1 - 2 * std::accumulate(linear_.begin(), linear_.end(), 0.0));
  nonlinear_.push_back(0.5 - std::accumulate(nonlinear_.begin(), nonlinear_.end(), 0.0));
  const std::vector<PetscReal> first_half = nonlinear_;
  nonlinear_.insert(nonlinear_.end(), first_half.rbegin(), first_half.rend());
}

} // namespace exparareal
