#include "program/problems/model.hpp"

#include "base/petsc/comm.hpp"

#include <exparareal/exparareal.h>

namespace exparareal {
namespace {

Problem &problem_in(void *context) { return *static_cast<Model *>(context)->problem; }

PetscErrorCode right_side(TS, PetscReal, Vec y, Vec result, void *context) {
  return guard([&] {
    ++static_cast<Model *>(context)->evaluations;
    if (const auto &hook = static_cast<Model *>(context)->on_evaluation) hook();
    problem_in(context).nonlinear(y, result);
  });
}

PetscErrorCode jacobian_action(TS, PetscReal, Vec y, Vec direction, Vec result, void *context) {
  return guard([&] { problem_in(context).jacobian(y, direction, result); });
}

PetscErrorCode exact_flow(TS, PetscReal, PetscReal duration, Vec y, void *context) {
  return guard([&] { problem_in(context).flow(duration, y); });
}

PetscErrorCode physical_norm(TS, Vec y, PetscReal *norm, void *context) {
  return guard([&] { *norm = problem_in(context).max_norm(y); });
}

PetscErrorCode restriction(TS, Vec fine, Vec coarse, void *context) {
  return guard([&] { static_cast<Transfer *>(context)->restrict_to(fine, coarse); });
}

PetscErrorCode prolongation(TS, Vec coarse, Vec fine, void *context) {
  return guard([&] { static_cast<Transfer *>(context)->prolong_to(coarse, fine); });
}

Handle<Vec> diagonal_of(const Problem &problem) {
  Handle<Vec> diagonal = problem.create_state();
  problem.linear(diagonal);
  return diagonal;
}

} // namespace

Model::Model(const Equation &model_equation, const Discretization &setup)
    : equation(model_equation), axes(setup.axes), problem(equation.create(setup)), state(problem->create_state()),
      linear(diagonal_of(*problem)), ts(create_ts(state)) {}

void Model::set_paper_state() {
  problem->to_state(rank_in(comm_of(state.get())) == 0 ? problem->initial_field() : Field(), state);
}

Handle<TS> Model::create_ts(Vec solution) {
  Handle<TS> solver;
  check(TSCreate(comm_of(solution), solver.out()));
  check(TSSetSolution(solver, solution));
  check(TSSetRHSFunction(solver, nullptr, right_side, this));
  check(TSSemilinearSetDiagonal(solver, linear));
  check(TSSemilinearSetJacobianAction(solver, jacobian_action, this));
  if (equation.has_flow) check(TSSemilinearSetFlow(solver, exact_flow, this));
  check(TSSetType(solver, TSERK));
  return solver;
}

void Model::use_physical_norm(TS parareal) { check(TSPararealSetNorm(parareal, physical_norm, this)); }

void Model::add_coarse_space(TS parareal, Model &coarse, bool fixed) {
  Transfer *transfer = transfers_.emplace_back(problem->transfer_to(*coarse.problem)).get();
  check((fixed ? TSPararealSetCoarseSpace : TSPararealOfferCoarseSpace)(parareal, coarse.ts, restriction, prolongation,
                                                                        transfer));
}

} // namespace exparareal
