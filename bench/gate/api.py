"""The gate from Python, and from a test."""

from pathlib import Path

from shopbench.instances.errors import log

from ..runner.experiment import RunOptions
from ..runner.isolation.limits import Limits
from .gate import Gate
from .result import GateResult


def check(
    suite: str | Path | None = None,
    *,
    baseline: str | Path | None = None,
    update: bool = False,
    tolerance: float | None = None,
    jobs: int = 1,
    deadline: float | None = None,
) -> GateResult:
    """Run the gate as `shopbench check` does. The result's `passed` says how it went."""
    options = RunOptions(jobs, limits=Limits(deadline), progress=False)
    gate = Gate.of(_path(suite), _path(baseline), options)
    return gate.update() if update else gate.check(tolerance)


def assert_no_regression(
    suite: str | Path,
    *,
    baseline: str | Path | None = None,
    tolerance: float | None = None,
    jobs: int = 1,
    deadline: float | None = None,
) -> None:
    """Raise AssertionError, with the gate's table and findings, unless the gate passes."""
    __tracebackhide__ = True  # pytest then points at the caller's line
    result = check(suite, baseline=baseline, tolerance=tolerance, jobs=jobs, deadline=deadline)
    for warning in result.warnings:
        log.warning(warning)
    if not result.passed:
        raise AssertionError(f"{result.findings[0]}\n\n{result}")


def _path(name: str | Path | None) -> Path | None:
    return None if name is None else Path(name)
