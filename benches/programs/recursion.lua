-- Recursion: direct, mutual and deep.
local ROUNDS = 10

local function partitions(total, largest)
  if total == 0 or largest == 1 then return 1 end
  if largest > total then return partitions(total, total) end
  return partitions(total - largest, largest) + partitions(total, largest - 1)
end

local function bracketings(unopened, unclosed)
  if unopened == 0 then return 1 end
  local ways = bracketings(unopened - 1, unclosed + 1)
  if unclosed > 0 then ways = ways + bracketings(unopened, unclosed - 1) end
  return ways
end

local second_moves
local function first_moves(stones)
  if stones <= 0 then return 0 end
  return second_moves(stones - 1) + second_moves(stones - 2)
end
function second_moves(stones)
  if stones < 0 then return 0 end
  if stones == 0 then return 1 end
  return first_moves(stones - 1) + first_moves(stones - 2)
end

local function sum_of_squares(n)
  if n == 0 then return 0 end
  return n * n + sum_of_squares(n - 1)
end

local sums, brackets, games, squares = 0, 0, 0, 0
for i = 1, ROUNDS do
  sums = sums + partitions(46 + i % 3, 30)
  brackets = brackets + bracketings(12, i % 2)
  games = games + first_moves(24 + i % 2)
  for depth = 801, 900 do squares = squares + sum_of_squares(depth) end
end
print(("sums %d, brackets %d, games %d, squares %d"):format(sums, brackets, games, squares))
