"""The learned policy. Planning with it needs only `file`, `series` and `sweep`; torch is loaded to train it."""

# One schedule to build: the row of the weights; the preference, or None for the makespan alone; the shortest makespan
# known, in ticks; the temperature at which choices are drawn, or 0; and the seed of those draws.
Pass = tuple[int, float | None, int | None, float, int]
