"""Many runs of any engine in one form, and the comparison of two engines."""

import numpy as np

import gillespie_net as gn
from gillespie_net.reference import DirectMethod, NextReaction, StepByStep
from gillespie_net.results import MEASURES
from gillespie_net.results.result import count_columns
from gillespie_net.scenario.resolved import Resolved
from tests.exactness.p_values import alike

FAST = "fast"
READABLE = {"queue": NextReaction, "direct": DirectMethod, "loop": StepByStep}
REASONS = ("extinction", "t_max", "last infection")


def one_run(engine, scenario, seed):
    if engine == FAST:
        return gn.simulate(scenario, rng=seed)
    return READABLE[engine](scenario, rng=seed).result()


def sample(engine, scenario, runs, *, times=(), seed=0):
    """A value for each run: of each measure, of `stopped_by`, and of each (column, time)."""
    seeds = np.arange(runs, dtype=np.int64) + seed * 10**7
    times, columns = np.array(times, float), count_columns(scenario)
    if engine == FAST:
        from gillespie_net.engine import STOP_REASONS, run_many

        measures, codes, _, counts, _ = run_many(
            scenario, seeds, times=times if len(times) else None
        )
        reasons = np.array([REASONS.index(reason) for reason in STOP_REASONS])[codes]
    else:
        results = [one_run(engine, scenario, int(seed)) for seed in seeds]
        measures = np.array([list(result.measures.values()) for result in results])
        reasons = np.array([REASONS.index(result.stopped_by) for result in results])
        counts = np.array([_counts(result, times, columns) for result in results if len(times)])
    found = dict(zip(MEASURES, measures.T, strict=True)) | {"stopped_by": reasons}
    for i, time in enumerate(times.tolist()):
        found |= {(column, time): counts[:, i, j] for j, column in enumerate(columns)}
    return found


def affordable(scenario, runs):
    """An eighth of the runs if each must choose nodes first, which takes longer than the run."""
    resolved = Resolved(scenario)
    chooses = resolved.immunisations or any(start.drawn for start in resolved.starts)
    return runs // 8 if chooses else runs


def _counts(result, times, columns):
    """`result.counts(times)` without the cost of a DataFrame."""
    log, states = result._log, Resolved(result.scenario).states
    counts = log.head_counts(log.happened_by(times), len(states))
    counts[:, states.index(result.scenario.model.susceptible)] += result.network.n_nodes
    return counts[:, [states.index(column) for column in columns]]


def difference(few, many):
    """The p-value that two results of `sample` are alike, and words on where they differ most."""
    # What policies do after the measures have stopped is not defined.
    stuck = any(REASONS.index("last infection") in x.get("stopped_by", ()) for x in (few, many))
    keys = [key for key in few if not (stuck and key[0] == "quarantined")]
    p = {key: alike(few[key], many[key]) for key in keys}
    worst = sorted(p, key=p.get)[:3]
    words = [f"{k}: {few[k].mean():.4g} against {many[k].mean():.4g}, p={p[k]:.1g}" for k in worst]
    return min(1.0, len(p) * p[worst[0]]), "; ".join(words)
