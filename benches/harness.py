"""Runs and measures whole processes, and lays out the tables of docs/performance.md."""

import contextlib
import json
import os
import shutil
import signal
import statistics
import subprocess
import tempfile
import threading
import time
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

# A short run is repeated, so many times at most and for about so many seconds.
REPEATS = 9
REPEAT_SECONDS = 1.0


class Mismatch(Exception):
    """A result that is wrong, or a figure past its bound."""


def require(holds: bool, fault: str) -> None:
    if not holds:
        raise Mismatch(fault)


@dataclass(frozen=True)
class Run:
    seconds: float
    output: str
    errors: str
    stopped: bool
    megabytes: float | None = None

    def report(self) -> dict[str, Any]:
        """What `--json` printed."""
        require(self.output.startswith("{"), f"coasp gave no report: {self.errors or 'it was stopped'}")
        return dict(json.loads(self.output))


@dataclass(frozen=True)
class Bench:
    """What a section needs in order to run."""

    binary: str
    folder: Path
    seed: int
    cap: float

    def save(self, name: str, text: str) -> str:
        path = self.folder / name
        path.write_text(text, encoding="utf-8")
        return str(path)

    def generate(self, family: str, name: str = "generated.lp") -> str:
        """The path of a file that holds what `coasp generate` writes."""
        run = self.run([self.binary, "generate", *family.split()])
        require(run.output != "", f"coasp generate {family}: {run.errors}")
        return self.save(name, run.output)

    def solve(self, path: str, flags: str) -> dict[str, Any]:
        return self.run([self.binary, "solve", path, "--json", "--stats", *flags.split()]).report()

    def run(self, command: Sequence[str], quiet: bool = False) -> Run:
        """Runs a command once, and stops it at the cap. If it is `quiet`, its output goes nowhere."""
        with tempfile.TemporaryFile("w+") as output, tempfile.TemporaryFile("w+") as errors:
            start = time.perf_counter()
            sink = subprocess.DEVNULL if quiet else output
            child = subprocess.Popen(command, stdin=subprocess.DEVNULL, stdout=sink, stderr=errors, start_new_session=True)
            # A wait with a timeout polls, which would round the short times up.
            alarm = threading.Timer(self.cap, stop, [child])
            alarm.start()
            try:
                child.wait()
            except KeyboardInterrupt:
                stop(child)
                raise
            finally:
                seconds = time.perf_counter() - start
                alarm.cancel()
            output.seek(0)
            errors.seek(0)
            return Run(min(seconds, self.cap), output.read(), errors.read(), seconds >= self.cap)

    def measure(self, command: Sequence[str], quiet: bool = False) -> Run:
        """The median time of a command, and its peak memory if GNU time is installed."""
        # The kernel counts a child's memory from its parent's, so the parent has to be a small program.
        meter, peak = shutil.which("gtime") or shutil.which("time"), Path(self.save("peak", ""))
        first = self.run([meter, "-q", "-f%M", f"-o{peak}", *command] if meter else command, quiet)
        kibibytes = peak.read_text().strip()
        repeats = min(REPEATS, int(REPEAT_SECONDS / first.seconds))
        times = [self.run(command, quiet).seconds for _ in range(repeats)] or [first.seconds]
        return replace(first, seconds=statistics.median(times), megabytes=int(kibibytes) / 1024 if kibibytes else None)


def stop(child: subprocess.Popen[bytes]) -> None:
    with contextlib.suppress(ProcessLookupError):
        os.killpg(child.pid, signal.SIGKILL)


def combined(runs: Sequence[Run]) -> Run:
    """The geometric mean of the times, and the greatest memory."""
    peaks = [run.megabytes for run in runs if run.megabytes]
    mean = statistics.geometric_mean(run.seconds for run in runs)
    return Run(mean, "", "", any(run.stopped for run in runs), max(peaks, default=None))


def figure(number: float) -> str:
    """To two significant digits, or to the unit."""
    return f"{number:,.0f}" if number >= 9.95 else f"{number:#.2g}"


def duration(seconds: float) -> str:
    if seconds < 1e-3:
        return f"{figure(seconds * 1e6)} µs"
    return f"{figure(seconds * 1e3)} ms" if seconds < 0.995 else f"{figure(seconds)} s"


def cost(run: Run) -> str:
    if run.stopped:
        return f"> {duration(run.seconds)}"
    return duration(run.seconds) + (f", {figure(run.megabytes)} MB" if run.megabytes else "")


def ratio(slower: Run, faster: Run) -> str:
    if slower.stopped and faster.stopped:
        return "–"
    return "> " * slower.stopped + "< " * faster.stopped + figure(slower.seconds / faster.seconds) + "×"


@dataclass
class Table:
    columns: list[str]
    rows: list[list[str]] = field(default_factory=list)

    def add(self, *cells: object) -> None:
        self.rows.append([f"{cell:,}" if isinstance(cell, int) else str(cell) for cell in cells])

    def __str__(self) -> str:
        def line(cells: Iterable[str]) -> str:
            return "| " + " | ".join(cells) + " |\n"

        return line(self.columns) + "|---" * len(self.columns) + "|\n" + "".join(map(line, self.rows))
