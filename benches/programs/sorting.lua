-- Sorting: the library's `sort` on numbers, on strings and with a comparison, and a Shell sort.
local ROUNDS = 10
local COUNT = 8000
local sort = table.sort

local seed = 1
local function random(limit)
  seed = seed * 48271 % 2147483647
  return seed % limit + 1
end

local function finishes_first(a, b)
  if a.seconds ~= b.seconds then return a.seconds < b.seconds end
  return a.bib < b.bib
end

local function shell_sort(values)
  for _, gap in ipairs({ 1093, 364, 121, 40, 13, 4, 1 }) do
    for i = gap + 1, #values do
      local value, hole = values[i], i
      while hole > gap and values[hole - gap] > value do
        values[hole] = values[hole - gap]
        hole = hole - gap
      end
      values[hole] = value
    end
  end
end

local checksum, middle = 0, ""
for _ = 1, ROUNDS do
  local times, by_shell, labels, runners = {}, {}, {}, {}
  for bib = 1, COUNT do
    local seconds = random(20000)
    times[bib] = seconds
    by_shell[bib] = seconds
    labels[bib] = "lane" .. seconds
    runners[bib] = { bib = bib, seconds = seconds }
  end

  sort(times)
  sort(labels)
  sort(runners, finishes_first)
  shell_sort(by_shell)

  for i = 1, COUNT do
    local mixed = times[i] + 2 * by_shell[i] + runners[i].bib + #labels[i]
    checksum = (checksum * 31 + mixed) % 1000000007
  end
  middle = labels[math.floor(COUNT / 2)]
end
print(("checksum %d, middle %s"):format(checksum, middle))
