"""Grading a class, beside merely executing its notebooks: python -m benchmarks.grading [SIZE].

Each submission is the worked solution on a variant of its own. nbclient runs it without its
self-check cells, which the grader skips too, and with the same number of workers.
"""

import argparse
import csv
import os
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from contextlib import suppress
from pathlib import Path

import nbformat
import psutil
from nbclient import NotebookClient

from labsupport.tp.handout import solution_notebook
from labsupport.tp.variant import variant_for

SECRET = "benchmark"
TIME_TARGET = 1.3
GROWTH_TARGET = 1.1  # peak memory for the class, over that for a fifth of it


def write_class(folder: Path, size: int) -> list[Path]:
    """The notebooks, in ``folder``, and their roster beside it."""
    folder.mkdir()
    students = [f"student{number:03}" for number in range(size)]
    folder.with_suffix(".csv").write_text("\n".join(["id", *students]))
    for student in students:
        notebook = solution_notebook(variant_for(student, SECRET), student)
        notebook.cells = [cell for cell in notebook.cells if not cell.source.startswith("check(")]
        nbformat.write(notebook, folder / f"{student}.ipynb")
    return sorted(folder.iterdir())


def execute(path: Path) -> None:
    notebook = nbformat.read(path, as_version=4)
    client = NotebookClient(notebook, resources={"metadata": {"path": path.parent}})
    client.execute(stderr=subprocess.DEVNULL)


def time_nbclient(notebooks: list[Path], jobs: int) -> float:
    start = time.perf_counter()
    with ProcessPoolExecutor(jobs) as pool:
        list(pool.map(execute, notebooks))
    return time.perf_counter() - start


def time_grader(folder: Path, jobs: int) -> tuple[float, float, float, int]:
    """Seconds; peak MiB of the grader, and with its students' processes; full marks given."""
    out = folder.with_suffix(".results")
    command = [sys.executable, "-m", "labsupport", "grade", str(folder), "--out", str(out), "-q"]
    command += ["--jobs", str(jobs), "--roster", str(folder.with_suffix(".csv"))]
    start, own, whole = time.perf_counter(), 0, 0
    with psutil.Popen([*command, "--secret", SECRET], stdout=subprocess.DEVNULL) as grader:
        while grader.poll() is None:
            with suppress(psutil.Error):
                family = [grader, *grader.children(recursive=True)]
                sizes = [process.memory_info().rss for process in family]
                own, whole = max(own, sizes[0]), max(whole, sum(sizes))
            time.sleep(0.1)
    seconds = time.perf_counter() - start
    with (out / "grades.csv").open(encoding="utf-8") as stream:
        full = sum(row["total"] == row["maximum"] for row in csv.DictReader(stream))
    return seconds, own / 2**20, whole / 2**20, full


def main(size: int = 100, jobs: int = os.cpu_count() or 1) -> None:
    os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1")  # as the grader does
    fifth = max(size // 5, jobs)
    with tempfile.TemporaryDirectory() as name:
        write_class(Path(name, "small"), fifth)
        notebooks = write_class(Path(name, "whole"), size)
        small = time_grader(Path(name, "small"), jobs)
        whole = time_grader(Path(name, "whole"), jobs)
        peer = time_nbclient(notebooks, jobs)
    print(f"| {jobs} workers | notebooks | s | grader, MiB | all processes, MiB | full marks |")
    print("|---|---|---|---|---|---|")
    for count, (seconds, own, every, full) in ((fifth, small), (size, whole)):
        print(f"| labsupport grade | {count} | {seconds:.1f} | {own:.0f} | {every:.0f} | {full} |")
    print(f"| nbclient | {size} | {peer:.1f} | | | |\n")
    print("| | measured | target | met |\n|---|---|---|---|")
    for label, ratio, target in (
        ("time, over nbclient's", whole[0] / peer, TIME_TARGET),
        (f"grader's memory, {size} over {fifth} notebooks", whole[1] / small[1], GROWTH_TARGET),
    ):
        print(
            f"| {label} | {ratio:.2f} | at most {target} | {'yes' if ratio <= target else 'NO'} |"
        )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("size", nargs="?", type=int, default=100)
    parser.add_argument("--jobs", type=int, default=os.cpu_count())
    main(**vars(parser.parse_args()))
