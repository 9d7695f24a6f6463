import sys

from exparareal.plot.command import main

if __name__ == "__main__":
    sys.exit(main())
