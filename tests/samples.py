"""The files of format version 1, a plain shop, and ways to read and write files without a disk."""

import io
import os
import shutil
import subprocess
from pathlib import Path

import pytest

import ncsea

VERSION_1 = Path(__file__).parent / "formats" / "version1"
RESEARCH, EXPORTS = VERSION_1.with_name("research"), VERSION_1.with_name("exports")


def stream(content):
    return io.BytesIO(content.encode() if isinstance(content, str) else content)


def written(value, **options):
    file = io.BytesIO()
    ncsea.write(value, file, **options)
    return file.getvalue()


def edited(name, old, new):
    """A sample file with the first occurrence of some text replaced."""
    text = (VERSION_1 / name).read_text(encoding="utf-8")
    assert old in text
    return stream(text.replace(old, new, 1))


def saved_by_libreoffice(workbook, kind, folder):
    if shutil.which("soffice") is None:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("LibreOffice is not installed")
    (folder / "shop.xlsx").write_bytes(workbook)
    command = ["soffice", f"-env:UserInstallation={folder.as_uri()}/profile", "--headless", "--convert-to", kind]
    subprocess.run([*command, "--outdir", "out", "shop.xlsx"], cwd=folder, check=True, capture_output=True)
    return (folder / "out" / f"shop.{kind}").read_bytes()


def plain_demo():
    """The demo's jobs on eight machines, with no rule but windows that fit those."""
    demo, spare = ncsea.demo_shop(), "Welding cell 3"

    def plain(step):
        return ncsea.Operation({name: time for name, time in step.times.items() if name != spare}, name=step.name)

    opens = zip(demo.jobs, (150, 215, 175, 95, 110, 110, 135, 145, 125, 80, 170, 190, 235, 260), strict=True)
    jobs = [ncsea.Job(job.name, list(map(plain, job.operations)), due_window=(t, t + 8)) for job, t in opens]
    return ncsea.Shop([m.name for m in demo.machines if m.name != spare], jobs, name=demo.name, unit=demo.unit)
