/* Exponential Runge-Kutta and Adams methods, Strang splitting and Parareal as PETSc TS types. */
#ifndef EXPARAREAL_H
#define EXPARAREAL_H

#include <exparareal/analysis.h>
#include <exparareal/eadams.h>
#include <exparareal/erk.h>
#include <exparareal/parareal.h>
#include <exparareal/semilinear.h>

#endif
