"""Background work, a step at a time. A job that fails is set aside, and metering goes on."""

from flowcomp import modules
from flowcomp.compat import TYPE_CHECKING, const
from flowcomp.metering import flags

if TYPE_CHECKING:
    from collections.abc import Callable, Iterator

    from flowcomp.metering.station import Station

_FIRST_RETRY_MS = const(1000)
_LAST_RETRY_MS = const(600_000)
_PATIENCE = const(80)  # turns: more than it takes to print a ticket


class _Job:
    def __init__(self, work: "tuple[str, str, tuple[object, ...]]", failed: "Callable[[], None] | None"):
        self.work = work  # the module, the function and its arguments
        self.failed = failed
        self.steps: Iterator[None] | None = None
        self.was_short = False  # of memory
        self.delay_ms = self.due_ms = self.patience = 0


class Jobs:
    def __init__(self, station: "Station") -> None:
        self._station = station
        self.running: list[_Job] = []
        self.aside: list[_Job] = []

    def start(
        self,
        module: str,
        function: str,
        *args: object,
        failed: "Callable[[], None] | None" = None,
        patient: bool = False,
    ) -> None:
        """Queue the generator `function(station, *args)`, unless it is queued already.

        After a failure it is begun again, at ever longer intervals, so it must find out for itself what is
        left to do. Work that must not be done late gives `failed`, which is called instead. A `patient`
        job lets a command that is nearly over finish first.
        """
        work = module, function, args
        self.retry()
        if failed or not any(job.work == work for job in self.running):
            job = _Job(work, failed)
            job.patience = _PATIENCE * patient
            self.running.append(job)

    def step(self, in_a_command: bool = False) -> None:
        """The jobs take turns."""
        job = self.running[0]
        job.patience = job.patience - 1 if in_a_command else 0
        try:
            if job.patience <= 0:
                if job.steps is None:
                    module, function, args = job.work
                    job.steps = getattr(modules.load(module), function)(self._station, *args)
                next(job.steps)
        except StopIteration:
            del self.running[0]
        except Exception as error:
            if isinstance(error, MemoryError) and not (job.failed or job.was_short):
                job.steps, job.was_short = None, True
                raise  # the main loop drops idle code, which is often enough
            self._set_aside(job, error)
        else:
            self.running = self.running[1:] + [job]

    def abandon(self, error: Exception) -> None:
        """Give up the RAM of all that are under way."""
        for job in [job for job in self.running if job.steps]:
            self._set_aside(job, error)

    def _set_aside(self, job: _Job, error: Exception) -> None:
        job.steps = None
        if not job.delay_ms:
            self._station.report_failure(flags.JOB, job.work[1], error)
        if job.failed:
            job.failed()
        else:
            job.due_ms = job.delay_ms = min(2 * job.delay_ms or _FIRST_RETRY_MS, _LAST_RETRY_MS)
            self.aside.append(job)
        self.running.remove(job)

    def retry(self, ms: int = _LAST_RETRY_MS) -> None:
        """Take up those whose time has come after so long; by default, all."""
        for job in self.aside[:]:
            job.due_ms -= ms
            if job.due_ms <= 0:
                self.running.append(job)
                self.aside.remove(job)

    def are_behind(self) -> bool:
        return bool(self.aside) or any(job.delay_ms for job in self.running)
