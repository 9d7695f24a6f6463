"""Writes phi.txt: z and phi_0(z) to phi_3(z), as real and imaginary parts, from 120-digit arithmetic (mpmath)."""

import cmath
import math
from pathlib import Path

import mpmath

mpmath.mp.dps = 120
RADIUS = 2  # where the library changes its formula

points = [0j]
for exponent in range(-16, 7):
    points += [10.0**exponent * 1j, -(10.0**exponent) * 1j, complex(-(10.0**exponent))]
for eighth in range(16):
    points += [cmath.rect(RADIUS * scale, math.pi * eighth / 8) for scale in (1 - 1e-15, 1 + 1e-15, 0.5, 1.5)]
points += [2j * math.pi, 4j * math.pi + 1e-9j, -0.6 + 25j]

with open(Path(__file__).with_name("phi.txt"), "w") as table:
    for point in points:
        z, values = mpmath.mpc(point), [mpmath.exp(point)]
        for j in range(3):
            values.append((values[j] - 1 / mpmath.factorial(j)) / z if point else 1 / mpmath.factorial(j + 1))
        print(*(repr(part) for value in map(complex, [z, *values]) for part in (value.real, value.imag)), file=table)
