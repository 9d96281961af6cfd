"""Floating-point fields: a rope of beads and springs swings from one end and bounces on the ground."""

from math import floor, sqrt

ROUNDS = 15000


class Bead:
    __slots__ = ("x", "y", "vx", "vy")

    def __init__(self, x: float, y: float) -> None:
        self.x = x
        self.y = y
        self.vx = self.vy = 0.0

    def advance(self, dt: float) -> None:
        self.vx *= 0.9999
        self.vy = self.vy * 0.9999 - 9.8 * dt
        self.x += self.vx * dt
        self.y += self.vy * dt
        if self.y < 0.0:
            self.y = -self.y
            self.vy *= -0.5


class Spring:
    __slots__ = ("a", "b", "rest", "stiffness")

    def __init__(self, a: Bead, b: Bead) -> None:
        self.a = a
        self.b = b
        self.rest = 0.5
        self.stiffness = 900.0

    def pull(self, dt: float) -> None:
        a, b = self.a, self.b
        dx = b.x - a.x
        dy = b.y - a.y
        distance = sqrt(dx * dx + dy * dy)
        impulse = self.stiffness * (distance - self.rest) / distance * dt
        a.vx += dx * impulse
        a.vy += dy * impulse
        b.vx -= dx * impulse
        b.vy -= dy * impulse


def main() -> None:
    beads = [Bead(i * 0.5, 30.0) for i in range(101)]
    moving = beads[1:]
    springs = [Spring(a, b) for a, b in zip(beads, moving)]

    for _ in range(ROUNDS):
        for spring in springs:
            spring.pull(0.002)
        for bead in moving:
            bead.advance(0.002)

    # Not `sum`, which rounds differently from Python 3.12 on.
    across = height = 0.0
    for bead in beads:
        across += bead.x
        height += bead.y
    print(f"across {floor(across * 1000.0)}, height {floor(height * 1000.0)}")


main()
