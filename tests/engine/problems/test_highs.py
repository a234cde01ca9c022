"""The wrapper around HiGHS."""

import math
from concurrent.futures import ThreadPoolExecutor

import highspy
import numpy as np

from fractile.engine.problems.highs import ModelStatus, Program, Solver

ONE_OF_TWO = Program.binary(2, np.array([0, 2]), np.array([0, 1]), 1, 1, math.inf)


def cheaper_of_two():
    solver = Solver(ONE_OF_TWO)
    solver.set_costs(np.array([3.0, 2.0]), 1000)
    status, values, bound = solver.solve(10)
    return status, values.tolist(), bound


def test_highs_starts_no_threads_of_its_own(monkeypatch):
    threads, run = [], highspy.Highs.run
    monkeypatch.setattr(
        highspy.Highs, "run", lambda self: threads.append(self.getOptions().threads) or run(self)
    )
    with ThreadPoolExecutor(1) as fresh:
        assert fresh.submit(cheaper_of_two).result() == (ModelStatus.OPTIMAL, [0, 1], 2)
    assert threads == [1]


def test_it_solves_after_the_users_own_highs_has_sized_the_thread_pool():
    def after_the_user():
        own = highspy.Highs()
        own.setOptionValue("output_flag", False)
        own.setOptionValue("threads", 2)
        own.addVar(0, 1)
        own.run()
        return cheaper_of_two()

    with ThreadPoolExecutor(1) as fresh:
        assert fresh.submit(after_the_user).result() == (ModelStatus.OPTIMAL, [0, 1], 2)
