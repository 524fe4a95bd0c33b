"""`shopbench compile`."""

from typing import Annotated

from ..options import option

Jobs = Annotated[
    int | None, option("--jobs", "N", "Processes at the same time; by default one for each core.")
]


def command(jobs: Jobs = None) -> None:
    """Compile all solvers now, so that no later run waits for it.

    It is for Docker images, clusters and CI caches. NUMBA_CACHE_DIR chooses the folder.
    """
    from shopbench.instances.errors import log
    from shopbench.instances.output import printable
    from shopbench.solvers.precompiler import compile_everything
    from shopbench.solvers.runtime.compiler.folders import cache_root

    log.info("compiling what the cache lacks, which takes a few minutes if that is everything")
    state = "are now" if compile_everything(jobs) else "were already"
    print(printable(f"All kernels {state} in {cache_root()}"))
