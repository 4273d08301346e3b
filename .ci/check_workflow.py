#!/usr/bin/env python3
"""Runs shellcheck on every shell step of the workflows, and runs the `record` job against a local bare repository.

Usage: check_workflow.py RINGBENCH WORKFLOW...   The first workflow is the one with that job.
"""

import json
import os
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

from ruamel.yaml import YAML

Step = dict[str, Any]

SAMPLE = Path(__file__).resolve().parent.parent / "tests/samples/results-1.json"


def jobs(workflow: Path) -> dict[str, list[Step]]:
    """Each job's shell steps."""
    document = YAML(typ="safe").load(workflow)
    return {name: [step for step in job["steps"] if "run" in step] for name, job in document["jobs"].items()}


def git(directory: Path, *arguments: str) -> str:
    return subprocess.run(["git", *arguments], cwd=directory, check=True, capture_output=True, text=True).stdout


def record(steps: list[Step], program: Path, root: Path, commit: str) -> None:
    """One run of the job, in a fresh clone, with the two shards that it would have downloaded."""
    git(root, "clone", "origin.git", commit)
    results = json.loads(SAMPLE.read_text(encoding="utf-8"))
    results["environment"]["commit"] = commit
    for shard in (1, 2):
        settings = {**results["settings"], "shards": [shard], "shard_count": 2}
        part = {**results, "settings": settings, "measurements": results["measurements"][shard - 1 :: 2]}
        path = root / commit / f"reports/shards/shard-{shard}/results.json"
        path.parent.mkdir(parents=True)
        path.write_text(json.dumps(part), encoding="utf-8")
    environment = {**os.environ, "PATH": f"{program.parent}{os.pathsep}{os.environ['PATH']}", "GITHUB_SHA": commit}
    for step in steps:
        # The program that this step would install is already on the path.
        if not step["run"].startswith("cargo install"):
            command = ["bash", "-eo", "pipefail", "-c", step["run"]]
            done = subprocess.run(command, cwd=root / commit, env={**environment, **step.get("env", {})}, capture_output=True, text=True)
            if done.returncode:
                sys.exit(f"{step['run']}\n{done.stderr}")


def check_history(steps: list[Step], program: Path) -> None:
    """Three runs race to make the branch, and then three more to add to it. None may be lost."""
    waves = [["a1", "a2", "a3"], ["b1", "b2", "b3"]]
    with tempfile.TemporaryDirectory() as name, ThreadPoolExecutor(3) as pool:
        root = Path(name)
        git(root, "init", "--bare", "origin.git")
        for wave in waves:
            list(pool.map(lambda commit: record(steps, program, root, commit), wave))
        lines = git(root / "origin.git", "show", "history:history.jsonl").splitlines()
    commits = sorted(json.loads(line)["environment"]["commit"] for line in lines)
    if commits != waves[0] + waves[1]:
        sys.exit(f"the history branch has the runs {commits}")


def main() -> None:
    program, *workflows = (Path(argument).resolve() for argument in sys.argv[1:])
    for step in (step for workflow in workflows for steps in jobs(workflow).values() for step in steps):
        subprocess.run(["shellcheck", "--shell=bash", "-"], input=step["run"], text=True, check=True)
    check_history(jobs(workflows[0])["record"], program)


if __name__ == "__main__":
    main()
