"""Simulate every reference row, print its z-scores, and fail if one is missed."""

import argparse
import os
import sys
import time
from pathlib import Path

from tests.reference_rows.rows import MOST_ERRORS, TABLES, read_rows, z_scores


def main():
    parser = argparse.ArgumentParser(prog="python -m tests.reference_rows", description=__doc__)
    parser.add_argument("--table", action="append", choices=TABLES, help="only this table")
    parser.add_argument("--runs", type=int, help="runs of each row (default: as in its table)")
    parser.add_argument(
        "--data",
        type=Path,
        default=os.environ.get("GILLESPIE_NET_DATA") or None,
        help="the folder of public networks (default: $GILLESPIE_NET_DATA)",
    )
    options = parser.parse_args()
    rows = [row for table in options.table or TABLES for row in read_rows(table)]
    for file in {row.file for row in rows if row.file}:
        if not (options.data and (options.data / file).is_file()):
            parser.error(
                f"some rows need {file}. Name the folder that holds it with --data or "
                "GILLESPIE_NET_DATA, or choose other tables with --table."
            )

    began, worst = time.process_time(), []
    for row in rows:
        scores = z_scores(row, options.data, runs=options.runs)
        worst.append(max(map(abs, scores.values())))
        shown = "  ".join(f"{name} {z:+.1f}" for name, z in scores.items())
        print(f"{'MISS' if worst[-1] > MOST_ERRORS else 'ok  '}  {row}  |  {shown}", flush=True)
    matched = sum(z <= MOST_ERRORS for z in worst)
    print(
        f"{matched} of {len(rows)} rows match. The worst z is {max(worst):.1f}. "
        f"It took {time.process_time() - began:.0f} s of CPU."
    )
    return matched < len(rows)


if __name__ == "__main__":
    sys.exit(main())
