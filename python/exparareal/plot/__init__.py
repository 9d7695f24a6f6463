"""Draws what result files hold. Run it as `exparareal-plot` or `python3 -m exparareal.plot`, or call `Result.plot`.

Its modules are no public interface.
"""
