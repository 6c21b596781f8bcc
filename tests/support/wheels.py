"""Building this checkout's wheel, and installing it in a new environment."""

import os
import shutil
import subprocess
import sys
import venv

import pytest

from tests.cli.support import ROOT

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


def build(folder):
    """The source distribution, and the wheel that is made from it."""
    # Building a copy leaves nothing in the checkout, and takes nothing from an earlier build.
    source = folder / "source"
    litter = shutil.ignore_patterns("__pycache__", "*.egg-info")
    for name in ("src", "examples"):
        shutil.copytree(ROOT / name, source / name, ignore=litter)
    for name in ("pyproject.toml", "MANIFEST.in", "README.md", "LICENSE"):
        shutil.copy(ROOT / name, source)
    pack = f"from setuptools import build_meta; build_meta.build_sdist({str(folder)!r})"
    first_that_works(
        source,
        [*UV, "build", "--sdist", "--python", sys.executable, "--out-dir", folder],
        [sys.executable, "-c", pack],
    )
    shutil.rmtree(source)
    (sdist,) = folder.glob("*.tar.gz")
    first_that_works(
        folder,
        [*UV, "build", "--wheel", "--python", sys.executable, "--out-dir", folder, sdist],
        [*PIP, "wheel", "--no-deps", "--wheel-dir", folder, sdist],
    )
    (wheel,) = folder.glob("*.whl")
    return sdist, wheel


def install(wheel, folder, constraints):
    venv.create(folder, symlinks=True)
    python, wanted = folder / "bin" / "python", ["-c", constraints, wheel]
    first_that_works(
        folder,
        [*UV, "pip", "install", "--python", python, *wanted],
        [*PIP, "--python", python, "install", "--no-compile", *wanted],
    )
