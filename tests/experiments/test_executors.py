"""One seed gives one table, whoever does the work."""

import itertools
import multiprocessing
import os
import pickle
import threading
from concurrent.futures import Executor, ProcessPoolExecutor, ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import gillespie_net as gn
from gillespie_net.execution import executors, remote
from gillespie_net.execution.scheduling import Job, Runner
from gillespie_net.experiments import ExperimentWarning

dask = pytest.importorskip("dask")
distributed = pytest.importorskip("distributed")

pytestmark = pytest.mark.filterwarnings("ignore::gillespie_net.experiments.ExperimentWarning")


@pytest.fixture(scope="module")
def large():
    """A scenario whose network is too large to go with each task."""
    net = gn.networks.households(4000, size=4, mean_degree=4, rng=1)
    policy = gn.quarantine.household(delay=1, duration=2)
    return gn.Scenario(net, gn.SIR(beta=0.4, gamma=1), initial=2, interventions=[policy])


@pytest.fixture(scope="module")
def pool():
    with ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as executor:
        yield executor


def local_cluster(folder, **options):
    return distributed.LocalCluster(
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address=None,
        # The scheduler has a status port even without a dashboard. Let it take a free one.
        scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
        local_directory=str(folder),
        **options,
    )


@pytest.fixture(scope="module")
def client(tmp_path_factory):
    cluster = local_cluster(tmp_path_factory.mktemp("dask"), n_workers=2)
    with cluster, distributed.Client(cluster, set_as_default=False) as connected:
        yield connected


@pytest.fixture(params=["two threads", "thread pool", "pool", "client"])
def how(request):
    if request.param == "two threads":
        yield {"workers": 2}
    elif request.param == "thread pool":
        with ThreadPoolExecutor(3) as executor:
            yield {"executor": executor}
    else:
        yield {"executor": request.getfixturevalue(request.param)}


def test_all_experiments_give_the_same_tables(large, flu, how):
    simulate = gn.BatchSimulator(flu, pd.DataFrame({"new I": [1, 2]}, [1, 2]), ["beta"])
    for experiment in (
        lambda **how: gn.ensemble(large, runs=60, rng=1, times=[1, 2], **how).bands(),
        lambda **how: gn.ensemble(large, runs=60, rng=1, **how).table,
        lambda **how: gn.sweep(large, beta=[0.2, 0.4], n=[2000, 3000], runs=9, rng=1, **how).table,
        lambda **how: pd.DataFrame(simulate([[0.5], [0], [0.9]] * 9, rng=1, **how)),
        lambda **how: gn.compare(flu, dt=[2, 1], mappings="linear", runs=20, rng=1, **how).table,
        lambda **how: (
            gn.estimate_threshold(flu, values=[0.1, 0.2, 0.4], runs=200, rng=1, **how).table
        ),
    ):
        assert experiment(**how).equals(experiment(workers=1))


def test_a_lambda_makes_the_networks(flu, how):
    size = 150
    scenario = flu.replace(network=lambda rng: gn.networks.barabasi_albert(size, 3, rng=rng))
    expected = gn.ensemble(scenario, runs=20, rng=1, workers=1).table
    assert gn.ensemble(scenario, runs=20, rng=1, **how).table.equals(expected)


def test_a_workers_error_reaches_the_caller(flu, how):
    scenario = flu.replace(network=lambda rng: gn.networks.barabasi_albert(2, 3, rng=rng))
    with pytest.raises(gn.InputError, match="m=3"):
        gn.ensemble(scenario, runs=20, **how)


def test_lists_and_schedules_travel(how):
    net = gn.networks.activity_driven(300, steps=20, activity=0.2, rng=1).repeat(20, "random")
    model = gn.SIR(beta=gn.Schedule.seasonal(2, 0.5, 7), gamma=1, recovery=np.linspace(1, 2, 300))
    tables = [
        gn.compare(gn.Scenario(net, model), window=4, runs=20, rng=1, **options).table
        for options in (how, {})
    ]
    assert tables[0].equals(tables[1])


def test_any_work_is_shared_out_over_several_rounds(large, how):
    factors, found = np.arange(10_000.0), np.zeros((2, 300))

    def work(scenario, items, stop):
        return factors[items] * scenario.network.n_nodes

    with Runner("test", None, how.get("workers"), how.get("executor"), False) as runner:
        for number, row in enumerate(found):
            runner.fill([Job(large, work, np.arange(300) + number, row.__setitem__)])
    assert runner.finished == 600
    assert (found == 4000 * (np.arange(300) + np.array([[0], [1]]))).all()


def test_what_cannot_be_sent_is_said(net, flu, pool):
    lock = threading.Lock()
    with pytest.raises(gn.InputError, match="cannot be sent"):
        gn.ensemble(flu.replace(network=lambda rng: lock and net), executor=pool)


