"""The largest input that ncsea accepts. `docs/files-and-commands.md` states the same figures."""

from ncsea.errors import InputError

OPERATIONS = 1_000_000
CHOICES = 10_000_000  # the times of all operations on all their machines
MACHINES = 10_000
RESOURCES = 10_000
MATERIALS = 100_000
NEEDS = 64  # of one operation
SETUP_CELLS = 25_000_000  # the sum over the machines of (families in its setups) squared
SHIFT_BREAKS = 2_000_000  # weekly shifts are written out up to so many breaks, over all machines
SHIFT_WEEKS = 10_000  # and up to so many weeks
SHIFT_PERIODS = 200  # in the week of one machine
NUMBER = 10**12
DECIMAL_PLACES = 9
THREADS = 256
SHOP_BYTES = 128 * 2**20
RESULT_BYTES = 2**30  # a result holds up to a hundred schedules of its shop
UNPACKED_BYTES = 256 * 2**20  # of a workbook
CELLS = 12_000_000  # of a table, or of the rectangles that a workbook's sheets span
ROWS = 2_000_000
JSON_DEPTH = 32
JSON_CONTAINERS = 4_000_000  # lists and objects, apart from the operations of a result


def require(what: str, count: int, limit: int) -> None:
    """Refuses a shop that has too many of something."""
    if count > limit:
        raise InputError(f"the shop has {count:,} {what}, beyond the limit of {limit:,}")
