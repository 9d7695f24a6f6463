"""`python3 -m exparareal_plot` is another name for `python3 -m exparareal.plot`."""
