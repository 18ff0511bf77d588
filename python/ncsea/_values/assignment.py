"""One row of a schedule."""

from collections.abc import Iterable
from typing import Any, NamedTuple, Self


class _Row(NamedTuple):
    job: str
    step: int
    machine: str | None
    start: float
    end: float


class Assignment(_Row):
    """Where and when one operation runs: a tuple of job, step, machine, start and end, with two attributes more.

    Attributes:
        step: Its position in the job's route, from 1.
        machine: None if it needs none.
        start: When its setup begins.
        end: When its work ends.
        resources: The name of the resource that serves each of its needs.
        route: The name of the route that its job takes, if it has routes.
    """

    __module__ = "ncsea.result"

    resources: tuple[str, ...] = ()
    route: str | None = None

    def __new__(
        cls,
        job: str,
        step: int,
        machine: str | None,
        start: float,
        end: float,
        resources: Iterable[str] = (),
        route: str | None = None,
    ) -> Self:
        row = tuple.__new__(cls, (job, step, machine, start, end))
        if resources:
            object.__setattr__(row, "resources", (resources,) if isinstance(resources, str) else tuple(resources))
        if route is not None:
            object.__setattr__(row, "route", route)
        return row

    @classmethod
    def _make(cls, iterable: Iterable[Any]) -> Self:  # type: ignore[override]
        """From five values, or from those with the resources and the route."""
        row = tuple.__new__(cls, iterable)
        if isinstance(iterable, Assignment):
            return cls(*iterable, iterable.resources, iterable.route)
        return row if len(row) == 5 else cls(*row)

    def _replace(self, /, **changes: Any) -> Self:
        if unknown := changes.keys() - {*self._fields, "resources", "route"}:
            raise ValueError(f"Got unexpected field names: {sorted(unknown)}")
        return type(self)(**self._asdict() | changes)

    __replace__ = _replace

    def _asdict(self) -> dict[str, Any]:
        """The five values by name, and the resources and the route if it has any."""
        extras = {"resources": self.resources, "route": self.route}
        return dict(zip(self._fields, self, strict=True)) | {key: value for key, value in extras.items() if value}

    def __eq__(self, other: object) -> bool:
        if isinstance(other, Assignment) and (self.resources != other.resources or self.route != other.route):
            return False
        return tuple.__eq__(self, other)

    def __ne__(self, other: object) -> bool:
        return not self == other

    __hash__ = tuple.__hash__

    def __setattr__(self, name: str, value: object) -> None:
        raise AttributeError("an assignment cannot be changed; make a changed copy with _replace")

    def __delattr__(self, name: str) -> None:
        self.__setattr__(name, None)

    def __repr__(self) -> str:
        return f"{type(self).__name__}({', '.join(f'{key}={value!r}' for key, value in self._asdict().items())})"
