"""Time, memory and import cost of ``ls.sobol``, beside SALib and OpenTURNS.

Times are CPU seconds on one thread, for sampling, the model and intervals together. SciPy is left
out: its intervals need more memory at n = 2¹⁵ than most machines have.
"""

import subprocess
import sys
import time
from collections.abc import Callable
from functools import partial

from threadpoolctl import threadpool_limits

from . import sobol_peers as peers
from .sobol_cases import cases

N = 2**15
FLOOD_RUNS = 70_000_000
_FLOOD = """
import threadpoolctl, labsupport as ls
flood, sobol = ls.models.Flood(), ls.sobol
threadpoolctl.threadpool_limits(1)
start = time.process_time()
sobol(flood, flood.inputs, {runs} // 10, seed=0, estimator={estimator!r}, progress=False)
"""
# On Linux, ru_maxrss would start from the parent's peak; VmHWM does not.
_MEASURED = """
import time
start = time.process_time()
{code}
seconds = time.process_time() - start
if sys.platform == "linux":
    peak = 1024 * int(open("/proc/self/status").read().split("VmHWM:")[1].split()[0])
else:
    import resource
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
print(seconds, peak / 1e6)
"""


def _best_of(count: int, task: Callable[[int], object]) -> float:
    times = []
    for seed in range(count):
        start = time.process_time()
        task(seed)
        times.append(time.process_time() - start)
    return min(times)


def _in_new_process(code: str) -> tuple[float, float]:
    """CPU seconds, and peak megabytes."""
    command = [sys.executable, "-c", "import sys" + _MEASURED.format(code=code)]
    seconds, peak = subprocess.run(command, check=True, capture_output=True).stdout.split()
    return float(seconds), float(peak)


def _flame() -> list[tuple[str, float, float]]:
    flame = cases(held_out=False)[0]
    methods: dict[str, peers.Method] = {
        "SALib": peers.salib,
        "OpenTURNS": partial(peers.openturns, intervals=True),
        "jansen": partial(peers.labsupport, estimator="jansen"),
        "default": peers.labsupport,
    }
    print("| Flame, n = 2¹⁵, with intervals | Seconds, best of 3 |\n|---|---|")
    seconds = {}
    for name, method in methods.items():
        seconds[name] = _best_of(3, partial(method, flame, N))
        print(f"| {name} | {seconds[name]:.3f} |", flush=True)
    fastest = min(seconds["SALib"], seconds["OpenTURNS"])
    return [
        ("jansen's time ÷ the fastest peer's", seconds["jansen"] / fastest, 0.1),
        ("the default's time ÷ the fastest peer's", seconds["default"] / fastest, 1),
    ]


def _flood() -> list[tuple[str, float, float]]:
    print("\n| Flood, one call | Runs | Seconds | Peak, MB |\n|---|---|---|---|")
    targets: list[tuple[str, float, float]] = []
    for estimator in ("control_variates", "jansen"):
        costs = []
        for runs in (FLOOD_RUNS // 10, FLOOD_RUNS):
            costs.append(_in_new_process(_FLOOD.format(runs=runs, estimator=estimator)))
            print(
                f"| {estimator} | {runs:,} | {costs[-1][0]:.1f} | {costs[-1][1]:.0f} |", flush=True
            )
        targets.append((f"{estimator}: time for ten times the runs", costs[1][0] / costs[0][0], 12))
        targets.append((f"{estimator}: peak MB", costs[1][1], 500))
    return targets


def _imports() -> list[tuple[str, float, float]]:
    lines = "import scipy.stats, pandas", "import labsupport", "from labsupport import sobol"
    print("\n| Import | Seconds, best of 3 |\n|---|---|")
    seconds = [min(_in_new_process(line)[0] for _ in range(3)) for line in lines]
    for line, cost in zip(lines, seconds, strict=True):
        print(f"| `{line}` | {cost:.3f} |")
    return [(f"`{lines[k]}` ÷ `{lines[0]}`", seconds[k] / seconds[0], 1.3) for k in (1, 2)]


def main() -> None:
    with threadpool_limits(1):
        targets = _flame() + _imports() + _flood()
    print("\n| Target | At most | Measured | Verdict |\n|---|---|---|---|")
    for name, measured, limit in targets:
        print(
            f"| {name} | {limit:g} | {measured:.3g} | {'met' if measured <= limit else 'MISSED'} |"
        )


if __name__ == "__main__":
    main()
