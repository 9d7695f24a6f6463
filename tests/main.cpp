#define CATCH_CONFIG_RUNNER
#include <catch2/catch.hpp>

#include <slepcsys.h>

int main(int argc, char **argv) {
  PetscCall(SlepcInitializeNoArguments());
  PetscCall(PetscPopSignalHandler());
  const int failures = Catch::Session().run(argc, argv);
  // A rank that left a case early would leave the others waiting for it.
  if (failures) MPI_Abort(PETSC_COMM_WORLD, 1);
  PetscCall(SlepcFinalize());
  return 0;
}
