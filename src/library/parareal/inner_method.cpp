#include "library/parareal/inner_method.hpp"

#include "base/petsc/vec.hpp"
#include "base/support/format.hpp"
#include "library/spectrum/radius.hpp"

#include <regex>
#include <sstream>

namespace exparareal {
namespace {

bool is_among(TS ts, std::initializer_list<const char *> types) {
  return std::any_of(types.begin(), types.end(), [&](const char *type) { return has_type(ts, type); });
}

/// Whether the IFunction has a mass matrix M other than the identity with some rows left out, for which M M w = M w.
/// arkimex and eimex then solve another equation.
bool has_mass_matrix(TS source) {
  if (!callbacks_of(source).ifunction || declaration_of(source).has_linear_part()) return false;
  Vec y = source->vec_sol;
  const Handle<Vec> rate = duplicate(y), base = duplicate(y), once = duplicate(y), twice = duplicate(y);
  const auto residual = [&](Vec at_rate, Vec result) {
    check(TSComputeIFunction(source, source->ptime, y, at_rate, result, PETSC_TRUE));
  };
  check(VecZeroEntries(rate));
  residual(rate, base);
  check(VecSetRandom(rate, nullptr));
  check(VecScale(rate, std::max(1.0, norm_of(base))));
  residual(rate, once);
  check(VecAXPY(once, -1, base));
  residual(once, twice);
  check(VecAXPBYPCZ(twice, -1, -1, 1, base, once));
  return norm_of(twice) > 1e-8 * norm_of(once);
}

} // namespace

const char *default_inner_type(TS source) {
  const auto &has = callbacks_of(source);
  if (declaration_of(source).has_linear_part()) return TSERK;
  if (has.ifunction && has.rhsfunction) return has_mass_matrix(source) ? TSROSW : TSARKIMEX;
  return has.ifunction || has.rhsjacobian ? TSBEULER : TSRK;
}

PetscReal explicit_radius(TS source) {
  const auto right_side = [&](Vec y, Vec result) { check(TSComputeRHSFunction(source, source->ptime, y, result)); };
  return spectral_radius(source, difference_quotients(right_side, source->vec_sol), 0.02).value_or(HUGE_VAL);
}

// arkimex has the order of the default rk, and damps what is stiff.
void make_implicit(TS source, TS inner, bool implicit) {
  check(TSSetType(inner, !implicit ? default_inner_type(source) : has_mass_matrix(source) ? TSBEULER : TSARKIMEX));
  if (has_type(inner, TSARKIMEX)) check(TSARKIMEXSetFullyImplicit(inner, implicit ? PETSC_TRUE : PETSC_FALSE));
  if (!implicit || callbacks_of(source).rhsjacobian) return;
  // Without a DM to colour, PETSc would form a dense Jacobian.
  constexpr PetscInt largest_dense = 1000;
  SNES solver = nullptr;
  check(TSGetSNES(inner, &solver));
  if (callbacks_of(source).ijacobian)
    check(SNESSetUseMatrixFree(solver, PETSC_TRUE, PETSC_FALSE));
  else if (has_type(dm_of(source), DMSHELL) && global_size(source->vec_sol) > largest_dense)
    check(SNESSetUseMatrixFree(solver, PETSC_FALSE, PETSC_TRUE));
}

void require_one_step_type(TS source, TS inner, const char *option) {
  const auto refuse = [&](const char *cause) {
    fail(comm_of(inner), PETSC_ERR_SUP,
         format("%s %s cannot be a propagator, since it %s: leave the default, or use a one-step type such as cn",
                option, as_object(inner)->type_name, cause));
  };
  if (is_among(inner, {TSBDF, TSIRK, TSGLLE, TSSUNDIALS, TSRADAU5})) refuse("steps from a state of its own");
  if (is_among(inner, {TSMIMEX, TSDISCGRAD, TSALPHA2, TSBASICSYMPLECTIC, TSMPRK}))
    refuse("solves another form of equation");
  if (has_type(inner, TSEIMEX) && !callbacks_of(source).ijacobian && !callbacks_of(source).rhsjacobian)
    refuse("solves another equation unless it has a Jacobian");
  const bool marked =
      source->equation_type >= TS_EQ_IMPLICIT && !callbacks_of(source).rhsfunction && has_type(inner, TSARKIMEX);
  if (is_among(inner, {TSARKIMEX, TSEIMEX}) && !marked && has_mass_matrix(source))
    refuse("would ignore the mass matrix");
  if (has_type(inner, TSPSEUDO)) refuse("seeks a steady state");
  if (has_type(inner, TSPARAREAL)) refuse("is Parareal itself");
  if (is_explicit_type(inner) && callbacks_of(source).ifunction && !declaration_of(source).has_linear_part())
    refuse("is explicit, and would ignore the IFunction");
}

bool is_known_type(TS inner) {
  return is_among(inner, {TSERK, TSEADAMS, TSSTRANG, TSEULER, TSRK, TSSSP, TSGLEE, TSBEULER, TSCN, TSTHETA, TSALPHA,
                          TSARKIMEX, TSROSW, TSEIMEX});
}

// The options of a preconditioner's parts are read only as it is set up, so a prefix for a while would not do.
void inherit_solver_options(TS outer, TS inner) {
  PetscOptions options = as_object(outer)->options;
  const std::string from = std::string("-") + (as_object(outer)->prefix ? as_object(outer)->prefix : "");
  static const std::regex of_solver(
      "(snes|ksp|pc|sub|mg|fieldsplit|redundant|npc|fas|mat_(fd|coloring|mffd|mumps|superlu))_\\w*");
  char *all = nullptr;
  check(PetscOptionsGetAll(options, &all));
  std::istringstream words(all);
  check(PetscFree(all));
  for (std::string name; words >> name;) {
    if (!name.starts_with(from) || !std::regex_match(name.substr(from.size()), of_solver)) continue;
    const std::string own = "-" + (as_object(inner)->prefix + name.substr(from.size()));
    const char *value = nullptr;
    PetscBool given = PETSC_FALSE, has_own = PETSC_FALSE;
    check(PetscOptionsFindPair(options, nullptr, name.c_str(), &value, &given));
    check(PetscOptionsHasName(options, nullptr, own.c_str(), &has_own));
    if (given && !has_own) check(PetscOptionsSetValue(options, own.c_str(), value));
  }
}

} // namespace exparareal
