// What the library registers with PETSc.
#pragma once

#include "petsc/error.hpp"

#include <petscts.h>

#include <utility>

namespace exparareal {

PetscErrorCode create_erk(TS ts);
PetscErrorCode create_strang(TS ts);
PetscErrorCode create_parareal(TS ts);

/// A host program need not know that SLEPc is in use, so whatever creates a SLEPc object calls this first.
void initialize_slepc();

struct LogEvents {
  PetscLogEvent coefficients, stage, fine, coarse, wait, choose;
};
extern LogEvents log_events;

/// Logs a scope as an event of -log_view.
class Logged {
public:
  explicit Logged(PetscLogEvent event) : event_(event) {
    check(static_cast<PetscErrorCode>(PetscLogEventBegin(event_, 0, 0, 0, 0)));
  }
  Logged(const Logged &) = delete;
  Logged &operator=(const Logged &) = delete;
  ~Logged() { (void)PetscLogEventEnd(event_, 0, 0, 0, 0); }

private:
  PetscLogEvent event_;
};

} // namespace exparareal
