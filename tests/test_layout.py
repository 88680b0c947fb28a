"""Imports point one way, and the package's surface is the promised one."""

import ast
import subprocess
import sys
from pathlib import Path

import pytest

import fuo

PACKAGE = Path(fuo.__file__).parent
LAYERS = [{"cli"}, {"paper", "deap", "pymoo"}, {"experiments"}, {"engine"}, {"schemes", "problems"}]
DEPTH = {name: depth for depth, names in enumerate(LAYERS) for name in names}


def parts_imported_by(path):
    for node in ast.walk(ast.parse(path.read_bytes())):
        if isinstance(node, ast.ImportFrom) and node.module:
            names = [f"{node.module}.{alias.name}" for alias in node.names]
        else:
            names = [alias.name for alias in node.names] if isinstance(node, ast.Import) else []
        yield from (f"{name}.".split(".")[1] for name in names if name.split(".")[0] == "fuo")


@pytest.mark.parametrize(
    "part", [*sorted(DEPTH), "_checks", "_errors", "_files", "_jit", "_random"]
)
def test_imports_point_down(part):
    paths = [*PACKAGE.glob(f"{part}.py"), *PACKAGE.glob(f"{part}/**/*.py")]
    assert paths
    below = {name for name in DEPTH if DEPTH[name] > DEPTH.get(part, len(LAYERS))}
    for path in paths:
        imported = {name for name in parts_imported_by(path) if not name.startswith("_")}
        assert imported <= below | {part}, path


def test_importing_fuo_loads_no_plotting_or_jupyter_code():
    code = "import fuo, sys; print(*{name.split('.')[0] for name in sys.modules})"
    loaded = set(subprocess.check_output([sys.executable, "-c", code], text=True).split())
    assert "numba" in loaded
    assert not loaded & {"matplotlib", "seaborn", "IPython", "ipywidgets", "papermill", "nbformat"}
