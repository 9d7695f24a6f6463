"""The cases of the survey: PETSc's TS tutorials, each with its options, a final time and a step."""

from typing import NamedTuple

ADR = "advection-diffusion-reaction"
PLEX = "-dm_plex_simplex 0 -dm_plex_box_faces 4,4"

# Tight runs of stock types, for the reference solutions.
TIGHT = "-ts_adapt_type basic -ts_max_reject -1 -ts_max_snes_failures -1"
DIRECT = "-ksp_type preonly -pc_type lu"
EXPLICIT = f"-ts_type rk -ts_rk_type 5dp -ts_rtol 1e-12 -ts_atol 1e-13 {TIGHT}"
IMPLICIT = (
    f"-ts_type bdf -ts_bdf_order 4 -ts_rtol 1e-11 -ts_atol 1e-12 -snes_rtol 1e-10 -snes_stol 1e-13 {DIRECT} {TIGHT}"
)
FIXED = f"-ts_type bdf -ts_bdf_order 4 -ts_adapt_type none -snes_rtol 1e-10 {DIRECT} -ts_dt"
IMEX = f"-ts_adapt_type none {DIRECT} -ts_dt"
OWN = ""  # where the program's own type and step are part of its equation, or no other type can solve it


class Case(NamedTuple):
    program: str
    options: str
    end: float
    step: float
    reference: str

    @property
    def name(self) -> str:
        return f"{self.program} {self.options.replace(PLEX, '').strip()}".strip()


CASES = [
    Case("ex2", "", 1, 0.008475, EXPLICIT),
    Case("ex3", "", 0.014, 0.00014, EXPLICIT),
    Case("ex3", "-use_ifunc", 0.014, 0.00014, IMPLICIT),
    Case("ex4", "", 0.014, 0.00014, EXPLICIT),
    Case("ex5", "", 0.014, 0.00014, EXPLICIT),
    Case("ex6", "", 0.014, 0.00014, EXPLICIT),
    Case("ex7", "", 0.02, 1e-4, EXPLICIT),
    Case("ex8", "-problem_type rober", 1, 0.001, IMPLICIT),
    Case("ex8", "-problem_type orego", 1, 0.001, IMPLICIT),
    Case("ex9", "-da_grid_x 100 -initial 1 -xmin -2 -xmax 5 -limit mc", 1, 0.01, EXPLICIT),
    Case("ex9", "-da_grid_x 100 -physics burgers -initial 1 -limit mc", 0.2, 0.002, EXPLICIT),
    Case(
        "ex10",
        "-da_grid_x 20 -rd_initial 1 -rd_discretization fd -rd_jacobian fd_coloring",
        0.1,
        0.001,
        "-ts_type beuler -ts_dt 1e-4",
    ),
    Case("ex12", "", 0.05, 1e-4, EXPLICIT),
    Case("ex13", "", 0.2, 0.01, EXPLICIT),
    Case("ex15", "-da_grid_x 20 -da_grid_y 20 -boundary 0", 0.1, 0.01, IMPLICIT),
    Case("ex15", "-da_grid_x 20 -da_grid_y 20 -boundary 1", 0.1, 0.01, IMPLICIT),
    Case("ex16", "", 0.5, 0.01, IMPLICIT),
    Case("ex17", "-da_grid_x 40", 0.1, 0.01, IMPLICIT),
    Case("ex19", "", 0.5, 0.001, IMPLICIT),
    Case("ex20", "", 0.5, 0.001, IMPLICIT),
    Case("ex20", "-implicitform 0", 0.5, 0.001, EXPLICIT),
    Case("ex21", "-snes_type vinewtonrsls", 0.1, 0.008475, OWN),
    Case("ex22", "-da_grid_x 200", 0.1, 0.0005, f"-ts_arkimex_type 4 {IMEX} 1e-5"),
    # Its own type, arkimex, multiplies the right-hand side by the mass matrix, and so solves another equation.
    Case("ex25", "-da_grid_x 20", 2, 0.05, f"{IMPLICIT} -snes_fd"),
    Case("ex26", "-da_grid_x 12 -da_grid_y 12 -lidvelocity 10 -grashof 100", 0.1, 0.005, f"{FIXED} 5e-5"),
    Case("ex31", "", 2, 0.01, EXPLICIT),
    Case("ex34", "", 1, 0.01, f"-ts_type rosw {IMEX} 1e-4"),
    Case("ex36", "", 0.01, 1e-4, f"{FIXED} 1e-6"),
    Case("ex40", "", 5, 0.1, "-ts_rtol 1e-10 -ts_atol 1e-10"),
    Case("ex43", "", 1, 0.01, OWN),
    Case("ex43", "-damping .1", 1, 0.01, OWN),
    Case("ex45", f"{PLEX} -sol_type quadratic_trig -temp_petscspace_degree 1", 0.5, 0.05, IMPLICIT),
    Case("ex45", f"{PLEX} -sol_type quadratic_linear -temp_petscspace_degree 1 -explicit", 0.05, 0.001, EXPLICIT),
    Case("ex47", f"{PLEX} -phi_petscspace_degree 1 -vel_petscspace_degree 1", 0.5, 0.05, IMPLICIT),
    Case("ex49", "", 0.01, 1e-5, IMPLICIT),
    Case("ex50", "", 0.01, 1e-4, EXPLICIT),
    Case("ex51", "", 1, 0.01, EXPLICIT),
    Case("ex74", "", 0.125, 0.0125, EXPLICIT),
    Case("ex74", "-physics_type advection", 1, 0.0125, EXPLICIT),
    Case(f"{ADR}/ex1", "", 1, 0.001, IMPLICIT),
    Case(f"{ADR}/ex2", "", 20000, 10, f"-ts_rtol 1e-9 -ts_atol 1e-3 {DIRECT} {TIGHT}"),
    Case(f"{ADR}/ex3", "", 0.1, 0.001, EXPLICIT),
    Case(f"{ADR}/ex4", "-da_refine 2", 0.1, 1e-4, IMPLICIT),
    Case(f"{ADR}/ex5", "", 20, 0.5, EXPLICIT),
    Case(f"{ADR}/ex6", "", 0.5, 0.01, OWN),
    Case("eimex/allen_cahn", "", 2, 0.025, f"-ts_type arkimex -ts_arkimex_type 5 {IMEX} 1e-3"),
    Case("eimex/ct_vdp_imex", "", 0.5, 0.001, f"-ts_type arkimex -ts_arkimex_type 4 {IMEX} 1e-5"),
    Case("phasefield/biharmonic", "-da_refine 2", 1e-5, 2e-8, EXPLICIT),
    Case("phasefield/biharmonic", "-da_refine 2 -kappa 1e-5 -cahn-hillard", 0.002, 1e-5, EXPLICIT),
    Case("phasefield/biharmonic2", "-da_refine 2", 1e-5, 1e-7, f"{FIXED} 2e-9"),
    Case("phasefield/heat", "-square_initial", 0.02, 0.01, EXPLICIT),
    Case("phasefield/heat", "-da_refine 2 -square_initial", 0.02, 1e-4, EXPLICIT),
    Case("phasefield/heat", "-da_refine 2 -kappa .001 -allen-cahn", 1, 0.01, EXPLICIT),
    Case("hamiltonian/ex1", "", 0.1, 1e-4, EXPLICIT),
    Case("power_grid/ex1", "", 1, 0.001, IMPLICIT),
    Case("power_grid/ex2", "", 0.9, 0.01, IMPLICIT),
    Case("multirate/ex1", "", 2, 0.01, EXPLICIT),
]
