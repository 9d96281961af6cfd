-- Array loops: the cheapest way down a changing hillside, a histogram of its heights, and the ways
-- to pay a sum in coins.
local ROUNDS = 100
local SIDE = 200

local function zeros(count)
  local array = {}
  for i = 1, count do array[i] = 0 end
  return array
end

local heights = {}
for y = 1, SIDE do
  local row = {}
  for x = 1, SIDE do
    row[x] = (x * x * 7 + y * y * 13 + x * y) % 100
  end
  heights[y] = row
end

local histogram = zeros(100)
local coins = { 1, 2, 5, 10, 20, 50, 100, 200 }
local descents, payments = 0, 0

for season = 1, ROUNDS do
  local above, below = zeros(SIDE), zeros(SIDE)
  for y = 1, SIDE do
    local row = heights[y]
    for x = 1, SIDE do
      local best = above[x]
      if x > 1 and above[x - 1] < best then best = above[x - 1] end
      if x < SIDE and above[x + 1] < best then best = above[x + 1] end
      below[x] = best + row[x]
    end
    above, below = below, above
  end
  for x = 1, SIDE do descents = descents + above[x] end

  for y = 1, SIDE do
    local row = heights[y]
    for x = 1, SIDE do
      local height = (row[x] * 3 + x + season) % 100
      row[x] = height
      histogram[height + 1] = histogram[height + 1] + 1
    end
  end

  local size = 5000 + season
  local ways = zeros(size)
  ways[1] = 1
  for _, coin in ipairs(coins) do
    for amount = coin + 1, size do
      ways[amount] = (ways[amount] + ways[amount - coin]) % 1000003
    end
  end
  payments = payments + ways[size]
end

local weighted = 0
for index, count in ipairs(histogram) do weighted = weighted + index * count end
print(("descents %d, heights %d, payments %d"):format(descents, weighted, payments))
