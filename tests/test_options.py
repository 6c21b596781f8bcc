"""One declaration of an option serves Python, the command line, sweeps and scenarios."""

import inspect

import pytest
import typer.main

import qeig_bloqs as qe
from qeig_bloqs import choices, matrices, options, studies
from qeig_bloqs.algorithms.registry import METHODS
from qeig_bloqs.cli.app import app
from qeig_bloqs.options import Kind
from qeig_bloqs.studies.settings import parse_setting
from tests.cli.support import ROOT, document, refusal

SMALL = qe.Problem(d=64, gap=0.5, eps=0.2)
SIZE = "--d 64 --gap 0.5 --eps 0.2"
EVERY = options.PROBLEM | options.READING | options.BLACK_BOX | options.PLAN | options.MACHINE
WRITTEN = {name: one for name, one in EVERY.items() if one.kind is not Kind.OBJECT}
RESTRICTED = [
    (method, one) for one in WRITTEN.values() for method in METHODS if not one.applies_to(method)
]


def defaults(function):
    parameters = inspect.signature(function).parameters.values()
    return {p.name: None if p.default is p.empty else p.default for p in parameters}


def some_value(option):
    """One that is not the default."""
    return next(name for name in option.choices if name != option.default) if option.choices else 2


def test_every_name_has_its_method():
    assert tuple(METHODS) == choices.METHODS
    assert {name for one in EVERY.values() for name in one.methods or ()} <= METHODS.keys()
    assert choices.WHICH == matrices.WHICH


def test_estimate_takes_the_declared_options_with_their_defaults():
    declared = {name: one.default for name, one in (options.PLAN | options.MACHINE).items()}
    assert defaults(qe.estimate) == {"problem": None} | declared


def test_a_problem_takes_the_declared_options_with_their_defaults():
    by_size, by_matrix = defaults(qe.Problem), defaults(qe.Problem.from_matrix)
    found = by_size | defaults(qe.Problem.from_encoding) | by_matrix
    for name, one in (options.PROBLEM | options.READING).items():
        assert found[name] == one.default, name
    assert options.PROBLEM.keys() <= by_size.keys()
    assert by_matrix.keys() - {"A"} <= options.PROBLEM.keys() | options.READING.keys()


def test_every_option_has_its_flag_and_is_in_the_manual():
    commands = typer.main.get_command(app).commands
    manual = (ROOT / "docs" / "reference" / "cli.md").read_text(encoding="utf-8")
    for one in WRITTEN.values():
        takers = ["cost", "run", "sweep"]
        if one.at_any_size:
            takers += ["crossover", "report"]
        for name in takers:
            flags = {flag for p in commands[name].params for flag in (*p.opts, *p.secondary_opts)}
            assert set(one.flag.split("/")) <= flags, name
        assert all(f"`{flag}" in manual for flag in one.flag.split("/")), one.flag


def test_a_sweep_reads_each_option_as_its_kind():
    texts = {
        Kind.SIZE: ("2^70", 2**70),
        Kind.WHOLE: ("0", 0),
        Kind.REAL: ("2^-2", 0.25),
        Kind.TEXT: (" word", "word"),
        Kind.SWITCH: ("False", False),
    }
    for name, one in (options.PROBLEM | options.PLAN | options.MACHINE).items():
        if one.kind in texts:
            text, value = texts[one.kind]
            found = parse_setting(name, text)
            assert (found, type(found)) == (value, type(value)), name


def test_a_scenario_states_and_varies_any_field_of_a_problem(tmp_path):
    path = tmp_path / "s.toml"
    path.write_text(
        'format = 1\nname = "s"\n[problem]\nd = 64\ngap = 0.5\neps = 0.2\nexact_norm = false\n'
        '[options]\nmethod = "gaussian"\n[sweep]\noverlap = [0.5]\n'
    )
    (row,) = document("sweep --scenario", path)["rows"]
    (alone,) = document(f"cost {SIZE} --norm-bound --overlap 0.5 --method gaussian --memory qram")[
        "estimates"
    ]
    problem = qe.Problem(d=64, gap=0.5, eps=0.2, exact_norm=False, overlap=0.5)
    assert row["toffoli"] == alone["toffoli"] == qe.estimate(problem, "gaussian").toffoli
    assert row["overlap"] == 0.5


@pytest.mark.parametrize(("method", "option"), RESTRICTED, ids=lambda x: getattr(x, "name", x))
def test_an_option_of_another_method_never_passes_in_silence(method, option):
    value = some_value(option)
    line = f"cost {SIZE} --method {method} {option.flag} {value}"
    assert f"{option.flag} belongs to --method" in refusal(line)
    if option.changes_request:
        with pytest.raises(qe.InputError, match=option.flag):
            qe.estimate(SMALL, method, **{option.name: value})
        return
    with pytest.warns(UserWarning, match=f"ignores {option.name}") as caught:
        cost = qe.estimate(SMALL, method, **{option.name: value})
    assert cost.counts == qe.estimate(SMALL, method).counts
    assert caught[0].filename == __file__


@pytest.mark.filterwarnings("error::UserWarning")
def test_a_comparison_gives_each_method_its_own_options():
    both = document(f"cost {SIZE} --memory qram --encoding frobenius")["estimates"]
    rows = studies.sweep(SMALL, {"method": list(METHODS)}, encoding="frobenius")
    assert (
        [e["encoding"] for e in both] == list(rows.encoding_used) == ["inner-product", "frobenius"]
    )
    with pytest.raises(qe.InputError, match="unknown option 'task'"):
        studies.crossover(SMALL, task="state")
