#include "program/checkpoint/history.hpp"

#include "base/petsc/gather.hpp"
#include "program/process/failure.hpp"

#include <exparareal/eadams.h>

namespace exparareal {
namespace {

std::string vec_path(std::size_t index) { return "/history/vec/" + std::to_string(index); }

} // namespace

void save_history(const Simulation &simulation, std::optional<Hdf5Writer> &file) {
  PetscInt number_count = 0, vec_count = 0;
  const PetscReal *numbers = nullptr;
  const Vec *vecs = nullptr;
  check(TSEAdamsGetHistory(simulation.ts(), &number_count, &numbers, &vec_count, &vecs));
  on_root(PETSC_COMM_WORLD, [&] { file->write("/history/numbers", std::span(numbers, number_count)); });
  for (PetscInt i = 0; i < vec_count; ++i) {
    const std::vector<double> values = simulation.leads() ? gather_reals(vecs[i]) : std::vector<double>();
    on_root(PETSC_COMM_WORLD, [&] { file->write(vec_path(i), values); });
  }
}

void restore_history(const std::optional<CheckpointFile> &file, const Simulation &simulation) {
  Vec model = simulation.model->state;
  std::vector<double> numbers, values;
  std::size_t count = 0;
  on_root(PETSC_COMM_WORLD, [&] {
    numbers = file->data().read("/history/numbers").values;
    while (file->data().has(vec_path(count))) ++count;
  });
  broadcast(PETSC_COMM_WORLD, numbers), broadcast(PETSC_COMM_WORLD, count);
  std::vector<Handle<Vec>> owned(count);
  for (std::size_t i = 0; i < count; ++i) {
    on_root(PETSC_COMM_WORLD, [&] {
      values = file->data().read(vec_path(i)).values;
      if (values.size() != reals_per_scalar * global_size(model))
        throw InputError("-restart " + simulation.config.restart + " is corrupt: its history has the wrong size");
    });
    owned[i] = duplicate(model);
    if (simulation.leads()) scatter_reals(values, owned[i]);
    broadcast_state(simulation.time, owned[i]);
  }
  const std::vector<Vec> vecs(owned.begin(), owned.end());
  check(TSEAdamsSetHistory(simulation.ts(), static_cast<PetscInt>(numbers.size()), numbers.data(),
                           static_cast<PetscInt>(count), vecs.data()));
}

} // namespace exparareal
