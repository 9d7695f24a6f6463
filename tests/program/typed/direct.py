"""A text's expressions in NumPy, with no parser of ours: Python reads them."""

import numpy as np
from numpy.fft import fftfreq, fftn, ifftn


class Grid:
    def __init__(self, result, divisor=3):
        names = [name for name in "xyz" if name in result]
        self.names, self.kept = {"i": 1j, "pi": np.pi, "sech": lambda z: 1 / np.cosh(z)}, True
        for axis, name in enumerate(names):
            points = result[name][()]
            along = (-1,) + (1,) * axis
            modes = fftfreq(len(points), 1 / len(points)).round().reshape(along)
            self.names[name] = points.reshape(along)
            self.names["k" + name] = 2 * np.pi * modes / (len(points) * (points[1] - points[0]))
            self.names["d" + name] = lambda e, order=1, k=self.names["k" + name]: self.power(1j * k, order, e)
            self.kept = self.kept & (divisor * abs(modes) < len(points))
        laplacian = -sum(self.names["k" + name] ** 2 for name in names)
        self.names |= {"lap": lambda e: self.symbol(laplacian, e), "invlap": lambda e: self.power(laplacian, -1, e)}
        self.names |= {
            name: getattr(np, name) for name in "exp log sqrt sin cos tan sinh cosh tanh abs conj real imag".split()
        }
        self.names |= {"atan": np.arctan, "sign": lambda z: z / abs(z), "symbol": self.symbol}

    def symbol(self, factor, e):
        return ifftn(self.kept * factor * fftn(e + 0 * self.kept))

    def power(self, base, order, e):
        return self.symbol(np.where(base == 0, 0, np.where(base == 0, 1, base) ** order), e)

    def __call__(self, text, **values):
        """Its kept modes, as values."""
        return self.symbol(1, eval(text.replace("^", "**"), self.names | values))
