"""`python -m shopbench.bench.cli`, for where the `shopbench` script is not on the path."""

from . import main

if __name__ == "__main__":
    main()
