"""SimPy behaviour for the `extern` parts of job_scheduling.ses."""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass

import simpy
from simpy.events import ProcessGenerator


@dataclass
class Context:
    """What ties a part to its model."""

    env: simpy.Environment
    warmup: float
    send: Callable[[str, int | None], None]
    """Sends a job from a port, or from one element of a port array."""
    totals: defaultdict[str, float]
    """Summed over all parts from the end of the warm-up; a measure is one per second."""


class Part:
    def __init__(self, context: Context) -> None:
        self.context = context
        self.env = context.env
        self.waiting = 0
        self.since = 0.0

    def receive(self, port: str, index: int | None) -> None:
        raise ValueError(f"{type(self).__name__} has no input {port}")

    def add_waiting(self, jobs: int) -> None:
        """Books the time that jobs have waited here, then changes their number."""
        span = self.env.now - max(self.since, self.context.warmup)
        self.context.totals["waiting"] += self.waiting * max(span, 0)
        self.waiting += jobs
        self.since = self.env.now


class Source(Part):
    def __init__(self, context: Context, interval: float) -> None:
        super().__init__(context)
        self.env.process(self.make(interval))

    def make(self, interval: float) -> ProcessGenerator:
        while True:
            self.context.send("job", None)
            yield self.env.timeout(interval)


class Server(Part):
    def __init__(self, context: Context, service: float) -> None:
        super().__init__(context)
        self.service = service
        self.place = simpy.Resource(self.env)

    def receive(self, port: str, index: int | None) -> None:
        self.env.process(self.serve())

    def serve(self) -> ProcessGenerator:
        self.add_waiting(1)
        with self.place.request() as turn:
            yield turn
            self.add_waiting(-1)
            yield self.env.timeout(self.service)
        self.context.send("done", None)


class Dispatcher(Part):
    def __init__(self, context: Context, ways: int) -> None:
        super().__init__(context)
        self.free = list(range(ways))

    def receive(self, port: str, index: int | None) -> None:
        if index is None:
            self.add_waiting(1)
        else:
            self.free.append(index)
        if self.waiting and self.free:
            self.add_waiting(-1)
            self.context.send("start", self.free.pop())


class Sink(Part):
    def receive(self, port: str, index: int | None) -> None:
        if self.env.now >= self.context.warmup:
            self.context.totals["throughput"] += 1


MODELS: dict[str, Callable[..., Part]] = {
    model.__name__: model for model in (Source, Server, Dispatcher, Sink)
}
