#!/usr/bin/env python3
"""How closely the suite's harness agrees with the plain criterion benchmark, on the four core backends."""

import json
import os
import subprocess
import tempfile
from pathlib import Path
from statistics import median

from common import build, measure, print_table

# The metric, the backend, the nodes and the replicas, which `jump` does not have.
Case = tuple[str, str, int, int | None]


def criterion_times() -> dict[Case, float]:
    times: dict[Case, float] = {}
    with tempfile.TemporaryDirectory() as home:
        command = [build("bench", "criterion"), "--bench"]
        subprocess.run(command, env={**os.environ, "CRITERION_HOME": home}, check=True, stdout=subprocess.DEVNULL)
        for path in Path(home).glob("*/*/*/new/estimates.json"):
            group, backend, parameter = path.parts[-5:-2]
            metric, axis = group.split("-by-")
            nodes, replicas = (int(parameter), 160) if axis == "nodes" else (100, int(parameter))
            estimate = json.loads(path.read_text(encoding="utf-8"))["median"]["point_estimate"]
            times[metric, backend, nodes, None if backend == "jump" else replicas] = estimate
    return times


def main() -> None:
    suite = build("bench", "suite")
    theirs = criterion_times()
    rows = measure(suite, r"^(lookup|insert)/(sorted-vec|btree|linear|jump)/.*(nodes|replicas)=\d+$", "--nodes", "10,100,1000")
    ours = {(row["metric"], row["backend"], row["nodes"], row["replicas"]): row["value"] for row in rows}
    table = []
    for metric in ("lookup", "insert"):
        ratios = {case: theirs[case] / ours[case] for case in theirs.keys() & ours.keys() if case[0] == metric}
        gaps = {case: max(ratio, 1 / ratio) - 1 for case, ratio in ratios.items()}
        worst = max(gaps, key=lambda case: gaps[case])
        place = f"`{worst[1]}`, {worst[2]} nodes" + (f", {worst[3]} replicas" if worst[3] else "")
        table.append([f"`{metric}`", str(len(gaps)), f"{median(gaps.values()):.0%}", f"{ratios[worst] - 1:+.0%} ({place})"])
    print_table(["criterion against the suite", "cases", "median difference", "largest"], table)


if __name__ == "__main__":
    main()
