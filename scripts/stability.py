#!/usr/bin/env python3
"""How well two default runs agree on each time's ratio to sorted-vec. Exits with 1 if a target is missed."""

import argparse
import sys
from pathlib import Path
from statistics import median, quantiles

from common import Row, build, load, measure, measurements, print_table


def ratios(rows: list[Row]) -> dict[str, Row]:
    """The reference store's own ratio is 1 by definition, so it would only flatter the result."""
    return {row["id"]: row for row in rows if "relative" in row and row["backend"] != "sorted-vec"}


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("results", nargs="*", type=Path, help="read these two results files, in place of making runs")
    parser.add_argument("--busy", action="store_true", help="keep another core and the memory bus busy")
    options = parser.parse_args()
    if len(options.results) not in (0, 2):
        parser.error("give two results files, or none")
    runs = [measurements(path) for path in options.results]
    if not runs:
        suite = build("bench", "suite")
        with load(options.busy):
            runs = [measure(suite), measure(suite)]
    first, second = map(ratios, runs)
    pairs = [(first[name], second[name]) for name in first.keys() & second.keys()]
    if len(pairs) < 10:
        sys.exit("these runs have too few ratios in common")

    gaps = [max(a["relative"] / b["relative"], b["relative"] / a["relative"]) - 1 for a, b in pairs]
    margins = [(row["relative_high"] - row["relative_low"]) / 2 / row["relative"] for pair in pairs for row in pair]
    overlaps = sum(a["relative_low"] <= b["relative_high"] and b["relative_low"] <= a["relative_high"] for a, b in pairs)
    checks = [
        ("median difference between the runs", median(gaps), 0.05),
        ("difference that one ratio in ten exceeds", quantiles(gaps, n=10)[-1], 0.20),
        ("median half-width of an interval", median(margins), 0.08),
        ("intervals that do not overlap", 1 - overlaps / len(pairs), 0.10),
    ]
    table = [[title, f"{value:.1%}", f"{most:.0%}" + " missed" * (value > most)] for title, value, most in checks]
    print_table([f"{len(pairs):,} ratios", "measured", "at most"], table)
    return int(any(value > most for _, value, most in checks))


if __name__ == "__main__":
    sys.exit(main())
