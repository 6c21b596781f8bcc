"""A wheel of this checkout works by itself, with only the dependencies that it declares."""

import json
import os
import shutil
import subprocess
import sys
import venv
import zipfile
from xml.etree import ElementTree

import pytest

from tests.cli.support import KARATE, ROOT

UV, PIP = ([sys.executable, "-m", name] for name in ("uv", "pip"))
ENVIRONMENT = {name: value for name, value in os.environ.items() if not name.startswith("PYTHON")}


def first_that_works(folder, *commands):
    """The output of the first command that succeeds. uv ignores pip's configuration."""
    errors = []
    for command in commands:
        done = subprocess.run(command, cwd=folder, env=ENVIRONMENT, capture_output=True, text=True)
        if done.returncode == 0:
            return done.stdout
        errors.append(done.stderr)
    pytest.fail("\n".join(errors))


def build_wheel(folder):
    # Building a copy leaves nothing in the checkout, and takes nothing from an earlier build.
    source = folder / "source"
    litter = shutil.ignore_patterns("__pycache__", "*.egg-info")
    shutil.copytree(ROOT / "src", source / "src", ignore=litter)
    for name in ("pyproject.toml", "README.md", "LICENSE"):
        shutil.copy(ROOT / name, source)
    first_that_works(
        source,
        [*UV, "build", "--wheel", "--python", sys.executable, "--out-dir", folder],
        [*PIP, "wheel", "--no-deps", "--wheel-dir", folder, "."],
    )
    shutil.rmtree(source)
    (wheel,) = folder.glob("*.whl")
    return wheel


def install(wheel, folder):
    venv.create(folder, symlinks=True)
    python, wanted = folder / "bin" / "python", ["-c", ROOT / "requirements.txt", wheel]
    first_that_works(
        folder,
        [*UV, "pip", "install", "--python", python, *wanted],
        [*PIP, "--python", python, "install", "--no-compile", *wanted],
    )


def test_the_wheel_works_in_a_clean_environment(tmp_path):
    wheel, clean = build_wheel(tmp_path), tmp_path / "clean"
    with zipfile.ZipFile(wheel) as archive:
        packed = set(archive.namelist())
    sources = {path.relative_to(ROOT / "src").as_posix() for path in ROOT.glob("src/**/*.py")}
    assert sources | {"qeig_bloqs/py.typed"} <= packed

    install(wheel, clean)
    shutil.copy(KARATE, tmp_path)

    def call(program, *arguments):
        return first_that_works(tmp_path, [clean / "bin" / program, *arguments])

    assert str(clean) in call("python", "-c", "import qeig_bloqs; print(qeig_bloqs.__file__)")
    cost = json.loads(call("qeig", "cost", "karate.mtx", "--memory", "qram", "--json"))
    run = json.loads(call("qeig", "run", "karate.mtx", "--seed", "0", "--json"))
    assert run["estimate"] in cost["estimates"]
    assert run["eigenvalues"] == pytest.approx([6.7257], abs=0.01)

    call("qeig", "draw", "gaussian", "karate.mtx", "--out", "bloq.svg")
    assert ElementTree.parse(tmp_path / "bloq.svg").getroot().tag.endswith("svg")
    quick = ["--method", "gaussian", "--memory", "qram", "--without", "crossover"]
    call("qeig", "report", "karate.mtx", *quick, "--out", "report.html")
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert "karate.mtx" in page and "svg" in page
    shutil.rmtree(clean)
