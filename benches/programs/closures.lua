-- Closures: sensor readings go through `map`, `filter` and `reduce`, with functions made on the way.
local ROUNDS = 4000

local function map(items, f)
  local result = {}
  for i = 1, #items do result[i] = f(items[i]) end
  return result
end

local function filter(items, keep)
  local result, count = {}, 0
  for i = 1, #items do
    local item = items[i]
    if keep(item) then
      count = count + 1
      result[count] = item
    end
  end
  return result
end

local function reduce(items, value, f)
  for i = 1, #items do value = f(value, items[i]) end
  return value
end

local function scaler(factor, offset) return function(x) return x * factor + offset end end
local function wrapper(limit) return function(x) return x % limit end end
local function chain(first, second) return function(x) return second(first(x)) end end

local function change_meter()
  local previous = 0
  return function(x)
    local change = x - previous
    previous = x
    return change
  end
end

local readings = {}
for i = 1, 400 do readings[i] = i * i % 1009 end

local rises, alarms, replayed = 0, 0, 0
for day = 1, ROUNDS do
  local calibrate = chain(scaler(day % 7 + 1, day), wrapper(1000))
  local threshold = day % 300
  local levels = map(readings, calibrate)

  local steep = filter(map(levels, change_meter()), function(change) return change > threshold end)
  rises = rises + reduce(steep, 0, function(sum, change) return sum + change end)

  local high = filter(levels, function(level) return level > 850 end)
  alarms = alarms + #high
  local actions = map(high, function(level) return scaler(3, level) end)
  replayed = replayed + reduce(actions, 1, function(value, action) return action(value) % 10007 end)
end
print(("rises %d, alarms %d, replayed %d"):format(rises, alarms, replayed))
