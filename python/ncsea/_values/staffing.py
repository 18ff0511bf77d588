"""The ways to choose a resource for each of an operation's needs."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from typing import TYPE_CHECKING

from ncsea._values.numbers import exact

if TYPE_CHECKING:
    from ncsea.shop import Need

_TRIES = 20_000


def staffings(needs: Sequence[Need], capacities: Mapping[str, float]) -> Iterator[tuple[str, ...]]:
    """The choices, a name for each need, under which no resource gives more than its capacity.

    Packing is hard, so after many tries it gives an empty choice, which rules nothing out, and stops.
    """
    left = {name: exact(capacities[name]) for need in needs for name in need.one_of}
    tries = 0

    def extend(chosen: tuple[str, ...]) -> Iterator[tuple[str, ...]]:
        nonlocal tries
        if len(chosen) == len(needs):
            yield chosen
            return
        amount = exact(needs[len(chosen)].amount)
        for name in needs[len(chosen)].one_of:
            if (tries := tries + 1) > _TRIES:
                return
            if left[name] >= amount:
                left[name] -= amount
                yield from extend((*chosen, name))
                left[name] += amount

    if sum(exact(need.amount) for need in needs) <= sum(left.values()):
        yield from extend(())
    if tries > _TRIES:
        yield ()
