#ifndef EXPARAREAL_PACKAGE_H
#define EXPARAREAL_PACKAGE_H

#include <petscts.h>

#ifdef __cplusplus
#define EXPARAREAL_EXTERN extern "C" __attribute__((visibility("default")))
#else
#define EXPARAREAL_EXTERN extern __attribute__((visibility("default")))
#endif

#define TSERK "erk"
#define TSEADAMS "eadams"
#define TSSTRANG "strang"
#define TSPARAREAL "parareal"

/* Registers the TS types. Call it after PetscInitialize(), or run with -dll_append libexparareal.so. */
EXPARAREAL_EXTERN PetscErrorCode ExpararealInitializePackage(void);

#endif
