import builtins
import os
import stat
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor

import pytest
from samples import VERSION_1, written

import ncsea
from ncsea import InputError, Job, Operation, OutputError, Shop
from ncsea.cli import main
from ncsea.formats._output import atomic, require_writable

SHOP = ncsea.read(VERSION_1 / "shop.json")
posix = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX files")


@pytest.fixture
def old(tmp_path):
    path = tmp_path / "old.json"
    path.write_text("old")
    return path


def test_an_interrupted_write_leaves_the_old_file_and_no_draft(old):
    with pytest.raises(KeyboardInterrupt), atomic(old) as file:
        file.write(b"new")
        file.flush()
        assert old.read_text() == "old"
        raise KeyboardInterrupt
    assert (old.read_text(), list(old.parent.iterdir())) == ("old", [old])


@posix
def test_a_link_is_followed_and_permissions_are_kept(old):
    old.chmod(0o640)
    link = old.with_name("link.json")
    link.symlink_to(old)
    ncsea.write(SHOP, link)
    assert link.is_symlink()
    assert (ncsea.read(old), stat.S_IMODE(old.stat().st_mode)) == (SHOP, 0o640)


@posix
def test_a_pipe_is_written_and_not_replaced(tmp_path):
    os.mkfifo(pipe := tmp_path / "pipe")
    with ThreadPoolExecutor() as pool:
        received = pool.submit(pipe.read_bytes)
        ncsea.write(SHOP, pipe)
    assert received.result() == written(SHOP)
    assert pipe.is_fifo()


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("none/a.json", "its folder does not exist"),
        (".", "this is a folder"),
        ("none/", "no file name"),
        ("old.json/a.json", "cannot write it"),
        ("x" * 300, "cannot write it"),
    ],
)
def test_a_path_that_cannot_be_written(old, name, message):
    for attempt in (require_writable, lambda path: ncsea.write(SHOP, path, format="json")):
        with pytest.raises(OutputError, match=message):
            attempt(f"{old.parent}/{name}")
    assert list(old.parent.iterdir()) == [old]


def test_an_input_is_known_under_another_name(old):
    os.link(old, other := old.with_name("other.json"))
    with pytest.raises(OutputError, match="this is an input file"):
        require_writable(other, [old])


def test_an_unknown_extension_is_not_guessed(tmp_path):
    with pytest.raises(InputError, match=r"extension \.pdf; use \.json"):
        ncsea.write(SHOP, tmp_path / "shop.pdf")


@pytest.fixture
def hold(monkeypatch, old):
    """Makes the old file behave as on Windows while Excel has it open: it looks writable, and is not."""

    def refusing(function, at):
        def call(*arguments, **options):
            if str(arguments[at]) == str(old):
                raise PermissionError(13, "Permission denied")
            return function(*arguments, **options)

        return call

    def begin():
        monkeypatch.setattr(builtins, "open", refusing(open, 0))
        monkeypatch.setattr(os, "replace", refusing(os.replace, 1))

    return begin


def test_an_output_that_is_held_open_is_refused_before_the_search(old, hold, monkeypatch, capsys):
    hold()
    monkeypatch.setattr(ncsea, "solve", None)
    assert main(["solve", str(VERSION_1 / "shop.json"), "-o", str(old)]) == 2
    assert "open in another program; close it there" in capsys.readouterr().err


def test_an_output_that_is_opened_during_the_search_is_saved_beside_it(old, hold, monkeypatch, capsys):
    solve = ncsea.solve
    monkeypatch.setattr(ncsea, "solve", lambda *arguments, **options: hold() or solve(*arguments, **options))
    old.with_name("old (2).json").write_text("taken")
    assert main(["solve", str(VERSION_1 / "shop.json"), "-o", str(old), "--evaluations", "50"]) == 2
    assert "old (3).json instead" in capsys.readouterr().err
    assert ncsea.read_result(old.with_name("old (3).json")).schedules
    assert (old.read_text(), len(list(old.parent.iterdir()))) == ("old", 3)


@pytest.mark.parametrize("encoding", ["cp1252", "utf-8", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize("kind", ["csv", "json"])
def test_a_file_that_is_open_as_text_reads_back(tmp_path, kind, encoding):
    name = "Träger" if kind == "csv" else "Träger 轴 \U0001f527"
    shop = Shop(["Saw"], [Job(name, [Operation({"Saw": 1})])])
    with tempfile.NamedTemporaryFile("w", encoding=encoding, newline="\r\n", dir=tmp_path, delete=False) as file:
        ncsea.write(shop, file, format=kind)
    (path,) = tmp_path.iterdir()
    assert "\r\r" not in path.read_bytes().decode(encoding)
    assert ncsea.read(path) == shop


def test_what_a_text_file_cannot_take_is_refused(tmp_path):
    shop = Shop(["轴"], [Job("A", [Operation({"轴": 1})])])
    with open(tmp_path / "shop", "w", encoding="cp1252") as file:
        with pytest.raises(OutputError, match="its encoding has no '轴'"):
            ncsea.write(shop, file, format="csv")
        with pytest.raises(InputError, match="mode 'wb'"):
            ncsea.write(shop, file, format="xlsx")
    assert (tmp_path / "shop").read_bytes() == b""
    with pytest.raises(OutputError, match="closed file"):
        ncsea.write(shop, file, format="json")
