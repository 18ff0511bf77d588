"""A generated plant that builds an electric rope shovel. No real plant's data is in it."""

from __future__ import annotations

from random import Random

from ncsea.shop import Job, Machine, Need, Operation, Resource, Shop

_MACHINES = (
    "Plasma cutter",
    "Press brake",
    "Welding cell 1",
    "Welding cell 2",
    "Welding cell 3",
    "Boring mill",
    "Machining centre",
    Machine("Furnace", batch=3),
    "Paint booth",
)
_RESOURCES = ("Welder 1", Resource("Welder 2", unavailable=[(96, 112)]), "Crane")

# For each process, its usual hours and how much slower than usual each able machine is.
_PROCESSES: dict[str, tuple[int, dict[str, float]]] = {
    "cutting": (9, {"Plasma cutter": 1, "Machining centre": 1.6}),
    "forming": (14, {"Press brake": 1}),
    "welding": (24, {"Welding cell 1": 1, "Welding cell 2": 1.15, "Welding cell 3": 1.1}),
    "drilling": (12, {"Boring mill": 1, "Machining centre": 1.1}),
    "machining": (20, {"Machining centre": 1, "Boring mill": 1.25}),
    "heat treatment": (16, {"Furnace": 1}),
    "blasting": (7, {"Paint booth": 1}),
    "hardfacing": (13, {"Welding cell 2": 1, "Welding cell 1": 1.2}),
    "painting": (9, {"Paint booth": 1}),
}
_WELDERS = {"welding": Need(["Welder 1", "Welder 2"]), "hardfacing": Need("Welder 1")}

# The crane sets a component of this bulk or more in place for these processes, in so many hours.
_HEAVY = 1.1
_LIFTS = {"welding": 2, "drilling": 2, "machining": 3, "painting": 1}
_COOLING = 4

# For each component, its bulk, the hour at which its window opens, and its route.
_COMPONENTS = {
    "Boom": (1.5, 225, "cutting, welding, drilling, heat treatment, painting"),
    "Bucket": (1.3, 265, "cutting, forming, welding, heat treatment, blasting, hardfacing"),
    "Stick": (1.2, 240, "cutting, welding, drilling, painting"),
    "Carbody": (1.5, 165, "cutting, forming, welding, machining, painting"),
    "Left crawler frame": (1.2, 125, "cutting, welding, heat treatment, machining, painting"),
    "Right crawler frame": (1.2, 150, "cutting, welding, heat treatment, machining, painting"),
    "Revolving frame": (1.5, 195, "cutting, forming, welding, drilling, painting"),
    "Gantry": (1.0, 205, "cutting, welding, drilling, painting"),
    "Hoist drum": (1.0, 135, "forming, welding, heat treatment, machining"),
    "Ring gear": (1.1, 85, "machining, heat treatment, drilling"),
    "Saddle block": (0.7, 220, "cutting, welding, machining, painting"),
    "Point sheave": (0.7, 200, "machining, heat treatment, painting"),
    "Bucket door": (0.8, 270, "cutting, forming, welding, drilling, hardfacing"),
    "Operator's cab": (0.7, 290, "cutting, forming, welding, painting"),
}
_WINDOW = 12


def demo_shop() -> Shop:
    """A generated rope shovel plant, in hours: 14 components, 62 operations, 9 machines, two welders and a crane.

    The welders are fewer than the welding cells, the crane sets heavy parts in place, and the furnace takes several.
    """
    random = Random(1)

    def operation(process: str, bulk: float) -> Operation:
        hours, slowness = _PROCESSES[process]
        usual = hours * bulk * random.uniform(0.8, 1.2)
        times = {name: round(usual * factor) for name, factor in slowness.items()}
        if process == "heat treatment":
            return Operation(times, name=process, size=bulk, lag=_COOLING)
        lift = _LIFTS.get(process, 0) if bulk >= _HEAVY else 0
        needs = [_WELDERS[process]] if process in _WELDERS else []
        return Operation(times, name=process, setup=lift, needs=needs + [Need("Crane", during="setup")] * (lift > 0))

    jobs = [
        Job(name, [operation(step, bulk) for step in route.split(", ")], due_window=(opens, opens + _WINDOW))
        for name, (bulk, opens, route) in _COMPONENTS.items()
    ]
    return Shop(_MACHINES, jobs, resources=_RESOURCES, name="Rope shovel (generated)", unit="hour")
