"""Who gets the doses of a campaign that is uniform or goes down a ranking. It costs its budget."""

from ..compiler.machine import inline, signed, subroutine
from .layout import Plan, Record
from .state import Run
from .streams import DOSING, PER_INDEX, Bits, below, draw, stream, uniform


@subroutine
def choose_for_doses(plan: Plan, run: Run, index: int) -> int:
    """Put the campaign's nodes at the start of `run.chosen`, and return their number.

    Only named nodes are placed so far, and those of earlier campaigns at time 0.
    """
    campaign, tally, chosen = plan.campaigns[index], run.tally, run.chosen
    key = stream(tally, 0, 0, DOSING + PER_INDEX * index)
    tally.occasion += 2  # this marks a node as chosen, and one less as passed over
    found = _down_the_ranking(plan, run, campaign, key)
    if campaign.is_named:
        return found
    _uniformly(plan, run, campaign, draw(key, 0), found)
    if campaign.accuracy < 1:
        eligible = len(run.nodes) - (tally.infected if campaign.time else tally.touched)
        share = campaign.accuracy + (1 - campaign.accuracy) * campaign.count / eligible
        # Rounding up or down at random makes the share exact on average, also for a few doses.
        hits = min(int(share * campaign.count + uniform(draw(key, 1))), campaign.count)
        for place in range(hits):
            other = place + below(draw(draw(key, 2), place), campaign.count - place)
            chosen[place], chosen[other] = chosen[other], chosen[place]
        _uniformly(plan, run, campaign, draw(key, 3), hits)
    return campaign.count


@inline
def _down_the_ranking(plan: Plan, run: Run, campaign: Record, key: Bits) -> int:
    mark, found, first, tries = run.tally.occasion, 0, campaign.first, 0
    while found < campaign.count and first < campaign.last:
        size = left = signed(plan.ranking[first].tied)
        takes_all = size <= campaign.count - found
        while left and found < campaign.count:
            place = size - left if takes_all else below(draw(draw(key, 4), tries), size)
            node = signed(plan.ranking[first + place].node)
            tries += 1
            if run.marks[node] < mark - 1:
                run.marks[node], left = mark - 1, left - 1
                is_missed = uniform(draw(draw(key, 5), node)) < campaign.missed
                if _is_eligible(plan, run, campaign, node) and not is_missed:
                    run.marks[node], run.chosen[found] = mark, node
                    found += 1
        first += size
    return found


@subroutine
def _uniformly(plan: Plan, run: Run, campaign: Record, key: Bits, found: int) -> None:
    """Spend the rest of the budget on nodes that were not chosen yet."""
    mark, tries = run.tally.occasion, 0
    while found < campaign.count:
        node = below(draw(key, tries), len(run.nodes))
        tries += 1
        if run.marks[node] < mark and _is_eligible(plan, run, campaign, node):
            run.marks[node], run.chosen[found] = mark, node
            found += 1


@inline
def _is_eligible(plan: Plan, run: Run, campaign: Record, index: int) -> bool:
    node = run.nodes[index]
    return node.episode == 0 or (campaign.time > 0 and not plan.compartments[node.state].infected)
