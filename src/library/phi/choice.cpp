#include "library/phi/choice.hpp"

#include "base/support/format.hpp"

#include <algorithm>

namespace exparareal {
namespace {

/// h times the radius, up to which the series costs less than the solves and their factorisation. With a mass matrix
/// each term is a solve too.
constexpr PetscReal mild = 30, mild_with_mass = 4;
/// h times the frequency that one piece of shift-and-invert resolves, and h times the radius for one of MFN, and of
/// the Chebyshev series.
constexpr PetscReal rational_turn = 5, krylov_reach = 400, chebyshev_reach = 1e8;
/// More pieces than these would take hours.
constexpr PetscReal most_pieces = 2e5;

PetscReal pieces_of(PetscReal whole, PetscReal each) { return std::max(1.0, std::ceil(whole / each)); }

// The costs of a sum, in entries of a product with L. They are fitted to grids in two and three dimensions, where the
// band is about the size of the largest separator.

PetscReal cost_of_rational(const Rows &rows, PetscReal uses) {
  const PetscReal n = rows.count, separator = std::min(rows.band, 1.5 * std::pow(n, 2.0 / 3));
  return (27 * n * separator + 3.3 * std::pow(separator, 3)) / uses + 20 * (50 * n + 7.5 * separator * separator);
}

PetscReal cost_of_chebyshev(const Rows &rows, PetscReal reach, PetscReal pieces) {
  return pieces * (10 + std::sqrt(30 * reach / pieces)) * (rows.entries + 2 * rows.count);
}

PetscReal cost_of_krylov(const Rows &rows, PetscReal pieces) { return pieces * 150 * (rows.entries + 50 * rows.count); }

} // namespace

void PhiSettings::read_options(TS ts, const OptionReader &read, const std::string &name) {
  const std::string type_option = "-" + name + "_phi_type", tolerance_option = "-" + name + "_phi_rtol";
  const OptionName type_name{type_option.c_str(),
                             "For a general L: auto, blocks, taylor, chebyshev, krylov or rational", ""};
  if (const auto text = read.text(type_name, type ? phi_type_names[static_cast<int>(*type)] : "auto")) {
    const auto found = std::find(phi_type_names.begin(), phi_type_names.end(), *text);
    if (found == phi_type_names.end() && *text != "auto")
      fail(comm_of(ts), PETSC_ERR_ARG_UNKNOWN_TYPE,
           format("%s must be auto, blocks, taylor, chebyshev, krylov or rational, not %s", type_name.name,
                  text->c_str()));
    type = *text == "auto" ? std::nullopt : std::optional(static_cast<PhiType>(found - phi_type_names.begin()));
  } else {
    // An option for one method asks for that method.
    for (const char *option : {"type", "ncv", "tol", "max_it", "monitor", "view", "converged_reason"})
      if (has_option(ts, ("-" + name + "_mfn_" + option).c_str())) type = PhiType::krylov;
  }
  if (const auto value =
          read.real({tolerance_option.c_str(), "The relative error of a phi-product", ""}, exact_text(tolerance))) {
    if (!(*value >= 1e-14 && *value <= 1e-3))
      fail(comm_of(ts), PETSC_ERR_ARG_OUTOFRANGE,
           format("%s must lie in [1e-14, 1e-3], not %g", tolerance_option.c_str(), *value));
    tolerance = *value;
  }
}

std::vector<Attempt> plan_attempts(const Generator &generator, std::optional<PhiType> given, PetscReal largest_block,
                                   PetscReal h, PetscReal uses) {
  const bool tiny = largest_block <= (global_size(generator.ts->vec_sol) <= 16 ? 16 : 8);
  if (given == PhiType::blocks && !std::isfinite(largest_block))
    fail(comm_of(generator.ts), PETSC_ERR_ARG_INCOMP,
         format("The phi-type blocks needs an L that falls into blocks of at most %zu rows, each on one rank",
                most_block_rows));
  if (given == PhiType::blocks || (!given && tiny)) return {{PhiType::blocks, 1}};

  std::vector<Attempt> attempts;
  const auto add = [&](PhiType type, PetscReal pieces, bool has_waves = false) {
    if (pieces <= most_pieces) attempts.push_back({type, pieces, has_waves});
  };
  // The norm is a bound, so the series cannot fail, and no estimate is needed.
  if (given.value_or(PhiType::taylor) == PhiType::taylor && h * generator.norm() <= mild)
    return {{PhiType::taylor, pieces_of(h * generator.norm(), taylor_reach)}};

  const PetscReal reach = h * generator.extent().radius, turn = h * generator.extent().frequency;
  const bool all_waves = turn > rational_turn && turn > reach / 100;
  if (!given && all_waves && reach > mild && global_size(generator.ts->vec_sol) <= std::ptrdiff_t{most_block_rows} &&
      std::isfinite(largest_block))
    return {{PhiType::blocks, 1}};
  const bool stiff = reach > (generator.mass() ? mild_with_mass : mild);
  const auto krylov_pieces = [&](PetscReal each) { return std::max(pieces_of(reach, each), pieces_of(turn, 60)); };
  const auto add_krylov = [&] {
    for (const PetscReal each : {krylov_reach, sure_krylov_reach}) add(PhiType::krylov, krylov_pieces(each));
  };
  // A factorisation may cost more than many products, above all in three dimensions.
  constexpr PetscInt large = 5000;
  const bool may_avoid_solves = !given && stiff && !all_waves && generator.entries() && !generator.mass() &&
                                global_size(generator.ts->vec_sol) > large;
  if (given == PhiType::chebyshev && !generator.is_hermitian())
    fail(comm_of(generator.ts), PETSC_ERR_ARG_INCOMP,
         "The phi-type chebyshev needs a Hermitian L with entries, and no mass matrix");
  if (given == PhiType::chebyshev || may_avoid_solves) {
    const Rows &rows = generator.rows();
    const PetscReal pieces = pieces_of(h * rows.highest, chebyshev_growth), to_beat = cost_of_rational(rows, uses);
    if (given || (generator.is_hermitian() && cost_of_chebyshev(rows, reach, pieces) < to_beat))
      add(PhiType::chebyshev, std::max(pieces, pieces_of(reach, chebyshev_reach)));
    else if (cost_of_krylov(rows, krylov_pieces(krylov_reach)) < to_beat)
      add_krylov();
  }
  if (given == PhiType::rational || (!given && stiff && generator.entries())) {
    // Fast waves are resolved in few pieces only if the state has next to none of them.
    for (PetscReal pieces = 1; all_waves && pieces <= 64 && 100 * pieces < turn; pieces *= 4)
      add(PhiType::rational, pieces, true);
    if (!all_waves || given)
      for (const PetscReal more : {1, 4, 16}) add(PhiType::rational, more * pieces_of(turn, rational_turn));
  }
  if (given == PhiType::krylov || (!given && stiff && !generator.entries() && !all_waves)) add_krylov();
  // Where a better method has failed on a very stiff L, the series would only put the error off.
  if (given == PhiType::taylor || (!given && (all_waves || reach < 1e4)))
    for (const PetscReal more : {1, 4}) add(PhiType::taylor, more * pieces_of(reach, taylor_reach));
  return attempts;
}

} // namespace exparareal
