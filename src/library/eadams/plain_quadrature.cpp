// For L = 0 the gamma-functions are numbers, and the method is Adams's own.
#include "library/eadams/quadrature.hpp"
#include "library/phi/phi.hpp"

#include <optional>

namespace exparareal {
namespace {

using simd::Pack;

constexpr Weights gamma_at_zero = [] {
  Weights values{};
  for (int j = 0; j < max_adams_order; ++j)
    for (int m = 0; m <= j; ++m) values[j] += gamma_from_phi[j][m] * inverse_factorials[m + 1];
  return values;
}();

/// The entries of some Vecs.
struct Terms {
  Terms(const Vec *vecs, std::size_t size) : count(size) {
    for (std::size_t i = 0; i < count; ++i) data[i] = entries[i].emplace(vecs[i]).data();
  }
  std::size_t count;
  std::array<std::optional<ReadEntries>, max_adams_order> entries;
  std::array<const PetscScalar *, max_adams_order> data{};
};

class PlainQuadrature final : public Quadrature {
public:
  void prepare(const Splitting &, int, PetscReal) override {}
  void add_damping(Vec, Vec) override {}

  [[gnu::flatten]] void predict(PetscReal h, const Predictor &predictor, Vec y, const Vec *slopes, Vec result,
                                Vec extrapolated) override {
    const WeightMatrix b = predictor.all_weights();
    Weights integral{}, at_one{};
    for (int j = 0; j < predictor.count; ++j)
      for (int i = 0; i < predictor.count; ++i) integral[i] += h * gamma_at_zero[j] * b[j][i], at_one[i] += b[j][i];
    if (y != result) check(VecCopy(y, result));
    const Terms terms(slopes, predictor.count);
    const UpdateEntries state(result);
    const WriteEntries slope(extrapolated);
    simd::for_each_pack(local_reals(y), [&](auto at) {
      Pack increment{}, value{};
      for (std::size_t i = 0; i < terms.count; ++i) {
        const Pack term = at.load(terms.data[i]);
        increment += integral[i] * term, value += at_one[i] * term;
      }
      at.store(state.data(), at.load(state.data()) + increment);
      at.store(slope.data(), value);
    });
  }

  [[gnu::flatten]] StepTally correct(PetscReal h, const Corrector &corrector, const CorrectionVectors &vectors,
                                     TallyRule rule) override {
    double weight = 0;
    for (int j = 0; j <= corrector.last; ++j) weight += h * gamma_at_zero[j] * corrector.weights[j];
    const ReadEntries predicted(vectors.predicted), slope(vectors.slope);
    const UpdateEntries extrapolated(vectors.extrapolated), solution(vectors.solution);
    RunningTally<false> of_correction(rule.weights), of_solution(nullptr);
    simd::for_each_pack(local_reals(vectors.solution), [&](auto at) {
      const Pack correction = weight * (at.load(slope.data()) - at.load(extrapolated.data())),
                 corrected = at.load(predicted.data()) + correction;
      at.store(extrapolated.data(), at.load(solution.data()));
      at.store(solution.data(), corrected);
      of_correction.add(at, correction), of_solution.add(at, corrected);
    });
    return {of_correction.total(), of_solution.total()};
  }

  [[gnu::flatten]] Tally measure(PetscReal h, int j, std::span<const double> weights, const Vec *vecs,
                                 TallyRule rule) override {
    const Terms terms(vecs, weights.size());
    RunningTally<false> tally(rule.weights);
    simd::for_each_pack(local_reals(vecs[0]), [&](auto at) {
      Pack sum{};
      for (std::size_t i = 0; i < terms.count; ++i) sum += weights[i] * at.load(terms.data[i]);
      tally.add(at, h * gamma_at_zero[j] * sum);
    });
    return tally.total();
  }

  void view(PetscViewer) const override {}
};

} // namespace

std::unique_ptr<Quadrature> create_plain_quadrature() { return std::make_unique<PlainQuadrature>(); }

} // namespace exparareal
