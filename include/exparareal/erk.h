/* TSERK: exponential Runge-Kutta methods with a fixed step or, with -ts_adapt_type basic, an adaptive one. Setters are
   logically collective and do nothing on another type. */
#ifndef EXPARAREAL_ERK_H
#define EXPARAREAL_ERK_H

#include <exparareal/package.h>

/* -ts_erk_type: 1 to 4. The default is 4. */
EXPARAREAL_EXTERN PetscErrorCode TSERKSetOrder(TS ts, PetscInt order);
EXPARAREAL_EXTERN PetscErrorCode TSERKGetOrder(TS ts, PetscInt *order);

/* -ts_erk_repartition: the angle rho in [0, pi/2). The default is 0. */
EXPARAREAL_EXTERN PetscErrorCode TSERKSetRepartition(TS ts, PetscReal angle);
EXPARAREAL_EXTERN PetscErrorCode TSERKGetRepartition(TS ts, PetscReal *angle);

#endif
