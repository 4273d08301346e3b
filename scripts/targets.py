#!/usr/bin/env python3
"""Sets `bucketed` and the other built-in backends against their targets. Exits with 1 if one is missed.

Every ratio is between rivals that took turns in the same processes. Above 1, ours is the faster.
"""

import argparse
import re
import sys
from pathlib import Path
from typing import NamedTuple

from common import Row, build, measure, paired_ratio, print_table

NODES = [10, 100, 1_000, 10_000]
MOST_BYTES_A_POINT = 8


class Target(NamedTuple):
    """Both sides are ids without their size. `least` has a ratio or None for each node count."""

    title: str
    theirs: str
    ours: str
    least: list[float | None]


def against(title: str, metric: str, store: str, least: list[float | None], ring: str = "default/xxh3") -> Target:
    keys = "/keys=mixed" if metric.startswith("lookup") else ""
    return Target(f"`{store}`, {title}", f"{metric}/{store}/{ring}{keys}", f"{metric}/bucketed/{ring}{keys}", least)


def crate(name: str, ours: str, least: float) -> Target:
    title = f"`crate:{name}` against `{ours.split('/')[0]}`, lookup throughput"
    return Target(title, f"lookup/crate:{name}/keys=mixed", f"lookup/{ours}/keys=mixed", [least] * 4)


NO_TARGET: list[float | None] = [None] * 4
TARGETS = [
    against("lookup latency", "lookup-chained", "prefix-index", NO_TARGET),
    against("search", "search", "prefix-index", [1] * 4),
    against("chained search", "search-chained", "prefix-index", [1] * 4),
    against("batch search", "search-batch", "prefix-index", NO_TARGET),
    against("search", "search", "s-tree", NO_TARGET),
    against("search", "search", "sorted-vec", [4] * 4),
    against("batch search", "search-batch", "sorted-vec", NO_TARGET),
    against("search, `fnv1a`", "search", "sorted-vec", [1] * 4, "default/fnv1a"),
    against("search, `java-hashcode`", "search", "sorted-vec", [1] * 4, "default/java-hashcode"),
    against("mean insert while growing", "grow", "btree", [None, 1, 1, 1]),
    against("worst insert while growing", "grow-worst", "btree", [None, None, 0.25, 0.25]),
    against("lookup throughput", "lookup", "crate:pingora-ketama", [2.5] * 4, "nginx/crc32"),
    against("lookup latency", "lookup-chained", "crate:pingora-ketama", NO_TARGET, "nginx/crc32"),
    crate("hashring", "bucketed/default/xxh3", 1),
    crate("jumphash", "jump/xxh3", 1),
]


def without_size(name: str) -> str:
    return re.sub(r"/(nodes|replicas)=\d+", "", name)


def run(suite: Path, rounds: str) -> list[Row]:
    """Other hashes need a run of their own, since naming hashes leaves the crates' layouts out."""
    sides = {side for target in TARGETS for side in (target.theirs, target.ours)} | {"memory/bucketed/default/xxh3"}
    size = f"/nodes=({'|'.join(map(str, NODES))})(/replicas=160)?"
    pattern = "|".join(f"^{head}{size}{keys}$" for head, keys, _ in (side.partition("/keys=mixed") for side in sides))
    options = [pattern, "--rounds", rounds, "--budget", "20"]
    weak_hashes = measure(suite, *options, "--hashes", "fnv1a,java-hashcode")
    return measure(suite, *options) + [row for row in weak_hashes if row["hash"] in ("fnv1a", "java-hashcode")]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--suite", type=Path, help="a built benchmark program, in place of building one")
    parser.add_argument("--rounds", default="20", help="how many fresh processes time each case")
    options = parser.parse_args()
    rows = {(without_size(row["id"]), row["nodes"]): row for row in run(options.suite or build("bench", "suite"), options.rounds)}
    table: list[list[str]] = []
    missed = False
    for target in TARGETS:
        cells = []
        for nodes, least in zip(NODES, target.least):
            ratio = paired_ratio(rows[target.theirs, nodes], rows[target.ours, nodes])
            is_short = least is not None and ratio < least
            missed |= is_short
            cells.append(f"{ratio:.{2 if ratio < 2 else 1}f}" + ("" if least is None else f" ({least})") + " missed" * is_short)
        table.append([target.title, *cells])
    sizes = [rows["memory/bucketed/default/xxh3", nodes]["value"] / nodes / 160 for nodes in NODES]
    missed |= max(sizes[1:]) > MOST_BYTES_A_POINT
    table.append(["bytes a point, names included", f"{sizes[0]:.1f}", *(f"{size:.1f} ({MOST_BYTES_A_POINT})" for size in sizes[1:])])
    print_table(["`bucketed` against (target)", *(f"{nodes:,} nodes" for nodes in NODES)], table)
    return int(missed)


if __name__ == "__main__":
    sys.exit(main())
