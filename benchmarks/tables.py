"""Time and memory of ``labsupport analyze`` on large tables, with pandas as the peer reader."""

import io
import json
import resource
import subprocess
import sys
import tempfile
import time
import zipfile
from pathlib import Path

import numpy as np
import pandas as pd

SIZES = (25_000, 100_000)
INPUTS = 20
TARGET_SECONDS = 60
TARGET_GROWTH = 5  # for four times the runs


def write_runs(path: Path, n: int) -> None:
    """A noisy model with a jump and an interaction, which takes the tree to its dearest branch."""
    rng = np.random.default_rng(0)
    runs = pd.DataFrame(rng.random((n, INPUTS))).add_prefix("x")
    jump, product = runs["x0"] > 0.5, 6 * (runs["x1"] - 0.5) * (runs["x2"] - 0.5)
    runs["y"] = jump + product + np.sin(2 * np.pi * runs["x3"]) + rng.normal(0, 0.5, n)
    if path.suffix == ".xlsx":
        _write_workbook(runs, path)
    elif path.stem == "french":
        runs.to_csv(path, index=False, sep=";", decimal=",")
    else:
        runs.to_csv(path, index=False)


def _write_workbook(runs: pd.DataFrame, path: Path) -> None:
    """The header by pandas, and the rows as XML: pandas would take longer than the benchmark."""
    runs[:0].to_excel(header := io.BytesIO(), index=False)
    cells = "".join(f'<c r="{chr(65 + j)}{{0}}"><v>{{{j + 1}}}</v></c>' for j in range(INPUTS + 1))
    row = f'<row r="{{0}}">{cells}</row>'
    rows = "".join(row.format(k, *values) for k, values in enumerate(runs.to_numpy().tolist(), 2))
    end = b"</sheetData>"
    with zipfile.ZipFile(header) as source, zipfile.ZipFile(path, "w") as book:
        for name in source.namelist():
            content = source.read(name).replace(end, rows.encode() + end)
            book.writestr(name, content, zipfile.ZIP_DEFLATED, compresslevel=1)


def _work(task: str, path: str) -> None:
    """Do one task in this process, and print its CPU seconds and peak mebibytes."""
    from labsupport.cli import main
    from labsupport.files.tables import read_table

    start = time.process_time()
    if task == "analyze":
        assert main(["analyze", path, "--output", "y", "--report", f"{path}.html"]) == 0
    elif task == "read":
        read_table(path)
    elif path.endswith(".xlsx"):
        pd.read_excel(path, engine="calamine")
    else:
        pd.read_csv(path, **({"sep": ";", "decimal": ","} if "french" in path else {}))
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    unit = 2**20 if sys.platform == "darwin" else 2**10
    print(json.dumps([time.process_time() - start, peak / unit]))


def measure(task: str, path: Path) -> list[float]:
    command = [sys.executable, "-m", "benchmarks.tables", task, str(path)]
    done = subprocess.run(command, check=True, capture_output=True, text=True)
    return list(json.loads(done.stdout.splitlines()[-1]))


def main() -> None:
    print("| File | Runs | pandas reads, s | Read, s | Read, analyse, report, s | Peak, MiB |")
    print("|---" * 6 + "|")
    verdicts = []
    with tempfile.TemporaryDirectory() as folder:
        for name in ("plain.csv", "french.csv", "workbook.xlsx"):
            path, costs = Path(folder) / name, []
            for n in SIZES:
                subprocess.run(
                    [sys.executable, "-m", "benchmarks.tables", str(n), path], check=True
                )
                peer, read, whole = (measure(task, path) for task in ("pandas", "read", "analyze"))
                cells = f"{peer[0]:.1f} | {read[0]:.1f} | {whole[0]:.1f} | {whole[1]:.0f}"
                print(f"| {name} | {n:,} | {cells} |", flush=True)
                costs.append(whole)
            growth = max(np.divide(costs[-1], costs[0]))
            met = costs[-1][0] < TARGET_SECONDS and growth < TARGET_GROWTH
            verdicts.append(f"- {name}: grows {growth:.1f} times; {'met' if met else 'MISSED'}")
    print(f"\nTargets: under {TARGET_SECONDS} s; time and memory grow under {TARGET_GROWTH} times.")
    print(*verdicts, sep="\n")


if __name__ == "__main__":
    # Each step has its own process: a child would inherit its parent's peak memory.
    if len(sys.argv) == 1:
        main()
    elif sys.argv[1].isdigit():
        write_runs(Path(sys.argv[2]), int(sys.argv[1]))
    else:
        _work(*sys.argv[1:])
