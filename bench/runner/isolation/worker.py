"""The runner's handle on one warm worker process, which it kills when a run goes too far."""

import math
import threading
import time
from collections.abc import Callable

from msgspec.structs import replace

from shopbench.solvers.runtime.processes import MEGABYTE, Channel, Lost

from ..outcome import Outcome
from .limits import SETUP_SECONDS
from .messages import Answer, Countdown, Finished, Found, Note, Reply, Request, Solve

POLL_SECONDS = 0.05

_SETTING_UP = Countdown(0.0, SETUP_SECONDS, stopped=True)


class Worker:
    """Once it is no longer `alive`, make another. `memory_limit` is in megabytes.

    It sets `news` whenever there is something to `poll`.
    """

    def __init__(
        self,
        memory_limit: float,
        on_note: Callable[[Note], None],
        news: threading.Event | None = None,
    ) -> None:
        self._channel = Channel[Reply](f"{__package__}.server", Reply, quiet=False, arrived=news)
        self._process = self._channel.process
        self._on_note = on_note
        self._limit = memory_limit * MEGABYTE
        self._held = self._peak = 0
        self._countdown, self._so_far = _SETTING_UP, SoFar()
        self._heard = self._measured = time.perf_counter()

    @property
    def alive(self) -> bool:
        return self._process.alive

    def send(self, request: Request) -> None:
        self._countdown, self._heard, self._peak = _SETTING_UP, time.perf_counter(), 0
        self._so_far = (
            SoFar(request.run.budget.allowance) if isinstance(request, Solve) else SoFar()
        )
        self._channel.send(request)

    def poll(self, seconds: float = 0.0) -> Answer | None:
        """The answer to the last request, if it comes within `seconds` or now never will."""
        try:
            answer = self._receive(seconds)
        except Lost as error:
            return self._give_up(str(error))
        if isinstance(answer, Finished):
            return self._concluded(answer.outcome)
        return answer or self._enforce_limits()

    def ask(self, request: Request) -> Answer:
        self.send(request)
        while (answer := self.poll(POLL_SECONDS)) is None:
            pass
        return answer

    def let_go(self) -> None:
        """Have the worker ended, with all that it has started."""
        self._process.let_go()

    def close(self) -> None:
        """Let go, and wait until it is done."""
        self._channel.close()

    def _receive(self, seconds: float) -> Answer | None:
        """Read what is waiting, but not for ever: a chatty solver has a deadline too."""
        give_up = time.perf_counter() + seconds
        while (reply := self._channel.receive(seconds)) is not None:
            seconds = 0.0
            if isinstance(reply, Countdown):
                self._countdown, self._heard = reply, self._process.heard
            elif isinstance(reply, Found):
                self._so_far.add(reply.solution)
            elif isinstance(reply, Note):
                self._on_note(reply)
            else:
                return reply
            if self._process.heard > give_up:
                break
        return None

    def _enforce_limits(self) -> Finished | None:
        now, countdown = time.perf_counter(), self._countdown
        if countdown.stopped and now - self._heard > SETUP_SECONDS:
            return self._give_up(f"killed after {SETUP_SECONDS:g} s of loading or compiling")
        if self._elapsed() > countdown.deadline:
            cause = f"killed at the hard deadline of {countdown.deadline:.4g} s"
            return self._give_up(cause, overdue=True)
        if now - self._measured >= POLL_SECONDS:
            self._measured, self._peak = now, max(self._peak, self._process.gauge.read())
        return self._over_the_limit() if self._peak > self._limit else None

    def _concluded(self, outcome: Outcome) -> Finished:
        self._peak = max(self._peak, outcome.peak_memory or 0)
        if self._peak > self._limit:
            self._so_far = SoFar()  # nobody can tell what it found within the limit
            return self._over_the_limit()
        if self._peak > self._limit / 2:
            before, self._held = self._held, self._process.gauge.read()
            if self._held > max(self._limit / 2, before + self._limit / 10):
                self.close()  # what this run left behind must not count against the next
        outcome = replace(outcome, peak_memory=self._peak)
        return Finished(self._so_far.after(outcome) if outcome.error else outcome)

    def _elapsed(self) -> float:
        since = 0.0 if self._countdown.stopped else time.perf_counter() - self._heard
        return self._countdown.elapsed + since

    def _over_the_limit(self) -> Finished:
        return self._give_up(f"went over the memory limit of {self._limit / MEGABYTE:g} MB")

    def _give_up(self, cause: str, overdue: bool = False) -> Finished:
        peak = self._peak or None
        outcome = Outcome(runtime=self._elapsed(), peak_memory=peak, error=cause, overdue=overdue)
        self.close()
        return Finished(self._so_far.after(outcome))


class SoFar:
    def __init__(self, allowance: float = math.inf) -> None:
        self._allowance = allowance
        self._best = self._in_time = Outcome()
        self._history: list[tuple[float, int]] = []

    def add(self, solution: Outcome) -> None:
        """One without a cost takes back those before it."""
        self._best = replace(solution, history=())
        if solution.cost is None:
            self._history.clear()
        self._history += solution.history
        if all(seconds <= self._allowance for seconds, _ in solution.history):
            self._in_time = self._best

    def after(self, failure: Outcome) -> Outcome:
        """A run that stalls after its time is up has only overrun. Any other keeps its error."""
        best = self._best
        if best.cost is None:
            return failure
        if failure.overdue and failure.runtime > self._allowance:
            failure = replace(failure, error=None, overdue=False)
        return replace(
            failure,
            cost=best.cost,
            sequence=best.sequence,
            schedule=best.schedule,
            history=tuple(self._history),
            in_time=None if self._in_time is best else self._in_time,
        )
