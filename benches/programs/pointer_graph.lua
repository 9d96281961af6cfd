-- A long-lived pointer graph: a ring of stations with shortcuts, rebuilt in places while it is searched.
local ROUNDS = 4
local STATIONS = 50000

local seed = 1
local function random(limit)
  seed = seed * 48271 % 2147483647
  return seed % limit + 1
end

local function new_station(id)
  return { id = id, next = false, shortcut = false, ticket = false }
end

local function new_ticket(search, hops, came_from)
  return { search = search, hops = hops, came_from = came_from }
end

local function build_ring(count)
  local stations = {}
  for id = 1, count do stations[id] = new_station(id) end
  for id = 1, count do
    stations[id].next = stations[id % count + 1]
    stations[id].shortcut = stations[random(count)]
  end
  return stations
end

local function extend(stations, count)
  for _ = 1, count do
    local before = stations[random(#stations)]
    local added = new_station(#stations + 1)
    added.next = before.next
    added.shortcut = before.shortcut
    before.next = added
    before.shortcut = stations[random(#stations)]
    stations[#stations + 1] = added
  end
end

local function reach(station, origin, search, queue)
  local ticket = station.ticket
  if not ticket or ticket.search ~= search then
    station.ticket = new_ticket(search, origin.ticket.hops + 1, origin)
    queue[#queue + 1] = station
  end
end

local function farthest(start, search)
  start.ticket = new_ticket(search, 0, nil)
  local queue, head = { start }, 1
  while queue[head] do
    local station = queue[head]
    head = head + 1
    reach(station.next, station, search, queue)
    reach(station.shortcut, station, search, queue)
  end
  return queue[#queue]
end

local stations = build_ring(STATIONS)
local hops, route_ids = 0, 0
for search = 1, ROUNDS do
  extend(stations, 2000)
  local station = farthest(stations[random(STATIONS)], search)
  hops = hops + station.ticket.hops
  while station do
    route_ids = route_ids + station.id
    station = station.ticket.came_from
  end
end
print(("stations %d, hops %d, route ids %d"):format(#stations, hops, route_ids))
