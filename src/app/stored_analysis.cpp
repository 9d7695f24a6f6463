#include "app/stored_analysis.hpp"

namespace exparareal {
namespace {

constexpr const char *analysis_group = "/analysis";

template <class Real, class Count>
void visit_attributes(TSPararealAnalysis &a, Real &&real, Count &&count) {
  real("c1", a.c1), real("c2", a.c2), real("c2_initial", a.c2_initial), real("c2_max", a.c2_max);
  real("r1_max", a.r1_max), real("outside", a.outside), real("amplification", a.amplification);
  real("projected_speedup", a.speedup), real("repartition", a.method.coarse_angle);
  count("slices", a.method.slices), count("fine_steps", a.method.fine_steps);
  count("coarse_steps", a.method.coarse_steps), count("coarse_order", a.method.coarse_order);
  count("convergent_modes", a.convergent_modes), count("iterations", a.iterations);
}

} // namespace

void write_analysis_attributes(Hdf5Writer &file, TSPararealAnalysis analysis) {
  visit_attributes(
      analysis, [&](const char *name, double value) { file.set_attribute(analysis_group, name, value); },
      [&](const char *name, std::int64_t value) { file.set_attribute(analysis_group, name, value); });
}

std::optional<TSPararealAnalysis> read_analysis_attributes(const Hdf5Reader &file) {
  if (!file.has(analysis_group)) return std::nullopt;
  TSPararealAnalysis analysis{};
  visit_attributes(
      analysis, [&](const char *name, PetscReal &value) { value = file.real_attribute(analysis_group, name); },
      [&](const char *name, PetscInt &value) {
        value = static_cast<PetscInt>(file.integer_attribute(analysis_group, name));
      });
  return analysis;
}

} // namespace exparareal
