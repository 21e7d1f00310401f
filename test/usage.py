"""What a running process holds, as the kernel counts it: Go's heap, C's heap and compiled code alike."""

from pathlib import Path
from typing import NamedTuple


class Usage(NamedTuple):
    private_mb: float  # resident or swapped out, without files and shared memory
    resident_mb: float
    mappings: int
    files: int
    threads: int


def usage(process):
    folder = Path(f"/proc/{process.popen.pid}")
    assert process.popen.poll() is None, f"a node has ended:\n{process.log[-2000:]}"
    status = dict(line.split(":", 1) for line in (folder / "status").read_text().splitlines())
    private, swapped, resident = (int(status[key].split()[0]) / 1024 for key in ("RssAnon", "VmSwap", "VmRSS"))
    return Usage(
        private_mb=private + swapped,
        resident_mb=resident,
        mappings=len((folder / "maps").read_text().splitlines()),
        files=len(list((folder / "fd").iterdir())),
        threads=int(status["Threads"]),
    )
