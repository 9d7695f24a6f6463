"""From an equation to a plot: a soliton of the Korteweg-de Vries equation, drawn in soliton.png."""

import numpy as np
import exparareal

x = np.linspace(-30, 30, 512, endpoint=False)
kdv = "x in [-30, 30]; u_t + 6*u*u_x + u_xxx = 0"
result = exparareal.solve(kdv, initial=2 / np.cosh(x + 8) ** 2, ts_max_time=4, accuracy=1e-6, snapshots=80)
np.testing.assert_allclose(result.solution, 2 / np.cosh(result.x + 8 - 4 * result.time) ** 2, rtol=0, atol=2e-6)
result.plot("soliton.png")
