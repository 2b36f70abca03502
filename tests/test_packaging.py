import re
import tomllib
from pathlib import Path

import yaml
from packaging.requirements import Requirement
from packaging.specifiers import SpecifierSet
from packaging.utils import canonicalize_name

ROOT = Path(__file__).resolve().parents[1]
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]


def test_the_conda_environment_agrees_with_pyproject():
    python, pip, nested = yaml.safe_load((ROOT / "environment.yml").read_text())["dependencies"]
    assert set(SpecifierSet(PROJECT["requires-python"])) <= set(Requirement(python).specifier)
    pins, project = nested["pip"]
    assert pip == "pip" and pins == "--constraint constraints.txt"
    assert re.fullmatch(r"--editable \.\[(\w+)\]", project)[1] in PROJECT["optional-dependencies"]


def test_every_dependency_is_pinned_within_its_range():
    lines = (ROOT / "constraints.txt").read_text().splitlines()
    pins = [Requirement(line) for line in lines if not line.startswith("#")]
    extras = [line for extra in PROJECT["optional-dependencies"].values() for line in extra]
    for wanted in map(Requirement, PROJECT["dependencies"] + extras):
        if wanted.name != PROJECT["name"]:
            versions = [
                str(pin.specifier).removeprefix("==")
                for pin in pins
                if pin.name == canonicalize_name(wanted.name)
            ]
            assert versions and all(version in wanted.specifier for version in versions), wanted


def test_the_peers_are_not_needed_at_run_time():
    for path in (ROOT / "labsupport").rglob("*.py"):
        source = path.read_text(encoding="utf-8")
        assert not re.search(r"(import|from) (SALib|openturns|uqtestfuns)", source), path
