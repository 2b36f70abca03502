"""Install the package as a user would, outside the checkout, and try its commands.

Once from a wheel built here and once from the last commit's git URL, each in a clean environment.
It downloads the dependencies and builds the whole book, so ``.ci/run`` runs it and ``make test``
does not.
"""

import csv
import json
import os
import random
import shutil
import subprocess
import sys
import tempfile
import venv
from pathlib import Path

CHECKOUT = Path(__file__).resolve().parents[1]
ENVIRONMENT = {key: value for key, value in os.environ.items() if key != "PYTHONPATH"}


def run(*command: str | Path, folder: Path) -> str:
    done = subprocess.run(command, cwd=folder, env=ENVIRONMENT, text=True, capture_output=True)
    if done.returncode:
        sys.exit(f"{' '.join(map(str, command))} failed:\n{done.stdout}\n{done.stderr}")
    return done.stdout


def check(requirement: str, folder: Path, solutions: bool) -> None:
    venv.create(folder / "env", with_pip=True)
    scripts = folder / "env" / ("Scripts" if os.name == "nt" else "bin")
    pins, command = CHECKOUT / "constraints.txt", scripts / "labsupport"
    run(scripts / "python", "-m", "pip", "install", "-c", pins, requirement, folder=folder)

    run(command, "book", "course", *([] if solutions else ["--no-solutions"]), folder=folder)
    page = folder / "course/_build/html/book/lab/travail-1.html"
    assert ("folded solution" in page.read_text(encoding="utf-8")) == solutions

    run(command, "handout", "class", folder=folder)
    (handout,) = (folder / "class").glob("*.ipynb")
    run(command, "handout", "worked", "--solutions", folder=folder)
    (worked,) = (folder / "worked").glob("*solution*.ipynb")
    run(command, "grade", handout, worked, "--out", "marks", folder=folder)
    with (folder / "marks/grades.csv").open(encoding="utf-8-sig") as file:
        totals = {row["student"]: float(row["total"]) for row in csv.DictReader(file)}
    assert totals == {handout.stem: 0, worked.stem: 20}, totals

    draw = random.Random(0).random
    rows = [f"{a},{b},{a + 3 * b}" for a, b in ((draw(), draw()) for _ in range(500))]
    (folder / "runs.csv").write_text("\n".join(["a,b,y", *rows]))
    options = ["--output", "y", "--json", "--report", "report.html"]
    shares = json.loads(run(command, "analyze", "runs.csv", *options, folder=folder))["first_order"]
    assert abs(shares["b"] - 0.9) < 0.05, shares
    print(f"Installed and tried: {requirement}")


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        scratch = Path(name)
        run(sys.executable, "-m", "build", "--outdir", scratch, CHECKOUT, folder=scratch)
        (wheel,) = scratch.glob("*.whl")
        check(str(wheel), scratch / "wheel", solutions=True)
        executed = "course/_build/executed"  # same library, so only the lab need run again
        shutil.copytree(scratch / "wheel" / executed, scratch / "git" / executed)
        check(f"git+{CHECKOUT.as_uri()}", scratch / "git", solutions=False)


if __name__ == "__main__":
    main()
