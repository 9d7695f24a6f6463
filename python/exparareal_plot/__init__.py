"""Draws what the result files of exparareal hold."""
