"""A larger program: a solver for constraints over small whole numbers. It narrows the variables until
nothing changes, guesses, and undoes its guesses from a trail. Every solution is counted."""

from __future__ import annotations


class Variable:
    __slots__ = ("allowed", "size", "low", "high", "watchers")

    def __init__(self, largest: int) -> None:
        self.allowed = [False] + [True] * largest
        self.size = largest
        self.low = 1
        self.high = largest
        self.watchers: list[Constraint] = []

    def allows(self, value: int) -> bool:
        return self.low <= value <= self.high and self.allowed[value]

    def strike(self, value: int) -> None:
        allowed = self.allowed
        allowed[value] = False
        self.size -= 1
        while not allowed[self.low]:
            self.low += 1
        while not allowed[self.high]:
            self.high -= 1

    def restore(self, value: int) -> None:
        self.allowed[value] = True
        self.size += 1
        if value < self.low:
            self.low = value
        if value > self.high:
            self.high = value


class Constraint:
    def __init__(self, variables: list[Variable]) -> None:
        self.queued = False
        for variable in variables:
            variable.watchers.append(self)

    def narrow(self, solver: Solver) -> bool:
        raise NotImplementedError


class Pair(Constraint):
    def __init__(self, a: Variable, b: Variable, gap: int) -> None:
        super().__init__([a, b])
        self.a = a
        self.b = b
        self.gap = gap


class Before(Pair):
    def narrow(self, solver: Solver) -> bool:
        a, b, gap = self.a, self.b, self.gap
        return solver.at_most(a, b.high - gap) and solver.at_least(b, a.low + gap)


class Follows(Before):
    def narrow(self, solver: Solver) -> bool:
        if not super().narrow(solver):
            return False
        a, b, gap = self.a, self.b, self.gap
        return solver.at_least(a, b.low - gap) and solver.at_most(b, a.high + gap)


class Apart(Pair):
    def clear_around(self, solver: Solver, fixed: Variable, other: Variable) -> bool:
        if fixed.size > 1:
            return True
        for value in range(fixed.low - self.gap + 1, fixed.low + self.gap):
            if not solver.exclude(other, value):
                return False
        return True

    def narrow(self, solver: Solver) -> bool:
        a, b = self.a, self.b
        return self.clear_around(solver, a, b) and self.clear_around(solver, b, a)


class Group(Constraint):
    def __init__(self, variables: list[Variable]) -> None:
        super().__init__(variables)
        self.variables = variables


class Distinct(Group):
    def narrow(self, solver: Solver) -> bool:
        for fixed in self.variables:
            if fixed.size > 1:
                continue
            for other in self.variables:
                if other is not fixed and not solver.exclude(other, fixed.low):
                    return False
        return True


class Sum(Group):
    def __init__(self, variables: list[Variable], total: int) -> None:
        super().__init__(variables)
        self.total = total

    def narrow(self, solver: Solver) -> bool:
        least = most = 0
        for variable in self.variables:
            least += variable.low
            most += variable.high
        for variable in self.variables:
            upper = self.total - least + variable.low
            lower = self.total - most + variable.high
            if not (solver.at_most(variable, upper) and solver.at_least(variable, lower)):
                return False
        return True


class Solver:
    def __init__(self) -> None:
        self.variables: list[Variable] = []
        self.pending: list[Constraint] = []
        self.struck_variables: list[Variable] = []
        self.struck_values: list[int] = []
        self.guesses = self.solutions = self.checksum = 0

    def add_variables(self, count: int, largest: int) -> list[Variable]:
        added = [Variable(largest) for _ in range(count)]
        self.variables += added
        return added

    def post(self, constraint: Constraint) -> None:
        if not constraint.queued:
            constraint.queued = True
            self.pending.append(constraint)

    def exclude(self, variable: Variable, value: int) -> bool:
        if not variable.allows(value):
            return True
        if variable.size == 1:
            return False
        variable.strike(value)
        self.struck_variables.append(variable)
        self.struck_values.append(value)
        for watcher in variable.watchers:
            self.post(watcher)
        return True

    def at_most(self, variable: Variable, limit: int) -> bool:
        if limit < variable.low:
            return False
        while variable.high > limit:
            self.exclude(variable, variable.high)
        return True

    def at_least(self, variable: Variable, limit: int) -> bool:
        if limit > variable.high:
            return False
        while variable.low < limit:
            self.exclude(variable, variable.low)
        return True

    def propagate(self) -> bool:
        consistent = True
        pending = self.pending
        while pending:
            constraint = pending.pop()
            constraint.queued = False
            consistent = consistent and constraint.narrow(self)
        return consistent

    def undo_to(self, mark: int) -> None:
        while len(self.struck_values) > mark:
            self.struck_variables.pop().restore(self.struck_values.pop())

    def tightest(self) -> Variable | None:
        best: Variable | None = None
        for variable in self.variables:
            if variable.size > 1 and (best is None or variable.size < best.size):
                best = variable
        return best

    def record(self) -> None:
        self.solutions += 1
        for variable in self.variables:
            self.checksum = (self.checksum * 31 + variable.low) % 1000000007

    def search(self) -> None:
        variable = self.tightest()
        if variable is None:
            self.record()
            return
        for value in range(variable.low, variable.high + 1):
            if not variable.allows(value):
                continue
            self.guesses += 1
            mark = len(self.struck_values)
            self.at_most(variable, value)
            self.at_least(variable, value)
            if self.propagate():
                self.search()
            self.undo_to(mark)

    def solve(self) -> str:
        if self.propagate():
            self.search()
        return f"{self.solutions} solutions, {self.guesses} guesses, checksum {self.checksum}"


def timetable(count: int) -> str:
    solver = Solver()
    talks = solver.add_variables(count, count)
    solver.post(Distinct(talks))
    solver.post(Follows(talks[1], talks[4], 2))
    for i in range(0, count - 3, 2):
        solver.post(Before(talks[i], talks[i + 3], 1))
    for i in range(count - 1):
        solver.post(Apart(talks[i], talks[i + 1], 3))
    return solver.solve()


def balanced_square(side: int, largest: int, total: int) -> str:
    solver = Solver()
    cells = solver.add_variables(side * side, largest)
    for i in range(side):
        for line in (cells[i * side : (i + 1) * side], cells[i::side]):
            solver.post(Distinct(line))
            solver.post(Sum(line, total))
    for i in range(side - 1):
        solver.post(Before(cells[i], cells[i + 1], 1))
        solver.post(Before(cells[i * side], cells[(i + 1) * side], 1))
    return solver.solve()


print("timetable:", timetable(11))
print("square:", balanced_square(4, 8, 18))
