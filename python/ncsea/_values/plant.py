"""What a plant has: machines, resources and materials."""

from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass

from ncsea._values.declared import Record, declare, record

_UNAVAILABLE = "Half-open intervals in which it does not work; they may overlap."
_SHIFTS = 'When it works each week, such as "Mon-Fri 06:00-22:00"; with none, round the clock.'
_OVERTIME = "Intervals in which it works although it is off shift or on holiday."


@record
@dataclass(frozen=True, repr=False)
class Machine(Record):
    """A machine, which does one operation at a time, or one batch."""

    _called = "machine"

    name: str = declare("name", "Unique among the machines.")
    _: KW_ONLY
    unavailable: Sequence[tuple[float, float]] = declare("intervals", _UNAVAILABLE, ())
    setups: Mapping[str, Mapping[str, float | None]] = declare(
        "matrix", "setups[a][b] is the changeover from family a to family b, in working time; null forbids it.", {}
    )
    shifts: Sequence[str] = declare("shifts", _SHIFTS, ())
    batch: float | None = declare(
        "positive", "It takes operations of one family together, while their sizes sum to at most this.", None
    )
    initial_family: str | None = declare("name", "The family that it is set up for at time 0.", None)
    cost: float = declare("amount", "The penalty for each unit of setup and work on it; a batch counts once.", 0)
    overtime: Sequence[tuple[float, float]] = declare("intervals", _OVERTIME, ())


@record
@dataclass(frozen=True, repr=False)
class Resource(Record):
    """A person, a crew, a tool or a crane, which operations need beside their machine."""

    _called = "resource"

    name: str = declare("name", "Unique among the resources.")
    capacity: float = declare("amount", "How much of it can be held at once.", 1)
    _: KW_ONLY
    capacities: Sequence[tuple[float, float, float]] = declare(
        "levels", "From, to and the capacity, for the times when it differs; at 0 the work pauses.", ()
    )
    unavailable: Sequence[tuple[float, float]] = declare("intervals", _UNAVAILABLE, ())
    shifts: Sequence[str] = declare("shifts", _SHIFTS, ())
    overtime: Sequence[tuple[float, float]] = declare("intervals", _OVERTIME, ())


@record
@dataclass(frozen=True, repr=False)
class Material(Record):
    """Something that operations take and make. Its stock is never negative."""

    _called = "material"

    name: str = declare("name", "Unique among the materials.")
    stock: float = declare("amount", "What there is at time 0.", 0)
    _: KW_ONLY
    deliveries: Sequence[tuple[float, float]] = declare("deliveries", "The time and amount of each arrival.", ())
