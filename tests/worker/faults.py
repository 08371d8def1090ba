"""Faults that either mode must survive. Each job must end with the numbers of an undisturbed one."""

import signal
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from functools import cache

import psutil

from tests.harness.calls import (
    ENDLESS,
    IN_A_SOLVER,
    MARKET_SPLIT,
    SMALL,
    events,
    finish,
    get,
    numbers,
    parse_events,
    submit,
    under_way,
    undisturbed,
    wait,
)
from tests.harness.deployment import children_of, command_of, is_alive
from tests.harness.programs import eventually

LONG = {
    "algorithm": "zoa",
    "problem": {"name": "rastrigin", "shift": 1},
    "stop": {"iterations": 30_000},
    "seed": 3,
    "runs": 2,
}
SETTINGS = {"lease_seconds": 1.5, "max_attempts": 3}


@cache
def long_numbers():
    return undisturbed(LONG)


def begin_long(deployment):
    return under_way(deployment.client, submit(deployment.client, LONG))


def assert_undisturbed(deployment, job):
    api = deployment.client
    assert wait(api, job)["status"] == "succeeded"
    assert numbers(api, job) == long_numbers()
    assert sorted(data["index"] for name, _, data in events(api, job, points=False) if name == "run") == [0, 1]
    assert get(api, job)["progress"]["evaluations"] == sum(run[2] for run in long_numbers())


def restart(deployment):
    for parent in (deployment.api, *deployment.workers):
        parent.wait()
    if deployment.redis:
        deployment.workers.clear()
        deployment.start_worker()
    deployment.start_api()


def begin_in_a_solver(deployment, spec=IN_A_SOLVER):
    """The job, and the process that is solving it."""
    job = submit(deployment.client, spec)
    eventually(lambda: (result := get(deployment.client, job)["result"]) and "highs" in result["best"]["used"])
    solvers = [each for each in deployment.busy_workers(job)[0].children() if "backends.serve" in command_of(each)]
    return job, max(solvers, key=lambda each: each.create_time())


