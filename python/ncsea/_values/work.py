"""What a plant is to do: jobs, their routes and their operations."""

from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass

from ncsea._values import routing
from ncsea._values.declared import Record, declare, record
from ncsea.errors import InputError, shown, suggestion

_OWN_WEIGHT = "Overrides the shop's."


@record
@dataclass(frozen=True, repr=False)
class Pin(Record):
    """Fixes an operation to a machine, to a start, or to both."""

    machine: str | None = declare("name", "One of the operation's machines.", None)
    start: float | None = declare("start", "It starts no earlier, and a later start is infeasible.", None)

    def _fill(self, given: dict[str, object]) -> None:
        try:
            super()._fill(given)
        except InputError as error:
            raise InputError(f"pin, {error}") from None
        if self.machine is None and self.start is None:
            raise InputError("pin: it needs a machine, a start or both")


@record
@dataclass(frozen=True, repr=False)
class Need(Record):
    """What an operation holds of one resource. The same resource serves it throughout."""

    one_of: Sequence[str] = declare("choice", "The resources that can serve; one of them is chosen.")
    amount: float = declare("positive", "How much of the resource's capacity it takes.", 1)
    _: KW_ONLY
    during: str | None = declare("phase", 'With "setup", it is held only until the setup ends.', None)
    same_as: int | None = declare("step", "An earlier step of the job; it must take a resource that this took.", None)


@record
@dataclass(frozen=True, repr=False)
class Link(Record):
    """A job, or a step of one, that an operation waits for."""

    job: str = declare("name", "The job's name.")
    step: int | None = declare("step", "The step's position in that job, from 1; with none, the whole job.", None)
    lag: float = declare("duration", "Clock time that passes after its end.", 0)


@record
@dataclass(frozen=True, repr=False)
class Operation(Record):
    """One step of a job."""

    times: Mapping[str, float] = declare("durations", "The machines that can do it, and how long each takes.", {})
    _: KW_ONLY
    name: str | None = declare("name", "A label for people.", None)
    family: str | None = declare("name", "What decides its changeovers, and with what it can share a batch.", None)
    lag: float = declare("duration", "Clock time that passes before the steps that follow it.", 0)
    pausable: bool = declare("flag", "Whether the work may stop for a break; if not, it needs one stretch.", True)
    pin: Pin | None = declare("record", "Where or when it must run.", None, of=Pin)
    time: float | None = declare("duration", "In place of times: how long it takes, on no machine.", None)
    setup: float | Mapping[str, float] = declare(
        "setup", "Working time at its start, with the part there: a number, or one for each machine.", 0
    )
    needs: Sequence[Need] = declare("records", "The people and tools that it holds.", (), of=Need)
    follows: Sequence[int] | None = declare(
        "steps", "The earlier steps of its job that it waits for, by position; by default the step before.", None
    )
    after: Sequence[Link] = declare("records", "Other jobs, or steps of them, that it waits for.", (), of=Link)
    release: float = declare("moment", "It starts no earlier.", 0)
    deadline: float | None = declare("deadline", "A schedule in which it ends later is infeasible.", None)
    max_lag: float | None = declare(
        "duration", "The steps that follow it start at most so long after its end; 0 is no-wait.", None
    )
    blocking: bool = declare("flag", "Whether the part holds the machine until the steps that follow start.", False)
    transfer_lots: int = declare("count", "Its work moves on to the steps that follow in so many equal lots.", 1)
    size: float = declare("amount", "The room that it takes in a batch.", 1)
    same_machine_as: int | None = declare("step", "An earlier step of its job, whose machine it must use.", None)
    takes: Mapping[str, float] = declare("amounts", "The materials that it takes at its start.", {})
    makes: Mapping[str, float] = declare("amounts", "The materials that it makes at its end.", {})
    number: float | None = declare("amount", "The shop's own number for the step, such as 10 or 20.", None)
    unattended: bool = declare("flag", "Whether, once set up, it runs on when the machine's shift ends.", False)

    def _agree(self) -> None:
        given = self.__dict__
        if "times" in given and len(given) == 1:
            return
        if "times" not in given and "time" not in given:
            raise InputError("times: no machine can do this operation; if it needs none, give its time")
        if "times" in given and "time" in given:
            raise InputError("time: it stands in place of times, for an operation on no machine; give only one")
        if "pin" in given and (pinned := given["pin"].machine) is not None and pinned not in self.times:
            raise InputError(f"pin: machine {shown(pinned)} is not among the operation's times")
        if "setup" in given and isinstance(self.setup, dict):
            for name in self.setup:
                if name not in self.times:
                    hint = suggestion(name, self.times)
                    raise InputError(f"setup: machine {shown(name)} is not among the operation's times{hint}")
        if "max_lag" in given and given["max_lag"] < self.lag and self.transfer_lots == 1:
            raise InputError(f"max_lag: {self.max_lag} is less than the lag of {self.lag}, so no step could follow")


@record
@dataclass(frozen=True, repr=False)
class Route(Record):
    """One of the ways in which a job can be made."""

    name: str | None = declare("name", "Unique among the job's routes.")
    operations: Sequence[Operation] = declare("records", "Its steps, in order.", of=Operation)
    cost: float = declare("amount", "Added to the penalty if this route is taken.", 0)


@record
@dataclass(frozen=True, repr=False)
class Job(Record):
    """An order. It ends when the last of its operations ends."""

    _called = "job"

    name: str = declare("name", "Unique among the jobs.")
    operations: Sequence[Operation] = declare("records", "Its steps, in order.", (), of=Operation)
    _: KW_ONLY
    due_window: tuple[float, float] | None = declare(
        "interval", "Ending before it costs earliness, and after it tardiness.", None
    )
    release: float = declare("moment", "It starts no earlier.", 0)
    deadline: float | None = declare("deadline", "A schedule in which it ends later is infeasible.", None)
    after: Sequence[str] = declare("names", "The jobs that must end before it starts.", ())
    earliness_weight: float | None = declare("amount", _OWN_WEIGHT, None)
    tardiness_weight: float | None = declare("amount", _OWN_WEIGHT, None)
    routes: Sequence[Route] = declare("records", "In place of operations: exactly one is taken.", (), of=Route)
    late_job_weight: float | None = declare("amount", _OWN_WEIGHT, None)
    flow_weight: float | None = declare("amount", _OWN_WEIGHT, None)
    completion_weight: float | None = declare("amount", _OWN_WEIGHT, None)

    @property
    def ways(self) -> tuple[Route, ...]:
        """Its routes; for a job that has none, its operations as one route with no name."""
        if self.routes:
            return tuple(self.routes)
        only = object.__new__(Route)
        vars(only).update(name=None, operations=self.operations)
        return (only,)

    def _agree(self) -> None:
        routing.check(self)
