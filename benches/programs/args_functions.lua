-- Small functions: recursion, state that persists, several results, and a varying number of arguments.
local ROUNDS = 650000
local select = select

local function common_divisor(a, b)
  if b == 0 then return a end
  return common_divisor(b, a % b)
end

local state = 1
local function roll(sides)
  state = state * 48271 % 2147483647
  return state % sides + 1
end

local swaps = 0
local function in_order(a, b)
  if a > b then
    swaps = swaps + 1
    return b, a
  end
  return a, b
end

local function largest(best, ...)
  for i = 1, select("#", ...) do
    local value = select(i, ...)
    if value > best then best = value end
  end
  return best
end

local divisors, medians, peaks = 0, 0, 0
for _ = 1, ROUNDS do
  local a = roll(1000)
  local b = roll(1000)
  local c = roll(1000)
  a, b = in_order(a, b)
  b, c = in_order(b, c)
  a, b = in_order(a, b)
  medians = medians + b
  divisors = divisors + common_divisor(c, a)
  peaks = peaks + largest(a, b - a, c - b, 1000 - c)
end

print(("medians %d, divisors %d, peaks %d, swaps %d"):format(medians, divisors, peaks, swaps))
