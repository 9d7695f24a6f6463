// The ways to compute a sum of phi-products.
#pragma once

#include "library/phi/entry_scale.hpp"

#include <span>

namespace exparareal {

/// exp(A) y + sum_k phi_k(A) b_k for A = h times the generator: u(1) of u' = A u + sum_k b_k s^(k-1) / (k-1)!, u(0) =
/// y.
struct PhiSum {
  PetscReal h;
  Vec y;
  std::span<const Vec> columns; ///< b_k, from k = 1
  PetscReal step;               ///< of the TS, of which h may be a part
  PetscReal tolerance;          ///< relative to the result,
  PetscReal least_size;         ///< or to this, if it is larger
  bool has_waves;               ///< that shift-and-invert could take for decayed modes
  bool is_correction;           ///< to a state of the least size
  EntryScale *scale;            ///< of that state, or of y

  /// Relative to each entry. A method aims at this until it has done what would serve any data.
  PetscReal entry_tolerance() const { return 1e3 * tolerance; }
  /// For a result of this size. A correction may serve as an error estimate, which needs a few digits of its own.
  PetscReal allowed_error(PetscReal size) const {
    const PetscReal error = tolerance * std::max(size, least_size);
    return is_correction ? std::clamp(1e-3 * size, 1e-3 * error, error) : error;
  }
};

/// All calls are collective.
class PhiMethod {
public:
  virtual ~PhiMethod() = default;

  /// Before the first sum, and after each change of the generator, which must outlive its use.
  virtual void prepare(const Generator &generator) = 0;
  /// The result is none of the arguments. Returns false if it could not be confirmed.
  virtual bool apply(const PhiSum &sum, Vec result) = 0;
  virtual void view(PetscViewer viewer) const = 0;
};

/// The phi-functions of each dense block of the generator.
std::unique_ptr<PhiMethod> create_block_method(int highest);
using Blocks = std::vector<std::vector<PetscInt>>;
/// The local rows, in the smallest sets that are coupled to no others. None if a set has more than `most` rows, or
/// spans ranks.
std::optional<Blocks> find_blocks(const Generator &generator, std::size_t most);

/// The Taylor series, for h times the radius up to taylor_reach.
std::unique_ptr<PhiMethod> create_taylor_method();
inline constexpr PetscReal taylor_reach = 6;

/// The Chebyshev series, for a Hermitian generator with entries, and h times Gershgorin's bound up to chebyshev_growth.
std::unique_ptr<PhiMethod> create_chebyshev_method();
inline constexpr PetscReal chebyshev_growth = 3;

/// SLEPc's MFN. Up to sure_krylov_reach, its least work serves any data.
std::unique_ptr<PhiMethod> create_krylov_method(const Owner &owner, int highest);
inline constexpr PetscReal sure_krylov_reach = 80;

/// Arnoldi's method with (1 - pole L)^-1.
std::unique_ptr<PhiMethod> create_rational_method(const Owner &owner);

} // namespace exparareal