class Counting(Executor):
    """Passes tasks on, and notes their sizes."""

    def __init__(self, inner):
        self.inner, self.sizes = inner, []

    def submit(self, function, task):
        self.sizes.append(len(pickle.dumps(task)))
        return self.inner.submit(function, task)


def test_a_pool_is_not_sent_the_network_with_each_task(large, pool):
    counting = Counting(pool)
    gn.sweep(large, beta=[0.01 * k for k in range(40)], runs=3, workers=2, executor=counting)
    assert len(counting.sizes) >= 40
    assert 1 <= sum(size > 100_000 for size in counting.sizes) <= 8


def test_a_cluster_is_sent_the_network_once_per_worker(large, client, monkeypatch):
    sent, carried, run, task = [], [], client.run, remote.Task.__init__

    def noting_run(function, *arguments, **options):
        reached = run(function, *arguments, **options)
        sent.extend(reached if function is remote.keep else ())
        return reached

    def noting_task(self, tokens, parcels, *rest):
        carried.extend(len(parcel.content) for parcel in parcels)
        task(self, tokens, parcels, *rest)

    monkeypatch.setattr(client, "run", noting_run)
    monkeypatch.setattr(remote.Task, "__init__", noting_task)
    gn.sweep(large, beta=[0.01 * k for k in range(20)], runs=3, executor=client)
    assert sorted(sent) == sorted(client.nthreads())
    assert max(carried) <= executors._SMALL_BYTES


def test_more_networks_than_a_worker_keeps(large, client):
    options = {"n": range(2000, 2048, 4), "runs": 2, "rng": 1}
    many_in_flight = gn.sweep(large, workers=16, executor=client, **options)
    assert many_in_flight.table.equals(gn.sweep(large, **options).table)


def test_a_dask_worker_dies_midway(large, client, tmp_path):
    net, grave, parent = large.network, tmp_path / "died", os.getpid()
    fatal = None

    def network(rng):
        if rng.random() == fatal and os.getpid() != parent and not Path(grave).exists():
            Path(grave).touch()
            os._exit(1)
        return net

    expected = gn.ensemble(large, runs=300, rng=1)
    drawn = []
    spy = large.replace(network=lambda rng: drawn.append(rng.random()) or net)
    gn.simulate(spy, rng=expected.table["seed"][100])
    fatal = drawn[0]
    survived = gn.ensemble(large.replace(network=network), runs=300, rng=1, executor=client)
    assert grave.exists()
    assert survived.table.equals(expected.table)


def test_a_broken_pool_leaves_the_finished_runs_and_a_way_on(flu):
    net, drawn, parent = flu.network, [], os.getpid()

    def network(rng):
        drawn.append(rng.random())
        if len(drawn) > 30 and os.getpid() != parent:
            os._exit(1)
        return net

    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as doomed:
        with pytest.warns(ExperimentWarning, match=r"workers were lost.*resume"):
            part = gn.ensemble(flu.replace(network=network), runs=99, rng=1, executor=doomed)
        with pytest.raises(gn.InputError, match=r"workers were lost.*new pool"):
            gn.compare(flu, executor=doomed)
    assert 0 < len(part) <= 30
    assert part.resume().table.equals(gn.ensemble(flu, runs=99, rng=1).table)


def test_a_sweep_outlives_its_scheduler(flu, tmp_path, monkeypatch):
    def sweep(**how):
        return gn.sweep(flu, beta=np.linspace(0, 1, 20), runs=5, rng=1, **how)

    submit, calls = executors.Cluster.submit, itertools.count()
    with (
        dask.config.set({"distributed.comm.timeouts.connect": "1s"}),
        local_cluster(tmp_path, n_workers=1, processes=False, protocol="tcp") as cluster,
        distributed.Client(cluster, set_as_default=False, timeout=1) as doomed,
    ):

        def submit_and_crash(*arguments):
            if next(calls) == 6:
                cluster.sync(cluster.scheduler.close)
            return submit(*arguments)

        monkeypatch.setattr(executors.Cluster, "submit", submit_and_crash)
        with pytest.warns(ExperimentWarning, match=r"workers were lost.*goes on from there"):
            part = sweep(executor=doomed, output=tmp_path / "sweep.gnz")
    assert 0 < part.runs < 100
    assert sweep(output=tmp_path / "sweep.gnz").table.equals(sweep().table)


def test_a_worker_that_joins_later_asks_for_the_network(large, client, monkeypatch):
    send = executors.Cluster._send

    def reach_no_one_at_first(self, parcel, addresses):
        send(self, parcel, addresses) if addresses else self._sent.setdefault(parcel.token, set())

    monkeypatch.setattr(executors.Cluster, "_send", reach_no_one_at_first)
    late = gn.ensemble(large, runs=30, rng=1, executor=client)
    assert late.table.equals(gn.ensemble(large, runs=30, rng=1).table)
