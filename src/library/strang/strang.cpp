// TSSTRANG: half a step of y' = L y, a whole step of y' = N(t, y), and half a step of y' = L y, each exact.
// It is of second order, for one flow of N a step.
#include "library/strang/strang.hpp"

#include "base/petsc/comm.hpp"
#include "base/petsc/vec.hpp"
#include "base/support/buffer.hpp"
#include "library/runtime/runtime.hpp"
#include "library/semilinear/fixed_step.hpp"
#include "library/semilinear/splitting.hpp"

#include <optional>

namespace exparareal {
namespace {

class Strang {
public:
  Clock clock;

  explicit Strang(TS ts) : ts_(ts) {}

  void set_from_options(OptionItems) {}

  void set_up() {
    require_fixed_step(ts_);
    equation_.emplace(ts_);
    require_suitable_equation();
    previous_ = duplicate(ts_->vec_sol);
    shared_ = size_of(comm_of(ts_)) > 1;
    h_ = 0;
  }

  void reset() {
    equation_.reset();
    previous_.reset();
  }

  void view(PetscViewer viewer) const {
    print_line(viewer, "Strang splitting: L, N, L");
    if (equation_) print_line(viewer, "L: " + equation_->description());
  }

  StepOutcome advance(PetscReal t, PetscReal h) {
    if (equation_->refresh() || std::abs(h - h_) > step_slack(t, h)) {
      require_suitable_equation();
      half_step_ = half_step(h_ = h);
    }
    if (step(t, h, half_step_, ts_->vec_sol)) return StepOutcome::done;
    check(VecCopy(previous_, ts_->vec_sol));
    return StepOutcome::failed;
  }

  Vec previous() const { return previous_; }

  /// A shorter step from the same start.
  void interpolate(PetscReal t, Vec result) {
    const PetscReal start = ts_->ptime_prev;
    check(VecCopy(previous_, result));
    step(start, t - start, half_step(t - start), result);
  }

private:
  void require_suitable_equation() const {
    if (!equation_->declared().flow)
      fail(comm_of(ts_), PETSC_ERR_SUP,
           "-ts_type strang needs the exact flow of N (TSSemilinearSetFlow), which this equation lacks: use erk");
    if (!equation_->diagonal() || equation_->inferred())
      fail(comm_of(ts_), PETSC_ERR_SUP, "-ts_type strang needs a diagonal L, given by TSSemilinearSetDiagonal()");
  }

  Buffer<PetscScalar> half_step(PetscReal h) const {
    const ReadEntries linear(equation_->diagonal());
    Buffer<PetscScalar> factors(local_size(ts_->vec_sol));
    for (std::size_t i = 0; i < factors.size(); ++i) factors[i] = PetscExpScalar(h / 2 * linear[i]);
    return factors;
  }

  /// Advances y and keeps its old value. Returns whether the result is finite.
  [[gnu::flatten]] bool step(PetscReal t, PetscReal h, const Buffer<PetscScalar> &half_step, Vec y) {
    const std::size_t reals = reals_per_scalar * half_step.size();
    const PetscScalar *factors = half_step.data();
    {
      const UpdateEntries entries(y);
      const WriteEntries kept(previous_);
      simd::for_each_pack(reals, [factors, values = entries.data(), old = kept.data()](auto at) {
        const simd::Pack value = at.load(values);
        at.store(old, value);
        at.store(values, scalar_product(at.load(factors), value));
      });
    }
    equation_->declared().flow(ts_, t, h, y);
    const UpdateEntries entries(y);
    simd::FiniteCheck finite;
    simd::for_each_pack(reals, [&finite, factors, values = entries.data()](auto at) {
      const simd::Pack value = scalar_product(at.load(factors), at.load(values));
      at.store(values, value);
      finite.add(value);
    });
    return shared_ ? !on_any_rank(comm_of(ts_), !finite.passed()) : finite.passed();
  }

  TS ts_;
  std::optional<Splitting> equation_;
  Handle<Vec> previous_;
  Buffer<PetscScalar> half_step_; ///< exp(h L / 2)
  PetscReal h_ = 0;
  bool shared_ = false;
};

} // namespace

PetscErrorCode create_strang(TS ts) {
  return guard([&] { attach_fixed_step_method<Strang>(ts); });
}

} // namespace exparareal
