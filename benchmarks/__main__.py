"""Run the benchmarks. With no names, run all and rewrite the table and the plot in the manual."""

import argparse
import re
from pathlib import Path

from . import fitting, reading, resources, scaling, shapes, tables, theory, workloads

_DOCS = Path(__file__).parent.parent / "docs"
_PARTS = {
    **{f"W{k}": getattr(workloads, f"w{k}") for k in range(1, 10)},
    "W10": resources.long_list,
    "W11": workloads.w11,
    "W12": fitting.w12,
    **{f"W{k}": getattr(workloads, f"w{k}") for k in (13, 14, 15)},
    "fit": fitting.eyam,
    "memory": resources.memory,
    "ensembles": resources.ensembles,
    "influence": tables.influence,
    "risk": tables.risk,
    "message-passing": theory.message_passing,
    "start-up": resources.start_up,
    "reading": reading.measure,
    "shapes": shapes.measure,
}


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("names", nargs="*", help=f"any of {', '.join(_PARTS)}")
    names = parser.parse_args().names
    if unknown := [name for name in names if name not in _PARTS]:
        parser.error(f"there is no benchmark {unknown[0]!r}; choose from {', '.join(_PARTS)}")

    lines = ["| What | Measured | Target |", "|---|---|---|"]
    print(*lines, sep="\n")
    for name in names or _PARTS:
        for row in _PARTS[name]():
            lines.append(f"| {' | '.join(row)} |")
            print(lines[-1], flush=True)
    if not names:
        page, plot = _DOCS / "background" / "performance.md", _DOCS / "figures" / "scaling.png"
        table = re.compile(r"^\| What \| Measured \| Target \|\n(\|.*\n)*", re.MULTILINE)
        text = table.sub(lambda _: "\n".join(lines) + "\n", page.read_text(encoding="utf-8"))
        page.write_text(text, encoding="utf-8")
        scaling.draw(plot)
        print(f"\nWrote {page} and {plot}.")


if __name__ == "__main__":
    main()
