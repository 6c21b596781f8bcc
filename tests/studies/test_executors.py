"""Trials, and the same rows from every kind of executor."""

import contextlib
import multiprocessing
from concurrent.futures import Executor, Future, ProcessPoolExecutor, ThreadPoolExecutor

import numpy as np
import pandas as pd
import pytest
from dask.distributed import Client, Scheduler, SpecCluster, Worker

import qeig_bloqs as qe
from qeig_bloqs import studies
from qeig_bloqs.matrices import worst_spectrum
from qeig_bloqs.studies import repetition

MATRIX = worst_spectrum(6, 0.6, seed=1)
PROBLEM = qe.Problem.from_matrix(MATRIX, eps=0.2)


@contextlib.contextmanager
def dask_executor():
    # Dask serves status pages even with no dashboard, so their address is loopback too.
    loopback = {"host": "127.0.0.1", "dashboard": False, "dashboard_address": "127.0.0.1:0"}
    scheduler = {"cls": Scheduler, "options": loopback | {"port": 0}}
    workers = {name: {"cls": Worker, "options": loopback | {"nthreads": 1}} for name in "ab"}
    with SpecCluster(workers, scheduler) as cluster, Client(cluster) as client:
        yield client.get_executor()


def study(executor):
    return (
        studies.sweep(PROBLEM, {"eps": [0.2, 7.0]}, method="gaussian", executor=executor),
        studies.trials(PROBLEM, 3, seed=5, method="gaussian", executor=executor),
        studies.trials(PROBLEM, 2, seed=5, method="tomography", executor=executor),
    )


@pytest.fixture(scope="module")
def serial():
    return study(None)


@pytest.mark.parametrize(
    "pool",
    [
        lambda: ThreadPoolExecutor(3),
        lambda: ProcessPoolExecutor(1, multiprocessing.get_context("spawn")),
        dask_executor,
    ],
    ids=["threads", "processes", "dask"],
)
def test_every_executor_gives_the_serial_rows(pool, serial):
    with pool() as executor:
        for found, expected in zip(study(executor), serial, strict=True):
            pd.testing.assert_frame_equal(found, expected, check_exact=True)


def test_a_row_is_the_run_of_its_seed(serial):
    runs = serial[1]
    assert runs.success.all() and runs.error.nunique() == 3
    result = qe.run(PROBLEM, "gaussian", seed=runs.seed[2])
    overlap = abs(result.vectors[:, 0] @ np.linalg.eigh(MATRIX).eigenvectors[:, -1])
    assert runs.error[2] == pytest.approx(np.sqrt(2 - 2 * overlap), rel=1e-4)
    assert runs.toffoli[2] == result.spent.toffoli
    assert list(serial[2].seed) == list(runs.seed[:2])


def test_an_abort_is_a_failed_trial(monkeypatch, serial):
    def aborts_once(problem, seed, **options):
        if seed == serial[1].seed[1]:
            raise qe.AbortError("the norm was too small")
        return qe.run(problem, seed=seed, **options)

    monkeypatch.setattr(repetition, "run", aborts_once)
    runs = studies.trials(PROBLEM, 3, seed=5, method="gaussian")
    assert list(runs.success) == [True, False, True]
    assert list(runs.aborted) == [None, "the norm was too small", None]


def test_a_lost_worker_loses_only_its_point():
    class LosesOne(Executor):
        def submit(self, work, point):
            future = Future()
            if point["eps"] == 0.3:
                future.set_exception(OSError("the worker died"))
            else:
                future.set_result(work(point))
            return future

    frame = studies.sweep(PROBLEM, {"eps": [0.3, 0.2]}, method="gaussian", executor=LosesOne())
    assert list(frame.error) == ["OSError: the worker died", None]


@pytest.mark.parametrize(
    ("problem", "options", "message"),
    [
        (PROBLEM, {"count": 0}, "at least 1"),
        (PROBLEM, {"count": 1, "seed": -1}, "at least 0"),
        (PROBLEM, {"count": 1, "eps": 0.1}, "unknown parameter"),
        (qe.Problem(d=4, gap=0.5), {"count": 1, "method": "gaussian"}, "give a matrix"),
    ],
)
def test_bad_input_is_not_a_failed_trial(problem, options, message):
    with pytest.raises(qe.InputError, match=message):
        studies.trials(problem, **options)
