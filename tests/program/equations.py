"""The equations in NumPy. Each returns its start and its rate of change, on the grid of a result."""

import numpy as np
from numpy.fft import fft, fft2, fftfreq, ifft, ifft2


def wavenumbers(grid):
    """Zero where dealiasing drops a mode, and whether it is kept."""
    modes = fftfreq(len(grid), 1 / len(grid)).round()
    kept = 3 * abs(modes) < len(grid)
    return 2 * np.pi * modes / (len(grid) * (grid[1] - grid[0])) * kept, kept


def inverse(k):
    return np.divide(1, 1j * k, out=np.zeros(k.shape, complex), where=k != 0)


def nls(file, _):
    x = file["x"][()]
    k, kept = wavenumbers(x)
    start = 1 + sum(np.cos(m * x / 4) for m in range(1, 46)) / 100
    return ifft(kept * fft(start)), lambda u: 1j * ifft(kept * fft(2 * abs(u) ** 2 * u) - k**2 * fft(u))


def kp(file, sigma2):
    x, y = file["x"][()], file["y"][()][:, None]
    (kx, kept_x), (ky, kept_y) = wavenumbers(x), wavenumbers(y[:, 0])
    kept, ky = kept_x & kept_y[:, None], ky[:, None]
    start = 2 / np.cosh(x + 4 * np.pi + np.cos(y / 4) / 5) ** 2

    def rate(u):
        return ifft2(
            kept * (-3j * kx * fft2(u**2) + (1j * kx**3 + 3 * sigma2 * inverse(kx) * ky**2) * fft2(u))
        ).real

    return ifft2(kept * fft2(start)).real, rate


def vlasov(file, _):
    x, v = file["x"][()], file["v"][()][:, None]
    (kx, kept), (kv, _) = wavenumbers(x), wavenumbers(v[:, 0])
    start = (
        (0.9 * np.exp(-(v**2) / 2) + 0.2 * np.exp(-2 * (v - 4.5) ** 2))
        * (1 + 0.04 * np.cos(0.3 * x))
        / np.sqrt(2 * np.pi)
    )

    def rate(f):
        field = ifft(inverse(kx) * fft(f.sum(axis=0) * (v[1] - v[0]))).real
        slope = ifft(1j * kv[:, None] * fft(f, axis=0), axis=0).real
        return -ifft(1j * kx * v * fft(f) + kept * fft(field * slope)).real

    return start, rate
