#pragma once

#include "library/inference/residual.hpp"

#include <optional>

namespace exparareal {

/// The derivative of a function by differences, with one evaluation for each set of columns that share no row. The
/// entries are looked for where the DM has them, where the program's matrix has them, and last column by column.
/// Collective.
class Coloring {
public:
  struct Request {
    Action function;
    Vec point;
    PetscReal relative_step, least_entry; ///< an entry moves by the first, times at least the second
    /// How far a matrix is from the derivative, in units of what is good enough.
    std::function<PetscReal(Mat)> mismatch;
  };

  explicit Coloring(const Residual &residual) : residual_(residual) {}

  /// Null if there is no way to know the entries.
  Handle<Mat> differentiate(const Request &request, PetscReal t, Vec y);

private:
  struct Pattern {
    Handle<Mat> matrix;
    Handle<MatFDColoring> colors;
  };
  static Pattern colored(Handle<Mat> matrix);
  static Handle<Mat> fill(const Pattern &pattern, const Request &request);

  const Residual &residual_;
  std::optional<Pattern> pattern_;
};

} // namespace exparareal
