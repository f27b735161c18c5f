"""Counts the evaluations that sesc and Optuna's TPE need to come within 1% of the best design.

    python benches/search/compare.py target/release/sesc [--seeds 10] [--only noisy] [--tuning]

Both get the problems in problems/ and have them evaluated by the same binary. Only distinct valid
designs are counted, so TPE's repeats and invalid proposals are free. The exit status is 1 unless
`auto` needs at most half of TPE's evaluations, in the geometric mean over the problems.
"""

import argparse
import json
import re
import statistics
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import optuna

FOLDER = Path(__file__).parent / "problems"

# A search that has not arrived by then counts as if it had.
MOST_EVALUATIONS = 400
MOST_TRIALS = 1500

Value = bool | int | float | str
Design = dict[str, Value]
Json = dict[str, Any]


@dataclass(frozen=True)
class Problem:
    """What the benchmark must know beside the file."""

    name: str
    best: float
    maximize: bool = False
    # Judged by the value without noise of the design that looks best.
    noisy: bool = False
    # The upper limits that the experiment puts on measures.
    limits: dict[str, float] = field(default_factory=dict)
    # Decisions with a fixed sum. TPE chooses all but the last, as its users would arrange it.
    sums: dict[tuple[str, ...], int] = field(default_factory=dict)


TUNING = [
    Problem("stations", 352.116),
    Problem("service", 962.0, limits={"first": 0.5, "second": 2}),
    Problem("hartmann", 3.86278, maximize=True),
    Problem("fleet", 148.239),
    Problem("opaque", 216.68),
    Problem("jitter", 241.475, noisy=True),
]
REPORTED = [
    Problem("conditional", 427.172),
    Problem("continuous", 178.272),
    Problem("noisy", 127.522, noisy=True),
    Problem(
        "constrained",
        256.598,
        maximize=True,
        limits={"stock": 16},
        sums={("b1", "b2", "b3", "b4", "b5"): 48, ("head", "middle", "tail"): 9},
    ),
    Problem("large", 1043.01),
]

# A design, and its objective unless it failed or broke a condition.
Step = tuple[Design, float | None]


@dataclass(frozen=True)
class Bench:
    """One problem and one seed."""

    sesc: Path
    problem: Problem
    seed: int

    @property
    def file(self) -> Path:
        return FOLDER / f"{self.problem.name}.ses"

    def call(self, command: str, file: Path, *flags: str) -> Json | None:
        arguments = [str(self.sesc), command, str(file), "--json", *flags]
        done = subprocess.run(arguments, capture_output=True, check=False)
        return json.loads(done.stdout) if done.stdout else None

    def run(self, design: Design) -> Json | None:
        """The figures of one design; None if it fails."""
        text = {
            k: v if isinstance(v, str) else json.dumps(v) for k, v in design.items()
        }
        pins = [f"--set={name}={value}" for name, value in text.items()]
        result = self.call("run", self.file, f"--seed={self.seed}", "--jobs=1", *pins)
        return result if result and result.get("objectives") else None

    def evaluations_needed(self, steps: Iterable[Step]) -> int | None:
        problem = self.problem
        sign = -1 if problem.maximize else 1
        leading = float("inf")
        for count, (design, value) in enumerate(steps, start=1):
            if value is None or sign * value >= leading:
                continue
            leading = sign * value
            exact = self.run(design | {"noise": 0}) if problem.noisy else None
            truth = exact["objectives"][0] if exact else value
            if sign * (truth - problem.best) <= 0.01 * abs(problem.best):
                return count
        return None


def auto(bench: Bench, settings: str) -> Iterator[Step]:
    """A larger budget extends the same history, so a small one is tried first."""
    with tempfile.TemporaryDirectory() as folder:
        (Path(folder) / "queueing.ses").write_bytes(
            (FOLDER / "queueing.ses").read_bytes()
        )
        file = Path(folder) / bench.file.name
        text = bench.file.read_text().rstrip().removesuffix("}")
        file.write_text(f"{text} search auto({settings}); }}")
        done = 0
        for budget in (40, 120, MOST_EVALUATIONS):
            result = bench.call(
                "optimize", file, f"--seed={bench.seed}", f"--budget={budget}"
            )
            if result is None:
                sys.exit(f"sesc could not optimise {bench.file}")
            for entry in result["history"][done:]:
                yield (
                    entry["design"],
                    entry["objectives"][0] if entry["status"] == "ok" else None,
                )
            done = budget


