"""A wheel of this checkout works by itself, with only the dependencies that it declares."""

import json
import shutil
import tarfile
import zipfile
from xml.etree import ElementTree

import pytest

from tests.cli.support import KARATE, ROOT
from tests.support.wheels import build, first_that_works, install


def test_the_wheel_works_in_a_clean_environment(tmp_path):
    (sdist, wheel), clean = build(tmp_path), tmp_path / "clean"
    with tarfile.open(sdist) as archive:
        shipped = {name.partition("/")[2] for name in archive.getnames()}
    assert {f"examples/{path.name}" for path in ROOT.glob("examples/*")} <= shipped
    with zipfile.ZipFile(wheel) as archive:
        packed = set(archive.namelist())
    sources = {path.relative_to(ROOT / "src").as_posix() for path in ROOT.glob("src/**/*.py")}
    assert sources | {"qeig_bloqs/py.typed"} <= packed

    install(wheel, clean, ROOT / "requirements.txt")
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
