/* The equation y' = L y + N(t, y). N is the function given to TSSetRHSFunction(). These calls are collective and
   work on a TS of any type. */
#ifndef EXPARAREAL_SEMILINEAR_H
#define EXPARAREAL_SEMILINEAR_H

#include <exparareal/package.h>

/* Either call states L, and installs the matching IFunction and IJacobian. The TS keeps a reference to the argument
   and notices when its entries change. */
EXPARAREAL_EXTERN PetscErrorCode TSSemilinearSetDiagonal(TS ts, Vec diagonal);
EXPARAREAL_EXTERN PetscErrorCode TSSemilinearSetMatrix(TS ts, Mat L);

/* Repartitioning by rho moves tan(rho) D y from L to N. D should be positive semidefinite and close to |Im L|, which
   is the default where L is diagonal. */
EXPARAREAL_EXTERN PetscErrorCode TSSemilinearSetDamping(TS ts, Mat D);

/* Optional: result = dN/dy(t, y) direction, in place of differences. It need be linear over the reals only. */
typedef PetscErrorCode TSSemilinearJacobianFn(TS ts, PetscReal t, Vec y, Vec direction, Vec result, void *ctx);
EXPARAREAL_EXTERN PetscErrorCode TSSemilinearSetJacobianAction(TS ts, TSSemilinearJacobianFn *action, void *ctx);

/* For TSSTRANG: advances y' = N(t, y) exactly from t to t + h, in place. */
typedef PetscErrorCode TSSemilinearFlowFn(TS ts, PetscReal t, PetscReal h, Vec y, void *ctx);
EXPARAREAL_EXTERN PetscErrorCode TSSemilinearSetFlow(TS ts, TSSemilinearFlowFn *flow, void *ctx);

/* -ts_strang_order: 2, the default; 4, for 6 flows a step; or 6, for 10. Above 2, some flows have h < 0, and L must not
   damp. The setter is logically collective and does nothing on another type. */
EXPARAREAL_EXTERN PetscErrorCode TSStrangSetOrder(TS ts, PetscInt order);
EXPARAREAL_EXTERN PetscErrorCode TSStrangGetOrder(TS ts, PetscInt *order);

/* -ts_strang_nystrom, for order 6: a more accurate method with 12 flows a step. It has that order if
   [N, [N, [N, L]]] = 0, as in Schroedinger's equation, and order 4 otherwise. The default is false. */
EXPARAREAL_EXTERN PetscErrorCode TSStrangSetNystrom(TS ts, PetscBool nystrom);
EXPARAREAL_EXTERN PetscErrorCode TSStrangGetNystrom(TS ts, PetscBool *nystrom);

#endif
