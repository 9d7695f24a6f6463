#include "package.hpp"

#include "petsc/error.hpp"

#include <exparareal/package.h>
#include <slepcsys.h>

namespace exparareal {

LogEvents log_events;

namespace {

bool initialized = false;

PetscErrorCode finalize() {
  initialized = false;
  return success;
}

} // namespace

void initialize_slepc() {
  if (SlepcInitializeCalled) return;
  check(SlepcInitializeNoArguments());
  check(PetscRegisterFinalize([] { return SlepcInitializeCalled = PETSC_FALSE, success; }));
}

} // namespace exparareal

using namespace exparareal;

PetscErrorCode ExpararealInitializePackage() {
  if (std::exchange(initialized, true)) return success;
  return guard([] {
    check(TSRegister(TSERK, create_erk));
    check(TSRegister(TSSTRANG, create_strang));
    check(TSRegister(TSPARAREAL, create_parareal));
    check(PetscLogEventRegister("ERKCoefficients", TS_CLASSID, &log_events.coefficients));
    check(PetscLogEventRegister("ERKStage", TS_CLASSID, &log_events.stage));
    check(PetscLogEventRegister("PararealFine", TS_CLASSID, &log_events.fine));
    check(PetscLogEventRegister("PararealCoarse", TS_CLASSID, &log_events.coarse));
    check(PetscLogEventRegister("PararealWait", TS_CLASSID, &log_events.wait));
    check(PetscLogEventRegister("PararealChoose", TS_CLASSID, &log_events.choose));
    check(PetscRegisterFinalize(finalize));
  });
}

/// What -dll_append calls.
EXPARAREAL_EXTERN PetscErrorCode PetscDLLibraryRegister_exparareal() { return ExpararealInitializePackage(); }
