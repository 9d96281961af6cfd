"""A long-lived pointer graph: a ring of stations with shortcuts, rebuilt in places while it is searched."""

from __future__ import annotations

ROUNDS = 4
STATIONS = 50000

seed = 1


def random(limit: int) -> int:
    global seed
    seed = seed * 48271 % 2147483647
    return seed % limit + 1


class Ticket:
    __slots__ = ("search", "hops", "came_from")

    def __init__(self, search: int, hops: int, came_from: Station | None) -> None:
        self.search = search
        self.hops = hops
        self.came_from = came_from


NO_TICKET = Ticket(0, 0, None)


class Station:
    __slots__ = ("id", "next", "shortcut", "ticket")
    next: Station
    shortcut: Station

    def __init__(self, id: int) -> None:
        self.id = id
        self.ticket = NO_TICKET


def build_ring(count: int) -> list[Station]:
    stations = [Station(id) for id in range(1, count + 1)]
    for station in stations:
        station.next = stations[station.id % count]
        station.shortcut = stations[random(count) - 1]
    return stations


def extend(stations: list[Station], count: int) -> None:
    for _ in range(count):
        before = stations[random(len(stations)) - 1]
        added = Station(len(stations) + 1)
        added.next = before.next
        added.shortcut = before.shortcut
        before.next = added
        before.shortcut = stations[random(len(stations)) - 1]
        stations.append(added)


def reach(station: Station, origin: Station, search: int, queue: list[Station]) -> None:
    if station.ticket.search != search:
        station.ticket = Ticket(search, origin.ticket.hops + 1, origin)
        queue.append(station)


def farthest(start: Station, search: int) -> Station:
    start.ticket = Ticket(search, 0, None)
    queue = [start]
    for station in queue:
        reach(station.next, station, search, queue)
        reach(station.shortcut, station, search, queue)
    return queue[-1]


def main() -> None:
    stations = build_ring(STATIONS)
    hops = route_ids = 0
    for search in range(1, ROUNDS + 1):
        extend(stations, 2000)
        last = farthest(stations[random(STATIONS) - 1], search)
        hops += last.ticket.hops
        station: Station | None = last
        while station is not None:
            route_ids += station.id
            station = station.ticket.came_from
    print(f"stations {len(stations)}, hops {hops}, route ids {route_ids}")


main()
