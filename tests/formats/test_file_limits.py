"""Past a limit the refusal is clear, in a process that may have no more than 2 GB."""

import os
import subprocess
import sys

import pytest
from samples import VERSION_1

from ncsea._values import limits

SHOP = (VERSION_1 / "shop.json").read_text()
CASES = {
    "jobs.txt": (
        lambda: "2000000000 5\n1 1 1 1\n",
        "the number of jobs: '2000000000' is beyond the limit of 1,000,000",
    ),
    "machines.txt": (
        lambda: "1 2000000000\n1 1 1 1\n",
        "the number of machines: '2000000000' is beyond the limit of 10,000",
    ),
    "steps.txt": (
        lambda: "1 1 1\n2000000000 1 1 1\n",
        "the number of operations: '2000000000' is beyond the limit",
    ),
    "time.txt": (lambda: "1 1\n0 1e30\n", "time: 1e+30 is beyond the limit of 1,000,000,000,000"),
    "digits.txt": (lambda: "1 1\n0 " + "9" * 100_000 + "\n", "is beyond the limit"),
    "long.txt": (lambda: "1 1\n" + "0 7 " * 20_000_000, "more operations than the limit of 1,000,000"),
    "lists.json": (lambda: "[" * 100_000, "nested deeper than the limit of 32"),
    "objects.json": (lambda: '{"a":' * 100_000, "nested deeper than the limit of 32"),
    "empty-lists.json": (lambda: "[" + "[]," * 20_000_000 + "[]]", "more lists and objects than the limit"),
    "empty-objects.json": (lambda: "[" + "{}," * 20_000_000 + "{}]", "more lists and objects than the limit"),
    "time.json": (lambda: SHOP.replace("14", "1e30"), "times['Mill']: 1e+30 is beyond the limit"),
    "digits.json": (lambda: SHOP.replace("14", "9" * 100_000), "a number has thousands of digits"),
    "places.json": (lambda: SHOP.replace("14", "0.1234567891234"), "more than 9 decimal places"),
    "machines.json": (
        lambda: '{"version":1,"jobs":[],"machines":[' + "{}," * 10_000 + "{}]}",
        "10,001 machines, beyond the limit",
    ),
    "operations.json": (
        lambda: '{"version":1,"machines":[],"jobs":[{"operations":[' + "0," * 10**6 + "0]}]}",
        "1,000,001 operations, beyond the limit",
    ),
}
READ_ALL = """
import resource, sys
resource.setrlimit(resource.RLIMIT_AS, (2**31, 2**31))
import ncsea
for path in sys.argv[1:]:
    try:
        print(ncsea.read(path))
    except ncsea.InputError as error:
        print(error)
"""


@pytest.mark.skipif(sys.platform != "linux", reason="needs a cap on the address space")
def test_each_limit(tmp_path):
    for name, (content, _) in CASES.items():
        (tmp_path / name).write_text(content())
    with open(tmp_path / "large.json", "wb") as file:
        file.truncate(100 * limits.SHOP_BYTES)
    expected = {name: message for name, (_, message) in CASES.items()}
    expected |= dict.fromkeys(["large.json", "/dev/zero"], "larger than the limit of 128 MB")
    environment = os.environ | {"OPENBLAS_NUM_THREADS": "1"}
    run = subprocess.run(
        [sys.executable, "-c", READ_ALL, *expected],
        cwd=tmp_path,
        env=environment,
        capture_output=True,
        text=True,
        check=True,
    )
    for name in [*CASES, "large.json"]:
        (tmp_path / name).unlink()
    for line, (name, message) in zip(run.stdout.splitlines(), expected.items(), strict=True):
        assert line.startswith(f"{name}: ")
        assert message in line
