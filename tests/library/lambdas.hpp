#pragma once

#include "library/linear_problems.hpp"

#include <functional>

namespace exparareal::testing {

/// A small real system on one rank, with no Jacobian.
struct Lambdas {
  using State = std::vector<double>;
  std::function<State(double t, const State &y)> rhs = nullptr;
  std::function<State(double t, const State &y, const State &rate)> implicit = nullptr;
  std::function<void(double t, Vec y)> monitor = nullptr;
  const char *own_type = TSBEULER;
  MPI_Comm time = MPI_COMM_SELF;
  Handle<TS> ts = {};

  /// From t = 0, with a first step of end / 50.
  State solve(const State &start, double end, const std::string &text) {
    const Options options(text);
    const Handle<Vec> y = create_vec(PETSC_COMM_SELF, static_cast<PetscInt>(start.size()));
    write(start, y);
    check(ExpararealInitializePackage());
    check(TSCreate(PETSC_COMM_SELF, ts.out()));
    const auto of_rhs = [](TS, PetscReal t, Vec u, Vec result, void *self) {
      return guard([&] { write(static_cast<Lambdas *>(self)->rhs(t, read(u)), result); });
    };
    const auto of_implicit = [](TS, PetscReal t, Vec u, Vec rate, Vec result, void *self) {
      return guard([&] { static_cast<Lambdas *>(self)->evaluate_implicit(t, read(u), rate, result); });
    };
    const auto of_monitor = [](TS, PetscInt, PetscReal t, Vec u, void *self) {
      return guard([&] { static_cast<Lambdas *>(self)->monitor(t, u); });
    };
    if (monitor) check(TSMonitorSet(ts, of_monitor, this, nullptr));
    if (rhs) check(TSSetRHSFunction(ts, nullptr, of_rhs, this));
    if (implicit) check(TSSetIFunction(ts, nullptr, of_implicit, this));
    check(TSSetType(ts, own_type));
    check(TSPararealSetTimeCommunicator(ts, time));
    check(TSSetMaxTime(ts, end));
    check(TSSetTimeStep(ts, end / 50));
    check(TSSetExactFinalTime(ts, TS_EXACTFINALTIME_MATCHSTEP));
    check(TSSetFromOptions(ts));
    check(TSSolve(ts, y));
    return read(y);
  }

private:
  /// With complex scalars, the mass matrix also acts on the imaginary part of the rate.
  void evaluate_implicit(double t, const State &y, Vec rate, Vec result) const {
    write(implicit(t, y, read(rate)), result);
#if defined(PETSC_USE_COMPLEX)
    State imaginary(y.size());
    const State at_rest = implicit(t, y, imaginary);
    const ReadEntries rates(rate);
    for (std::size_t i = 0; i < y.size(); ++i) imaginary[i] = PetscImaginaryPart(rates[i]);
    const State moving = implicit(t, y, imaginary);
    const UpdateEntries results(result);
    for (std::size_t i = 0; i < y.size(); ++i) results[i] += PETSC_i * (moving[i] - at_rest[i]);
#endif
  }
  static State read(Vec vec) {
    State values(local_size(vec));
    const ReadEntries entries(vec);
    for (std::size_t i = 0; i < values.size(); ++i) values[i] = PetscRealPart(entries[i]);
    return values;
  }
  static void write(const State &values, Vec vec) { std::copy(values.begin(), values.end(), WriteEntries(vec).data()); }
};

} // namespace exparareal::testing
