#include "spectral/strands.hpp"

#include "spectral/modes.hpp"

#include <cmath>

namespace exparareal {

using simd::Pack;

StrandTransform::StrandTransform(const Planner &planner, const Axis &x)
    : strands_(x.points % 4 == 0 ? 4 : 1), length_(x.points / strands_), top_(x.top_mode()), kept_(x.kept_modes()),
      forward_(planner.plan(length_, FFTW_FORWARD)), backward_(planner.plan(length_, FFTW_BACKWARD)),
      spectra_(x.points), values_(length_), second_(length_), third_(length_) {
  for (std::size_t s = 1; s < strands_; ++s)
    for (std::size_t k = 0; k < length_; ++k)
      twiddles_[s - 1].emplace_back(std::polar(1.0L, 2 * std::numbers::pi_v<long double> * s * k / x.points));
}

// Strand s has the spectrum w^(s k) sum_q i^(s q) y[k + q n/4], with w = exp(2 pi i / n).
[[gnu::flatten]] void StrandTransform::spread(const Complex *modes) {
  const std::size_t m = length_;
  if (strands_ == 1) return copy_modes(top_, modes, kept_, spectra_.data(), m);
  simd::copy(modes + m, 2 * (top_ + 1 - m), second_.data());
  simd::copy(modes + top_ + 1, 2 * (top_ - m), third_.data() + 2 * m - top_);
  const Complex *second = second_.data(), *third = third_.data(), *fourth = modes + kept_ - m;
  const Complex *w1 = twiddles_[0].data(), *w2 = twiddles_[1].data(), *w3 = twiddles_[2].data();
  simd::for_each_pack(2 * m, [=, out = spectra_.data()](auto at) {
    const Pack a = at.load(modes), b = at.load(second), c = at.load(third), d = at.load(fourth);
    const Pack turned = simd::times_i(b - d);
    at.store(out, (a + c) + (b + d));
    at.store(out + m, simd::complex_product(at.load(w1), (a - c) + turned));
    at.store(out + 2 * m, simd::complex_product(at.load(w2), (a + c) - (b + d)));
    at.store(out + 3 * m, simd::complex_product(at.load(w3), (a - c) - turned));
  });
}

[[gnu::flatten]] void StrandTransform::collect(Complex *modes) {
  const std::size_t m = length_;
  if (strands_ == 1) return copy_modes(top_, spectra_.data(), m, modes, kept_);
  const Complex *w1 = twiddles_[0].data(), *w2 = twiddles_[1].data(), *w3 = twiddles_[2].data();
  Complex *in = spectra_.data(), *fourth = modes + kept_ - m;
  simd::for_each_pack(2 * m, [=](auto at) {
    const Pack a = at.load(in), b = simd::conjugate_product(at.load(w1), at.load(in + m));
    const Pack c = simd::conjugate_product(at.load(w2), at.load(in + 2 * m));
    const Pack d = simd::conjugate_product(at.load(w3), at.load(in + 3 * m));
    const Pack turned = simd::times_i(b - d);
    at.store(modes, (a + c) + (b + d));
    at.store(in + m, (a - c) - turned);
    at.store(in + 2 * m, (a + c) - (b + d));
    at.store(fourth, (a - c) + turned);
  });
  simd::copy(in + m, 2 * (top_ + 1 - m), modes + m);
  simd::copy(in + 4 * m - top_, 2 * (top_ - m), modes + top_ + 1);
}

} // namespace exparareal
