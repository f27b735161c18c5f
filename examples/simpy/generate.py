"""An outside simulator for sesc: builds a SimPy model from each pruned tree and runs it.

It knows nothing of any one family. The parts' behaviour is in modelbase.py.
"""

import json
import sys
from collections import defaultdict
from functools import partial
from typing import Any

import simpy
from modelbase import MODELS, Context, Part

Port = tuple[str, str, int | None]


def port(end: dict[str, Any]) -> Port:
    return end["part"], end["port"], end["index"]


def simulate(request: dict[str, Any]) -> dict[str, float]:
    env = simpy.Environment()
    totals: defaultdict[str, float] = defaultdict(float)
    parts: dict[str, Part] = {}
    targets: defaultdict[Port, list[Port]] = defaultdict(list)

    def send(path: str, name: str, index: int | None) -> None:
        for target in targets[path, name, index]:
            if target[0] in parts:
                parts[target[0]].receive(*target[1:])
            else:  # An entity's port only passes jobs on.
                send(*target)

    for coupling in request["model"]["couplings"]:
        targets[port(coupling["from"])].append(port(coupling["to"]))
    for part in request["model"]["parts"]:
        if part["kind"] != "entity":
            context = Context(
                env, request["warmup"], partial(send, part["path"]), totals
            )
            parts[part["path"]] = MODELS[part["model"]](context, **part["arguments"])

    env.run(until=request["until"])
    for built in parts.values():
        built.add_waiting(0)
    seconds = request["until"] - request["warmup"]
    return {name: totals[name] / seconds for name in request["measures"]}


def main() -> None:
    for line in sys.stdin:
        request = json.loads(line)
        answer = {"id": request["id"], "measures": simulate(request)}
        print(json.dumps(answer), flush=True)


if __name__ == "__main__":
    main()