def is_present(name: str, design: Design, decisions: list[Json]) -> bool:
    """Reads from a decision's full name whether the choices so far lead to it."""
    for copy in re.finditer(r"\[(\d+)\]", name):
        count = design.get(f"{name[: copy.start()]}.count")
        if isinstance(count, int) and int(copy[1]) >= count:
            return False
    for branching in (d for d in decisions if d["kind"] in ("aspect", "spec")):
        stem = branching["name"].removesuffix("aspect").rstrip(".")
        for alternative in branching["domain"]:
            inside = name.startswith(f"{stem}.{alternative}.".lstrip("."))
            if inside and design.get(branching["name"]) != alternative:
                return False
    return True


def suggest(trial: optuna.Trial, decision: Json) -> Value:
    name, domain = decision["name"], decision["domain"]
    if isinstance(domain, dict):
        return trial.suggest_float(name, domain["min"], domain["max"])
    ordered = not isinstance(domain[0], bool | str)
    positions = range(len(domain))
    if ordered:
        position = trial.suggest_int(name, 0, positions[-1])
    else:
        position = trial.suggest_categorical(name, positions)
    value: Value = domain[position]
    return value


def propose(
    trial: optuna.Trial, problem: Problem, decisions: list[Json]
) -> tuple[Design, float]:
    """A design, and how far its fixed sums push decisions out of their ranges."""
    design: Design = {}
    excess = 0.0
    for decision in decisions:
        name = decision["name"]
        group = next((names for names in problem.sums if names[-1] == name), None)
        if group:
            rest = problem.sums[group] - sum(int(design[other]) for other in group[:-1])
            excess += max(
                0, decision["domain"][0] - rest, rest - decision["domain"][-1]
            )
            design[name] = rest
        elif is_present(name, design, decisions):
            design[name] = suggest(trial, decision)
    return design, excess


def tpe(bench: Bench) -> Iterator[Step]:
    problem = bench.problem
    decisions = (bench.call("space", bench.file) or {})["decisions"]
    directions = optuna.study.StudyDirection
    direction = directions.MAXIMIZE if problem.maximize else directions.MINIMIZE
    sampler = optuna.samplers.TPESampler(seed=bench.seed)
    study = optuna.create_study(direction=direction, sampler=sampler)
    worst = -1e9 if problem.maximize else 1e9
    known: dict[str, Json | None] = {}
    while (
        len(known) < MOST_EVALUATIONS
        and len(study.get_trials(deepcopy=False)) < MOST_TRIALS
    ):
        trial = study.ask()
        design, excess = propose(trial, problem, decisions)
        key = json.dumps(design)
        is_new = excess == 0 and key not in known
        if is_new:
            known[key] = bench.run(design)
        result = known.get(key)
        breach = 1e6 + excess
        if result:
            over = (
                result["measures"][m]["mean"] / most - 1
                for m, most in problem.limits.items()
            )
            breach = sum(max(0.0, amount) for amount in over)
        if problem.limits or problem.sums:
            trial.set_constraint("breach", breach)
        value = result["objectives"][0] if result else worst
        study.tell(trial, value)
        if is_new:
            yield design, value if breach == 0 else None


SEARCHES: dict[str, Callable[[Bench], Iterator[Step]]] = {
    "auto": lambda bench: auto(bench, "confirm = 0"),
    "auto, no formulas": lambda bench: auto(bench, "confirm = 0, formulas = false"),
    "TPE": tpe,
}


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sesc", type=Path)
    parser.add_argument("--seeds", type=int, default=10)
    parser.add_argument("--only", help="one problem, by name")
    parser.add_argument(
        "--tuning", action="store_true", help="the problems used for tuning"
    )
    options = parser.parse_args()
    optuna.logging.set_verbosity(optuna.logging.ERROR)

    problems = TUNING if options.tuning else REPORTED
    medians: dict[str, list[float]] = {name: [] for name in SEARCHES}
    for problem in (p for p in problems if options.only in (None, p.name)):
        benches = [
            Bench(options.sesc, problem, seed + 1) for seed in range(options.seeds)
        ]
        for name, search in SEARCHES.items():
            needed = [bench.evaluations_needed(search(bench)) for bench in benches]
            median = statistics.median(count or MOST_EVALUATIONS for count in needed)
            medians[name].append(median)
            missed = needed.count(None)
            print(
                f"{problem.name:12} {name:18} median {median:5.1f}, {missed} missed",
                flush=True,
            )

    means = {name: statistics.geometric_mean(all_) for name, all_ in medians.items()}
    for name, mean in means.items():
        print(f"geometric mean {name:18} {mean:5.1f}, {mean / means['TPE']:.2f} of TPE")
    return int(means["auto"] > means["TPE"] / 2)


if __name__ == "__main__":
    sys.exit(main())
