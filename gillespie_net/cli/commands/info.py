"""`gillespie-net info`."""

from typing import Any

import gillespie_net as gn

from .. import options
from ..command import Flags, Report, is_saved_result, picked, refuse
from ..options import option
from ..outputs import check_outputs, panels, write_figure, write_files

_NO_THRESHOLD = (
    "When contacts are replayed, the epidemic threshold depends on the rate of recovery.\n"
    "`gillespie-net threshold` gives it for a --gamma and a --period."
)


@options.command(
    "info",
    options.SOURCE,
    *options.without(options.NETWORK, "fresh"),
    option(
        "Statistics",
        "--path-samples",
        "N",
        "Measure paths from N nodes. [default: all, unless that takes long]",
        type=int,
    ),
    options.JSON,
    option("Output", "--plot", "FILE", "Draw the degrees, or the contacts in time (.png, .pdf)."),
    option("Output", "--csv", "FILE", "Write the degree distribution as CSV."),
)
def info(flags: Flags) -> Report:
    """Describe a network, and give its epidemic thresholds.

    It first says how the file was read, and what was dropped. For a file of saved results
    (.gnz), it prints their report. With --replay, it gives the span, the resolution and the number
    of spells.

    \b
      gillespie-net info contacts.csv --weight count
    """
    if is_saved_result(flags):
        return _saved_results(flags)

    from ..scenario import network_of

    check_outputs(flags)
    network = network_of(flags)
    remarks = []
    if not isinstance(network, gn.Network):
        network = network(0)
        remarks.append("Each run has a network of its own. This is one of them.")
    if not network.degrees.any():
        refuse(flags, ["plot"], "has no degrees to draw, as the network has no edges.")
    found = gn.networks.describe(network, **picked(flags, "path_samples"))
    parts = [network.report, *remarks, found]
    data = {**found, "thresholds": {}, "threshold_quantities": {}}
    data["report"] = network.report and network.report.to_dict()
    if isinstance(network, gn.TemporalNetwork):
        parts.append(_NO_THRESHOLD)
    else:
        thresholds = gn.theory.thresholds(network)
        title = "Epidemic thresholds" + ", for an edge of weight 1" * network.weighted
        parts.append(f"{title}:\n{thresholds}")
        data.update(thresholds=dict(thresholds), threshold_quantities=thresholds.quantities)

    def draw(figure: Any) -> None:
        figures: list[Any] = [gn.plot.degree_distribution]
        if isinstance(network, gn.TemporalNetwork):
            figures = [gn.plot.contacts, gn.plot.activity]
        for chart, ax in zip(figures, panels(figure, len(figures)), strict=True):
            chart(network, ax=ax)

    writers = {
        "csv": lambda path: gn.write_csv(gn.networks.degree_distribution(network), path),
        "plot": lambda path: write_figure(draw, path),
    }
    text = "\n\n".join(str(part) for part in parts if part)
    return Report(text, data, lambda: write_files(flags, writers))


def _saved_results(flags: Flags) -> Report:

    refuse(flags, sorted(flags.keys() - {"source", "json"}), "is not for saved results.")
    result = gn.load(flags["source"])
    if not isinstance(result, gn.Result):
        return Report(str(result), result.to_dict())
    data = {"kind": "run", "seed": result.seed, **result.measures, "stopped_by": result.stopped_by}
    return Report("\n".join(f"{name:<16} {value}" for name, value in data.items()), data)
