"""Batch sizes and retries, against workers that are only simulated."""

import heapq
import itertools
from collections import Counter
from dataclasses import replace

import pytest

from moealab.runner.driver import plan_study
from moealab.runner.execution.scheduler import Scheduler
from moealab.runner.study.overrides import parse
from support import bowls


def scheduler_of(line, problem=None):
    plan = plan_study(parse(f"algorithm=nsga2 evaluations=1000 {line}".split()) | {"problem": problem or ["zdt1"]}, "")
    return Scheduler(plan, {})


def simulate(scheduler, costs, workers, size=1):
    """The time that the study takes and its finished batches' sizes, if a run of each cell costs so many seconds."""
    now, flying, order, done, sizes = 0.0, [], itertools.count(), Counter(), []
    while scheduler.waiting or flying:
        while scheduler.waiting and len(flying) < workers(now):
            group, request = scheduler.take(workers(now))
            rate = len(group.seeds) * costs[group.cell] / request.budget
            spent = request.budget
            if rate * (request.budget - group.spent) > 2 * request.pause_after:
                spent = group.spent + max(1, int(request.pause_after / rate))
            seconds = rate * (spent - group.spent)
            heapq.heappush(flying, (now + seconds, next(order), group, seconds, spent, request.budget))
        now, _, group, seconds, spent, budget = heapq.heappop(flying)
        if spent < budget:
            scheduler.paused(group, len(group.seeds), seconds, spent)
        else:
            scheduler.finished(group, len(group.seeds), seconds, size * len(group.seeds))
            done.update((group.cell, seed) for seed in group.seeds)
            sizes.append(len(group.seeds))
    assert set(done.values()) == {1}
    assert (scheduler.seconds_left(), scheduler.share_done()) == (0, 1)
    return now, sizes


@pytest.mark.parametrize("workers", [2, 3, 16])
@pytest.mark.parametrize("costs", [(600, 0.01, 0.01), (0.01, 0.01, 600), (60, 60, 60), (5, 100, 20)])
def test_slow_problems_spread_over_all_workers(workers, costs):
    seconds, sizes = simulate(scheduler_of("seeds=48", ["zdt1", "zdt2", "zdt3"]), costs, lambda _: workers)
    assert sum(sizes) == 3 * 48
    assert seconds <= 48 * sum(costs) / workers + max(costs)  # the bound for runs that are handed out one by one


def test_workers_that_join_later_share_runs_that_have_begun():
    seconds, _ = simulate(scheduler_of("seeds=20"), [1000], lambda now: 1 if now < 100 else 20)
    assert seconds < 1200


def test_tiny_runs_are_gathered_and_large_ones_are_not():
    assert len(simulate(scheduler_of("seeds=10000"), [0.001], lambda _: 2)[1]) < 50
    few, many = (simulate(scheduler_of("seeds=50000"), [0.05], lambda _, n=n: n)[1] for n in (2, 100))
    assert (max(few), 150 < max(many) <= 200) == (25, True)
    assert max(simulate(scheduler_of("seeds=200"), [0.001], lambda _: 1, size=8_000_000)[1][1:]) == 4
    wide = [{"name": "zdt1", "variables": 10_000}]
    assert [len(scheduler_of(f"seeds=99 {key}", wide).take(1)[0].seeds) for key in ("", "memory=0.5")] == [9, 2]


def test_a_batch_size_that_is_given_is_kept():
    assert simulate(scheduler_of("seeds=20 batch_size=8"), [100], lambda _: 16)[1] == [4, 8, 8]


def test_a_problem_of_unknown_cost_starts_on_every_worker():
    scheduler = scheduler_of("seeds=20", [bowls()])
    assert [len(scheduler.take(10)[0].seeds) for _ in range(10)] == [2] * 10


@pytest.mark.parametrize(("lost", "tries"), [(True, [3, 3, 3, 1, 1, 1]), (False, [3, 1, 1, 1])])
def test_tries_are_bounded_and_only_a_run_by_itself_fails(lost, tries):
    scheduler, seen = scheduler_of("seeds=3 retries=2"), []
    while scheduler.waiting:
        group, _ = scheduler.take(1)
        seen.append(len(group.seeds))
        assert (scheduler.failed(group, lost) == "fail") == (len(group.seeds) == 1)
    assert seen == tries


def test_batches_shrink_after_one_is_lost_again_and_again():
    scheduler = scheduler_of("seeds=100 retries=0")
    scheduler.failed(scheduler.take(1)[0], lost=True)
    assert [len(scheduler.take(1)[0].seeds) for _ in range(26)] == [1] * 25 + [11]


def test_every_suspect_is_tried_before_any_goes_on():
    scheduler, tried = scheduler_of("seeds=3"), []
    scheduler.failed(scheduler.take(1)[0], lost=False)
    for _ in range(3):
        group, _ = scheduler.take(1)
        tried += group.seeds
        scheduler.paused(group, 1, 30.0, 200)
    assert tried == [0, 1, 2]


def test_the_time_limit_is_each_runs_and_holds_over_pauses():
    scheduler = scheduler_of("seeds=4 batch_size=4 time_limit=3")
    group, request = scheduler.take(1)
    assert (request.time_limit, request.pause_after) == (3, 1)
    scheduler.paused(replace(group, losses=2), 4, 2.0, 300)
    group, request = scheduler.take(1)
    assert (request.time_limit, group.losses) == (2.5, 0)
