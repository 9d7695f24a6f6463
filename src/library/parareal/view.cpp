#include "base/petsc/vec.hpp"
#include "base/support/format.hpp"
#include "library/parareal/solver.hpp"

namespace exparareal {
namespace {

void view_propagator(PetscViewer viewer, const char *name, const Propagator &propagator) {
  if (!propagator.ts()->setupcalled) return;
  print_line(viewer,
             format("%s propagator, on %" PetscInt_FMT " unknowns:", name, global_size(propagator.ts()->vec_sol)));
  check(PetscViewerASCIIPushTab(viewer));
  check(TSView(propagator.ts(), viewer));
  check(PetscViewerASCIIPopTab(viewer));
}

} // namespace

void Solver::view(PetscViewer viewer) const {
  const Settings &settings = context.settings;
  const Timeline &timeline = progress.plan.timeline;
  print_line(viewer, format("%d time ranks by %d space ranks", size_of(context.time), size_of(context.space())));
  if (timeline.all.count > 0) {
    print_line(viewer, format("slices=%" PetscInt_FMT ", windows=%" PetscInt_FMT, timeline.slices, timeline.windows));
    print_line(viewer, settings.adaptive
                           ? "F adapts its steps to the tolerances"
                           : format("fine steps=%" PetscInt_FMT " of %g, coarse steps=%" PetscInt_FMT "%s",
                                    timeline.fine_steps(), timeline.all.size, progress.plan.coarse_steps,
                                    settings.owns_coarse_steps() ? " (chosen)" : ""));
    print_line(viewer, format("%s after %" PetscInt_FMT " iterations", TSPararealConvergedReasons[reason],
                              progress.iterations()));
  }
  print_line(viewer, format("maximum iterations=%" PetscInt_FMT ", relative tolerance=%g in %s",
                            settings.max_iterations, settings.rtol, settings.norm ? "the user's norm" : "the 2-norm"));
  view_propagator(viewer, "fine", context.fine);
  view_propagator(viewer, "coarse", context.coarse);
}

} // namespace exparareal
