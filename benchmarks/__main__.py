"""Run the named benchmarks, or all of them, each in a process of its own."""

import pkgutil
import subprocess
import sys
from pathlib import Path

FOLDER = Path(__file__).parent


def main() -> int:
    modules = (found.name for found in pkgutil.iter_modules([str(FOLDER)]))
    known = [
        name
        for name in modules
        if name != "__main__" and "\ndef main(" in (FOLDER / f"{name}.py").read_text("utf-8")
    ]
    if unknown := set(sys.argv[1:]) - set(known):
        sys.exit(f"No benchmark named {', '.join(unknown)}. Choose among: {', '.join(known)}.")
    statuses = []
    for name in sys.argv[1:] or known:
        print(f"\n# {name}\n", flush=True)
        statuses.append(subprocess.run([sys.executable, "-m", f"benchmarks.{name}"]).returncode)
    return int(any(statuses))


if __name__ == "__main__":
    sys.exit(main())
