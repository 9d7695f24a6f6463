#include "program/run/start.hpp"

#include "base/petsc/gather.hpp"
#include "base/support/format.hpp"
#include "program/io/read_field.hpp"
#include "program/process/failure.hpp"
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

/// A mode that aliases onto a kept one is right at every grid point, so this looks between them, along the line of each
/// axis through the largest value.
double loss_between_points(const Field &kept, const Model &model) {
  const std::size_t parts = kept.shape.complex ? 2 : 1, row_length = model.axes[0].points;
  const auto by_size = [](double a, double b) { return std::abs(a) < std::abs(b); };
  const auto peak = std::max_element(kept.values.begin(), kept.values.end(), by_size);
  const std::size_t point = (peak - kept.values.begin()) / parts;
  const std::array<std::size_t, 2> index{point % row_length, point / row_length}, strides{1, row_length};

  double loss = 0;
  for (std::size_t a = 0; a < model.axes.size(); ++a) {
    Field line{{{static_cast<std::size_t>(model.axes[a].points)}, false}, {}};
    for (std::size_t j = 0; j < line.shape.points(); ++j)
      line.values.push_back(kept.values[parts * (point + (j - index[a]) * strides[a])]);
    Axis finer = model.axes[a];
    finer.points = fast_size(2 * finer.points + 1);
    line = resampled(line, {static_cast<std::size_t>(finer.points)});
    std::array position{model.axes[0].coordinate(index[0]), model.axes.back().coordinate(index[1])};
    for (PetscInt j = 0; j < finer.points; ++j) {
      position[a] = finer.coordinate(j);
      loss = std::max(loss, std::abs(line.values[j] - model.problem->initial_value(position[0], position[1])));
    }
  }
  return *peak == 0 ? 0 : loss / std::abs(*peak);
}

} // namespace

Start set_initial_state(const Config &config, Model &model, MPI_Comm time) {
  Start start;
  Field field;
  on_root(PETSC_COMM_WORLD, [&] {
    if (config.initial.empty()) return static_cast<void>(field = model.problem->initial_field());
    field = read_field(config.initial, config.equation->field_shape(config.data_axes));
    start.hash = hash_of(field);
    field = resampled(std::move(field), config.equation->field_shape(config.axes).extents);
    start.objection = model.problem->objection(field);
  });
  if (rank_in(time) == 0) {
    model.problem->to_state(field, model.state);
    const Field kept = model.problem->to_field(model.state);
    if (rank_in(PETSC_COMM_WORLD) == 0)
      start.loss = std::max(config.initial.empty() ? loss_between_points(kept, model) : 0, relative_error(kept, field));
  }
  broadcast_state(time, model.state);
  return start;
}

} // namespace exparareal
