"""Whatever is done to a file, a reader gives a value that can be written and read again, or our own error."""

import random
import re

import pytest
from samples import VERSION_1, stream, written

import ncsea

WORDS = [
    b"",
    b"-1",
    b"0",
    b"1e400",
    b"NaN",
    b"null",
    b"true",
    b'""',
    b"[]",
    b"{}",
    b"0.1",
    b"9" * 40,
    b'"\\ud800"',
    b'"9999-12-31"',
    b'"0001-01-01"',
    b'"24:00"',
    b"\xff",
    b"\0",
    b"\n",
    b"#",
    "\u0663\u00b2".encode(),
]


def mutated(data, chance):
    words = re.findall(rb'"[^"]*"|[\d.]+|\s+|.', data)
    for _ in range(chance.choice([1, 1, 2, 4])):
        at = chance.randrange(len(words))
        words[at] = chance.choice(
            [chance.choice(WORDS), chance.choice(words), words[at] * 2, words[at][:-1], chance.randbytes(1)]
        )
    return b"".join(words)


@pytest.mark.parametrize("name", sorted(path.name for path in VERSION_1.iterdir() if path.suffix != ".pickle"))
def test_a_value_or_an_input_error(name):
    read = ncsea.read_result if "result" in name else ncsea.read
    data, chance, outcomes = (VERSION_1 / name).read_bytes(), random.Random(name), set()
    for _ in range(1500):
        try:
            value = read(stream(mutated(data, chance)))
        except ncsea.InputError as error:
            assert str(error).startswith("<stream>: ")
            outcomes.add("refused")
        else:
            assert read(stream(written(value))) == value
            outcomes.add("read")
    assert outcomes == {"read", "refused"}
