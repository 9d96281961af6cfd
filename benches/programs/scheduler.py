"""A larger program: a build farm, simulated event by event. Builds arrive as graphs of tasks, which
wait for their inputs and then for a worker; the same work is scheduled under three policies."""

from __future__ import annotations

ROUNDS = 2500


class Dice:
    def __init__(self) -> None:
        self.state = 1

    def roll(self, sides: int) -> int:
        self.state = state = self.state * 48271 % 2147483647
        return state % sides + 1


class HeapNode:
    __slots__ = ("key", "ticket", "item", "left", "right")

    def __init__(self, key: int, ticket: int, item: Task | Event) -> None:
        self.key = key
        self.ticket = ticket
        self.item = item
        self.left: HeapNode | None = None
        self.right: HeapNode | None = None

    def precedes(self, other: HeapNode) -> bool:
        return self.key < other.key or (self.key == other.key and self.ticket < other.ticket)


def meld(a: HeapNode | None, b: HeapNode | None) -> HeapNode | None:
    if a is None:
        return b
    if b is None:
        return a
    if b.precedes(a):
        return meld(b, a)
    melded = meld(a.right, b)
    a.right = a.left
    a.left = melded
    return a


class Heap:
    """A skew heap rather than `heapq`, so that all the languages do the same work."""

    def __init__(self) -> None:
        self.root: HeapNode | None = None
        self.tickets = 0

    def is_empty(self) -> bool:
        return self.root is None

    def add(self, key: int, item: Task | Event) -> None:
        self.tickets += 1
        self.root = meld(self.root, HeapNode(key, self.tickets, item))

    def take(self) -> Task | Event:
        root = self.root
        assert root is not None
        self.root = meld(root.left, root.right)
        return root.item


class Build:
    __slots__ = ("submitted", "deadline", "unfinished")

    def __init__(self, submitted: int, deadline: int) -> None:
        self.submitted = submitted
        self.deadline = deadline
        self.unfinished = 0


class Task:
    def __init__(self, build: Build, size: int) -> None:
        self.build = build
        self.size = size
        self.missing_inputs = 0
        self.dependents: list[Task] = []
        build.unfinished += 1

    def needs(self, other: Task) -> None:
        self.missing_inputs += 1
        other.dependents.append(self)

    def duration(self, worker: Worker) -> int:
        return self.size * worker.slowness

    def succeeds(self, dice: Dice) -> bool:
        return True


class Compile(Task):
    def duration(self, worker: Worker) -> int:
        if worker.last_build is self.build:
            return super().duration(worker)
        return super().duration(worker) + 4


class Link(Task):
    def duration(self, worker: Worker) -> int:
        return super().duration(worker) + 2 * len(self.dependents)


class Check(Task):
    attempts = 0

    def succeeds(self, dice: Dice) -> bool:
        self.attempts += 1
        return self.attempts >= 3 or dice.roll(5) > 1


class Worker:
    def __init__(self, slowness: int) -> None:
        self.slowness = slowness
        self.busy = 0
        self.last_build: Build | None = None


class Policy:
    name: str

    def rank(self, task: Task, now: int) -> int:
        raise NotImplementedError


class FirstCome(Policy):
    name = "first come"

    def rank(self, task: Task, now: int) -> int:
        return now


class SmallestFirst(Policy):
    name = "smallest first"

    def rank(self, task: Task, now: int) -> int:
        return task.size - 3 * len(task.dependents)


class EarliestDeadline(SmallestFirst):
    name = "earliest deadline"

    def rank(self, task: Task, now: int) -> int:
        return task.build.deadline + super().rank(task, now)


class Event:
    __slots__ = ("time",)
    time: int

    def happen(self, farm: Farm) -> None:
        raise NotImplementedError


class Arrival(Event):
    __slots__ = ("remaining",)

    def __init__(self, time: int, remaining: int) -> None:
        self.time = time
        self.remaining = remaining

    def happen(self, farm: Farm) -> None:
        farm.submit()
        if self.remaining > 1:
            farm.plan(Arrival(self.time + farm.workload.roll(90), self.remaining - 1))


class Completion(Event):
    __slots__ = ("task", "worker")

    def __init__(self, time: int, task: Task, worker: Worker) -> None:
        self.time = time
        self.task = task
        self.worker = worker

    def happen(self, farm: Farm) -> None:
        farm.idle.append(self.worker)
        if self.task.succeeds(farm.luck):
            farm.finish(self.task)
        else:
            farm.retries += 1
            farm.release(self.task)


class Farm:
    def __init__(self, policy: Policy, worker_count: int) -> None:
        self.policy = policy
        self.workload = Dice()
        self.luck = Dice()
        self.events = Heap()
        self.ready = Heap()
        self.workers = [Worker(1 + i % 3) for i in range(1, worker_count + 1)]
        self.idle = self.workers.copy()
        self.now = self.waited = self.late = self.retries = 0

    def plan(self, upcoming: Event) -> None:
        self.events.add(upcoming.time, upcoming)

    def release(self, task: Task) -> None:
        self.ready.add(self.policy.rank(task, self.now), task)

    def submit(self) -> None:
        workload = self.workload
        build = Build(self.now, self.now + 100 + workload.roll(400))
        link = Link(build, workload.roll(10))
        for _ in range(2 + workload.roll(10)):
            unit = Compile(build, workload.roll(20))
            link.needs(unit)
            self.release(unit)
        for _ in range(workload.roll(6)):
            Check(build, workload.roll(15)).needs(link)

    def finish(self, task: Task) -> None:
        for dependent in task.dependents:
            dependent.missing_inputs -= 1
            if dependent.missing_inputs == 0:
                self.release(dependent)
        build = task.build
        build.unfinished -= 1
        if build.unfinished == 0:
            self.waited += self.now - build.submitted
            if self.now > build.deadline:
                self.late += 1

    def dispatch(self) -> None:
        while self.idle and not self.ready.is_empty():
            worker = self.idle.pop()
            task: Task = self.ready.take()  # type: ignore[assignment]
            duration = task.duration(worker)
            worker.busy += duration
            worker.last_build = task.build
            self.plan(Completion(self.now + duration, task, worker))

    def run(self, builds: int) -> None:
        self.plan(Arrival(0, builds))
        while not self.events.is_empty():
            current: Event = self.events.take()  # type: ignore[assignment]
            self.now = current.time
            current.happen(self)
            self.dispatch()

    def report(self) -> str:
        busy = sum(worker.busy for worker in self.workers)
        return (
            f"{self.policy.name}: ended {self.now}, busy {busy}, waited {self.waited}, "
            f"late {self.late}, retries {self.retries}"
        )


def main() -> None:
    for policy in (FirstCome(), SmallestFirst(), EarliestDeadline()):
        farm = Farm(policy, 6)
        farm.run(ROUNDS)
        print(farm.report())


main()
