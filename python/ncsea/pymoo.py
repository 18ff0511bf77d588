"""A shop as a pymoo `Problem`. It needs the extra: `pip install "ncsea[pymoo]"`."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ncsea._solving.many import best_front
from ncsea._solving.model import Model
from ncsea._solving.solve import thread_count
from ncsea._values import arrays
from ncsea.errors import InputError, MissingDependencyError
from ncsea.result import Result
from ncsea.shop import Shop

try:
    from pymoo.core.problem import Problem  # type: ignore[import-untyped]
except ImportError as error:
    raise MissingDependencyError('ncsea.pymoo needs pymoo: pip install "ncsea[pymoo]"') from error

__all__ = ["ShopProblem"]


class ShopProblem(Problem):  # type: ignore[misc]
    """One key in [0, 1] for each operation, decoded as in the paper; makespan and penalty are minimised.

    A shop with a penalty limit, a deadline or a pinned start has one inequality constraint: the penalty
    above the limit, plus the time by which deadlines and pins are missed.

    Args:
        shop: What to plan.
        threads: For each batch of evaluations; by default, every core that the process may use.
    """

    def __init__(self, shop: Shop, *, threads: int | None = None) -> None:
        size = Model.of(shop).core.size
        self.shop, self._threads = shop, thread_count(threads)
        constrained = shop.penalty_limit is not None or any(
            job.deadline is not None or any(o.pin and o.pin.start is not None for o in job.operations)
            for job in shop.jobs
        )
        super().__init__(n_var=size, n_obj=2, n_ieq_constr=int(constrained), xl=0.0, xu=1.0, vtype=float)

    def result(self, keys: ArrayLike | None) -> Result:
        """The best schedules that rows of keys stand for, such as the `X` of pymoo's result.

        Raises:
            InputError: There are no keys, their shape is wrong, or one is not a finite number.
        """
        if keys is None:
            raise InputError('keys: there are none; if pymoo found nothing feasible, pass its pop.get("X")')
        rows = arrays.floats(keys, "keys", (None, self.n_var))
        if not len(rows):
            raise InputError("keys: there are none")
        model = Model.of(self.shop)
        scores = model.core.evaluate(rows, self._threads)
        least = np.flatnonzero(scores[:, 2] == scores[:, 2].min())
        chosen = least[best_front(scores[least, :2].tolist(), len(least))]
        front = [model.core.decode(row) for row in rows[chosen]]
        model.core.verify(front, self._threads)
        return Result([model.schedule(timetable) for timetable in front], shop=self.shop)

    def _evaluate(self, x: NDArray[np.float64], out: dict[str, Any], *args: object, **kwargs: object) -> None:
        model = Model.of(self.shop)
        scales = np.array([model.time_scale, model.penalty_scale, model.penalty_scale], dtype=float)
        scores = model.core.evaluate(x, self._threads) / scales
        out["F"] = scores[:, :2]
        if self.n_ieq_constr:
            out["G"] = scores[:, 2:]
