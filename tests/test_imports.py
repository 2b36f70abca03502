import subprocess
import sys

import labsupport as ls
from labsupport.publishing.sources import book_root


def test_the_core_methods_load_no_heavy_machinery():
    script = """
import sys, labsupport as ls
flame = ls.models.Flame()
ls.oat(flame, flame.nominal), ls.morris(flame, flame.inputs), ls.sobol(flame, flame.inputs, 64)
print(*{"matplotlib", "statsmodels", "sklearn", "IPython", "nbformat", "sphinx"} & set(sys.modules))
"""
    loaded = subprocess.run([sys.executable, "-c", script], capture_output=True, check=True).stdout
    assert loaded.split() == []


def test_every_public_name_exists_and_is_documented():
    reference = (book_root() / "book/back/reference.md").read_text(encoding="utf-8")
    for package in (ls, ls.designs, ls.models, ls.plots, ls.widgets):
        for name in package.__all__:
            assert getattr(package, name).__doc__, name
            assert f"{package.__name__}.{name}" in reference
