#include "program/run/start.hpp"

#include "base/petsc/gather.hpp"
#include "base/support/format.hpp"
#include "program/process/failure.hpp"
#include "program/run/given_field.hpp"
#include "program/spectral/resample.hpp"

#include <span>

namespace exparareal {
namespace {

/// FNV-1a, which is the same on every platform and in every release.
std::string hash_of(const Field &field) {
  std::uint64_t hash = 0xcbf29ce484222325;
  for (const std::byte byte : std::as_bytes(std::span(field.values)))
    hash = (hash ^ std::to_integer<std::uint64_t>(byte)) * 0x100000001b3;
  return format("%016llx", static_cast<unsigned long long>(hash));
}

/// A mode that aliases onto a kept one is right at every grid point. So along the line of each axis through the largest
/// value, this compares the built-in start with its interpolant from as many points as there are modes. That has each
/// lost mode twice, since it aliases.
std::vector<double> losses_by_axis(const Field &field, const Model &model) {
  const auto by_size = [](double a, double b) { return std::abs(a) < std::abs(b); };
  const std::size_t peak = std::max_element(field.values.begin(), field.values.end(), by_size) - field.values.begin();
  const std::size_t point = peak / (field.shape.complex ? 2 : 1), row_length = model.axes[0].points;
  const auto line = [&](std::size_t a, PetscInt points) {
    std::array position{model.axes[0].coordinate(point % row_length), model.axes.back().coordinate(point / row_length)};
    Axis axis = model.axes[a];
    Field values{{{static_cast<std::size_t>(axis.points = points)}, false}, {}};
    for (PetscInt j = 0; j < points; ++j) {
      position[a] = axis.coordinate(j);
      values.values.push_back(model.problem->initial_value(position[0], position[1]));
    }
    return values;
  };
  std::vector<double> losses;
  for (std::size_t a = 0; a < model.axes.size(); ++a) {
    const Axis &axis = model.axes[a];
    const Field exact = line(a, fast_size(2 * axis.points + 1));
    losses.push_back(
        relative_error(resampled(line(a, axis.holds_modes ? axis.kept_modes() : axis.points), exact.shape.extents),
                       exact) /
        2);
  }
  return losses;
}

} // namespace

Start set_initial_state(const Config &config, Model &model, MPI_Comm time, std::vector<std::string> &notes) {
  Start start;
  Field given, field;
  on_root(PETSC_COMM_WORLD, [&] {
    if (config.initial.empty()) return static_cast<void>(field = model.problem->initial_field());
    given = read_initial(config, notes);
    start.hash = hash_of(given);
    field = projected(given, config.equation->field_shape(config.axes).extents);
    start.objection = model.problem->objection(field);
  });
  if (rank_in(time) == 0) {
    model.problem->to_state(field, model.state);
    if (!config.initial.empty()) {
      const Field kept = model.problem->to_field(model.state);
      start.losses.assign(config.axes.size(),
                          kept.values.empty() ? 0 : relative_error(resampled(kept, given.shape.extents), given));
    } else if (rank_in(PETSC_COMM_WORLD) == 0) {
      start.losses = losses_by_axis(field, model);
    }
  }
  broadcast(PETSC_COMM_WORLD, start.losses);
  broadcast_state(time, model.state);
  return start;
}

} // namespace exparareal
