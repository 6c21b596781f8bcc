"""Every command, with the lowest versions that pyproject.toml allows. `make lowest` runs this."""

import json
import shutil
import tomllib

import typer.main
from packaging.requirements import Requirement

from qeig_bloqs.cli.app import app
from tests.cli.support import KARATE, ROOT
from tests.support.wheels import build, first_that_works, install

SIZE = "--d 2^10 --gap 0.2 --memory qram --method gaussian"
LINES = [
    "cost karate.mtx --memory qroam",
    "instance worst --d 16 --gap 0.5 --out instance.npy",
    "run karate.mtx --seed 0 --out vectors.npy",
    "run pair.csv --eps 0.4 --backend cirq --seed 0",
    "formulas qsvt",
    "draw projector --out bloq.png",
    "export kp_state_preparation --out bloq.qasm",
    "export qsvt --format cirq --out bloq.json",
    "export gaussian --d 2^10 --gap 0.2 --out qref.json",
    f"sweep {SIZE} --vary eps=0.1,0.2",
    f"crossover {SIZE}",
    "report karate.mtx --method gaussian --memory qram --without crossover --out report.html",
]

#: One process runs them all, because importing takes longer than most of them do.
PROGRAM = """
import json, sys
import cirq
from qeig_bloqs.cli import main
from qeig_bloqs.simulation import SparseSimulator

for line in json.loads(sys.argv[1]):
    assert main(line.split()) == 0, line
circuit = cirq.read_json("bloq.json")
assert abs(SparseSimulator(seed=0).simulate(circuit).probabilities([]).sum() - 1) < 1e-9
print("all ran")
"""


def lowest_versions():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    for requirement in map(Requirement, project["dependencies"]):
        bounds = [part.version for part in requirement.specifier if part.operator == ">="]
        assert len(bounds) == 1, f"give {requirement.name} a lower bound"
        yield f"{requirement.name}=={bounds[0]}\n"


def test_every_command_runs(tmp_path):
    assert {line.split()[0] for line in LINES} == set(typer.main.get_command(app).commands)
    constraints, folder = tmp_path / "lowest.txt", tmp_path / "lowest"
    constraints.write_text("".join(lowest_versions()))
    install(build(tmp_path)[1], folder, constraints)
    shutil.copy(KARATE, tmp_path)
    (tmp_path / "pair.csv").write_text("2,1\n1,0\n")
    printed = first_that_works(tmp_path, [folder / "bin/python", "-c", PROGRAM, json.dumps(LINES)])
    assert printed.endswith("all ran\n")
    shutil.rmtree(folder)