class Faults:
    def test_solvers_stream_give_way_and_end_with_a_cancel(self, deployment):
        api = deployment.client
        job, solver = begin_in_a_solver(deployment)
        others = [under_way(api, submit(api, IN_A_SOLVER)) for _ in range(2)]  # more than there are workers
        assert finish(api, SMALL)["result"]
        later = under_way(api, job, beyond=get(api, job)["progress"]["evaluations"])
        assert later["result"]["optimality"]["status"] == "unknown"
        for each in (job, *others):
            assert api.post(each["links"]["cancel"]).json()["status"] == "cancelled"
        eventually(lambda: not is_alive(solver))

    def test_a_solver_that_dies_ends_only_that_method(self, deployment):
        before = deployment.metric("recoveries_total")
        job, solver = begin_in_a_solver(deployment, {"problem": MARKET_SPLIT})
        solver.kill()
        ended = wait(deployment.client, job)
        assert (ended["status"], ended["result"]["best"]["feasible"]) == ("succeeded", True)
        assert "HiGHS crashed" in ended["warnings"][0]
        assert deployment.metric("recoveries_total") == before

    def test_a_solver_does_not_outlive_its_worker_and_its_job_goes_on(self, deployment):
        job, solver = begin_in_a_solver(deployment)
        solver.parent().kill()
        eventually(lambda: not is_alive(solver))
        solver = eventually(lambda: [each for worker in deployment.busy_workers(job) for each in worker.children()])[-1]
        before = deployment.metric("recoveries_total")
        for parent in (deployment.api, *deployment.workers):
            parent.send_signal(signal.SIGTERM)
        restart(deployment)
        eventually(lambda: not is_alive(solver))
        eventually(lambda: deployment.busy_workers(job))
        assert deployment.client.post(job["links"]["cancel"]).json()["status"] == "cancelled"
        assert deployment.metric("recoveries_total") == before

    def test_runs_spread_over_the_workers_and_survive_the_death_of_one(self, deployment):
        finish(deployment.client, SMALL | {"runs": 2})
        job = submit(deployment.client, LONG)
        victim, _ = eventually(lambda: len(busy := deployment.busy_workers()) == 2 and busy)
        victim.kill()
        assert_undisturbed(deployment, job)

    def test_a_worker_frozen_past_its_lease_and_woken_changes_nothing(self, deployment):
        before, job = deployment.metric("recoveries_total"), begin_long(deployment)

        def frozen_with_a_lease():
            for victim in deployment.busy_workers(job)[:1]:
                victim.suspend()
                if victim in deployment.busy_workers(job):
                    return victim
                victim.resume()
            return None

        victim = eventually(frozen_with_a_lease)
        eventually(lambda: deployment.metric("recoveries_total") > before)
        with suppress(psutil.NoSuchProcess):
            victim.resume()
        assert_undisturbed(deployment, job)

    def test_everything_killed_just_after_a_202_leaves_no_orphans_and_loses_nothing(self, deployment):
        begun, parents = begin_long(deployment), [deployment.api, *deployment.workers]
        assert deployment.client.get(begun["links"]["plot"]).is_success  # it starts a process too
        children = [child for parent in parents for child in children_of(parent)]
        accepted = submit(deployment.client, LONG)
        for parent in parents:
            parent.kill()
        eventually(lambda: not any(map(is_alive, children)))
        restart(deployment)
        assert get(deployment.client, begun)["progress"]["evaluations"] >= begun["progress"]["evaluations"]
        assert_undisturbed(deployment, begun)
        assert_undisturbed(deployment, accepted)

    def test_sigterm_ends_open_streams_and_loses_no_slice(self, deployment):
        api, logged = deployment.client, len(deployment.log.read_text())
        before, endless, job = deployment.metric("recoveries_total"), submit(api, ENDLESS), begin_long(deployment)
        with api.stream("GET", endless["links"]["events"]) as reply:
            stream = parse_events(reply.iter_lines())
            next(stream)
            for parent in (deployment.api, *deployment.workers):
                parent.send_signal(signal.SIGTERM)
            assert "done" not in [name for name, *_ in stream]
        restart(deployment)
        api.delete(endless["links"]["self"])
        assert_undisturbed(deployment, job)
        assert deployment.metric("recoveries_total") == before
        assert "Traceback" not in deployment.log.read_text()[logged:]

    def test_a_cancel_racing_the_finish_leaves_one_ending(self, deployment):
        api, spec = deployment.client, SMALL | {"runs": 1}

        def race(looks):
            job = submit(api, spec)
            for _ in range(looks):
                get(api, job)
            return api.post(job["links"]["cancel"]).json()

        with ThreadPoolExecutor(2) as pool:
            endings = list(pool.map(race, [0, 1, 2, 3, 5, 8] * 3))
        expected = numbers(api, finish(api, spec))
        for job in endings:
            assert get(api, job) == job
            assert numbers(api, job) == expected if job["status"] == "succeeded" else job["status"] == "cancelled"

    def test_a_delete_while_running_leaves_the_others_alone(self, deployment):
        doomed, job = under_way(deployment.client, submit(deployment.client, ENDLESS)), submit(deployment.client, LONG)
        deployment.client.delete(doomed["links"]["self"])
        assert_undisturbed(deployment, job)
        assert deployment.client.get(doomed["links"]["self"]).status_code == 404

    def test_a_job_that_kills_its_worker_every_time_fails_and_the_others_go_on(self, deployment):
        # One batch of this lasts longer than it takes to find and kill its worker.
        heavy = {"algorithm": {"name": "goa", "population": 10_000}, "problem": {"name": "sphere", "dimension": 100}}
        api, poison = deployment.client, submit(deployment.client, heavy)

        def killed_until_done():
            for victim in deployment.busy_workers(poison):
                with suppress(psutil.NoSuchProcess):
                    victim.kill()
            return (job := get(api, poison))["done"] and job

        ended = eventually(killed_until_done)
        assert (ended["status"], "3 times in a row" in ended["error"]) == ("failed", True)
        assert_undisturbed(deployment, submit(api, LONG))
