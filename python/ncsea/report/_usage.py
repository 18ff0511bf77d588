"""How the machines and resources spend the time from 0 to the makespan."""

from __future__ import annotations

from functools import cached_property

import numpy as np

from ncsea.report._analysis import Analysis
from ncsea.report._spans import Times


class MachineUsage:
    """Arrays by machine, in ticks of working time. A batch counts once."""

    def __init__(self, analysis: Analysis) -> None:
        a = self._analysis = analysis
        self._count = count = len(a.shop.machines)
        self._leads = a.batch == np.arange(a.size)
        self.operations = np.bincount(a.machine, minlength=count + 1)[:count]
        self.busy = self._sum(self._done)
        # Unattended work goes on after the shift, and so adds to the time that the machine has.
        unattended = np.maximum(self._done - self._working(a.start, a.end), 0)
        whole = a.catalogue.calendars.working(np.arange(count), np.zeros(count), np.full(count, a.makespan))
        self.available = whole + self._sum(unattended)
        self.utilisation = self.busy / np.maximum(self.available, 1)

    @cached_property
    def changeover(self) -> Times:
        """Between families."""
        a = self._analysis
        return self._sum(a.column("changeover") * (a.start > 0), each=True)

    @cached_property
    def blocked(self) -> Times:
        """Held by a part that has ended and cannot move on."""
        a = self._analysis
        return self._sum(self._working(a.end, a.column("release")))

    @cached_property
    def idle(self) -> Times:
        """The rest."""
        return np.maximum(self.available - self.busy - self.changeover - self.blocked, 0)

    @cached_property
    def _done(self) -> Times:
        """By row: its work since time 0."""
        a = self._analysis
        return np.where(a.start < 0, self._working(a.start, a.end), a.work)

    def _working(self, begin: Times, end: Times) -> Times:
        return self._analysis.catalogue.calendars.working(self._analysis.machine, begin.clip(0), end.clip(0))

    def _sum(self, times: Times, *, each: bool = False) -> Times:
        counted = times if each else times * self._leads
        return np.bincount(self._analysis.machine, counted, self._count + 1)[: self._count].astype(float)


class ResourceUsage:
    """Arrays by resource. `busy` and `available` are ticks times amount, such as a crew's hours of all members."""

    def __init__(self, analysis: Analysis) -> None:
        a, index = analysis, analysis.catalogue.resource_index
        profiles = [a.profile(name) for name in index]
        self.busy = np.array([np.diff(p.edges) @ p.load for p in profiles])
        self.available = np.array([np.diff(p.edges) @ p.capacity for p in profiles])
        self.peak = np.array([p.load.max(initial=0) for p in profiles])
        self.utilisation = self.busy / np.where(self.available > 0, self.available, 1)
        used = [index[name] for names in a.resources for name in set(names)]
        self.operations = np.bincount(np.array(used, dtype=np.intp), minlength=len(index))
        waits = [(index[name], time) for times in a.explanation.crowded for name, time in times.items()]
        blamed, times = np.array(waits, dtype=float).reshape(-1, 2).T
        self.waited_for = np.bincount(blamed.astype(np.intp), a.catalogue.ticks(times), len(index)).astype(float)
