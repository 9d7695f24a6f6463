#pragma once

#include "base/petsc/attached.hpp"
#include "base/petsc/vec.hpp"
#include "library/linear/owner.hpp"

#include <memory>

namespace exparareal {

/// A matrix-free Mat on Vecs like `model`, which keeps its action. Collective.
inline Handle<Mat> shell_of(Vec model, Action action) {
  const auto rows = static_cast<PetscInt>(local_size(model));
  Handle<Mat> shell;
  check(MatCreateShell(comm_of(model), rows, rows, PETSC_DETERMINE, PETSC_DETERMINE, nullptr, shell.out()));
  auto &kept = attached<Action>(shell.get(), "exparareal_action");
  kept = std::move(action);
  check(MatShellSetContext(shell, &kept));
  set_product(shell, [](Mat self, Vec x, Vec y) { return guard([&] { shell_context<Action>(self)(x, y); }); });
  return shell;
}

/// The Action of a Mat that outlives it.
inline Action action_of(Mat matrix) {
  return [matrix](Vec x, Vec result) { check(MatMult(matrix, x, result)); };
}

} // namespace exparareal
