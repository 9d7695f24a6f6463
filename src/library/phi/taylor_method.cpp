// The Taylor series of u: term j is (A term_(j-1) + b_j / (j-1)!) / j. It needs no basis and no inner products.
#include "base/support/format.hpp"
#include "library/phi/method.hpp"
#include "library/phi/phi.hpp"

namespace exparareal {
namespace {

class TaylorMethod final : public PhiMethod {
public:
  void prepare(const Generator &generator) override {
    generator_ = &generator;
    if (!term_) term_ = duplicate(generator.ts->vec_sol), next_ = duplicate(term_);
  }

  // The errors of the many pieces of a long step add up, and further terms are cheap, so it aims below the tolerance.
  bool apply(const PhiSum &sum, Vec result) override {
    constexpr std::size_t most_terms = 70;
    check(VecCopy(sum.y, result));
    PetscReal size = norm_of(result), before = size, peak = size, data = size;
    PetscReal bound = 1; // on the term, for data of size 1 in any mode
    for (std::size_t j = 1; j <= most_terms; ++j) {
      const PetscReal weight = 1.0 / j;
      if (before == 0) {
        check(VecZeroEntries(next_));
      } else {
        generator_->apply(j == 1 ? sum.y : term_.get(), next_);
        ++products_;
      }
      if (j <= sum.columns.size()) {
        check(VecAXPBY(next_, inverse_factorials[j], sum.h * weight, sum.columns[j - 1]));
        data += inverse_factorials[j] * norm_of(sum.columns[j - 1]);
      } else {
        check(VecScale(next_, sum.h * weight));
      }
      std::swap(term_, next_);
      check(VecAXPY(result, 1, term_));
      const PetscReal now = norm_of(term_);
      if (!std::isfinite(now)) return false;
      peak = std::max(peak, now), size += now;
      if (j > sum.columns.size()) bound *= sum.h * generator_->radius() / (j - sum.columns.size());
      // `size` is a bound until it matters.
      const auto is_last = [&] { return now + before / j <= 0.01 * sum.allowed_error(size); };
      if (j >= sum.columns.size() && is_last() && (size = norm_of(result), is_last()) &&
          (bound <= sum.entry_tolerance() || j == most_terms || sum.scale->bears(term_, result, sum.entry_tolerance())))
        return peak <= 1e4 * std::max(data, size);
      before = now;
    }
    return false;
  }

  void view(PetscViewer viewer) const override {
    print_line(viewer, format("Taylor series: %ld products with L", products_));
  }

private:
  const Generator *generator_ = nullptr;
  Handle<Vec> term_, next_;
  long products_ = 0;
};

} // namespace

std::unique_ptr<PhiMethod> create_taylor_method() { return std::make_unique<TaylorMethod>(); }

} // namespace exparareal
