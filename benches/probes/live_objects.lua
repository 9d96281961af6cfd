-- Objects of three fields, all alive until the end.
local COUNT = 1000000

local points = {}
for i = 1, COUNT do points[i] = { x = i, y = 2 * i, z = 3 * i } end
local total = 0
for i = 1, COUNT do
  local point = points[i]
  total = total + point.x + point.y + point.z
end
print(total)
