-- Floating-point fields: a rope of beads and springs swings from one end and bounces on the ground.
local ROUNDS = 15000
local floor, sqrt = math.floor, math.sqrt

local Bead = {}
Bead.__index = Bead
function Bead.new(x, y) return setmetatable({ x = x, y = y, vx = 0.0, vy = 0.0 }, Bead) end
function Bead:advance(dt)
  self.vx = self.vx * 0.9999
  self.vy = self.vy * 0.9999 - 9.8 * dt
  self.x = self.x + self.vx * dt
  self.y = self.y + self.vy * dt
  if self.y < 0.0 then
    self.y = -self.y
    self.vy = self.vy * -0.5
  end
end

local Spring = {}
Spring.__index = Spring
function Spring.new(a, b)
  return setmetatable({ a = a, b = b, rest = 0.5, stiffness = 900.0 }, Spring)
end
function Spring:pull(dt)
  local a, b = self.a, self.b
  local dx, dy = b.x - a.x, b.y - a.y
  local distance = sqrt(dx * dx + dy * dy)
  local impulse = self.stiffness * (distance - self.rest) / distance * dt
  a.vx = a.vx + dx * impulse
  a.vy = a.vy + dy * impulse
  b.vx = b.vx - dx * impulse
  b.vy = b.vy - dy * impulse
end

local beads, springs = { Bead.new(0.0, 30.0) }, {}
for i = 1, 100 do
  beads[i + 1] = Bead.new(i * 0.5, 30.0)
  springs[i] = Spring.new(beads[i], beads[i + 1])
end

for _ = 1, ROUNDS do
  for i = 1, #springs do springs[i]:pull(0.002) end
  for i = 2, #beads do beads[i]:advance(0.002) end
end

local across, height = 0.0, 0.0
for i = 1, #beads do
  across = across + beads[i].x
  height = height + beads[i].y
end
print(("across %d, height %d"):format(floor(across * 1000.0), floor(height * 1000.0)))
