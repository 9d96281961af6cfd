-- Maps with string keys: counting words and pairs of words, and a set that words enter and leave.
local ROUNDS = 65

local seed = 1
local function random(limit)
  seed = seed * 48271 % 2147483647
  return seed % limit + 1
end

local function count_keys(map)
  local count = 0
  for _ in pairs(map) do count = count + 1 end
  return count
end

local function make_vocabulary()
  local syllables = { "ka", "lo", "mi", "ner", "ost", "pu", "qua", "ri", "sen", "tu", "vel", "wy" }
  local words = {}
  for _, first in ipairs(syllables) do
    for _, second in ipairs(syllables) do
      for _, third in ipairs(syllables) do words[#words + 1] = first .. second .. third end
    end
  end
  return words
end

local function make_text(vocabulary, length)
  local text = {}
  for i = 1, length do
    text[i] = vocabulary[random(random(#vocabulary))]
  end
  return text
end

local function count_words(text, counts)
  for i = 1, #text do
    local word = text[i]
    counts[word] = (counts[word] or 0) + 1
  end
end

local function count_distinct_pairs(text)
  local seen, count, previous = {}, 0, ""
  for i = 1, #text do
    local word = text[i]
    local pair = previous .. " " .. word
    if not seen[pair] then
      seen[pair] = true
      count = count + 1
    end
    previous = word
  end
  return count
end

local function count_unpaired(text)
  local waiting = {}
  for position = 1, #text do
    local word = text[position]
    if waiting[word] then
      waiting[word] = nil
    else
      waiting[word] = position
    end
  end
  return count_keys(waiting)
end

local vocabulary = make_vocabulary()
local counts, distinct_pairs, unpaired, letters = {}, 0, 0, 0
for _ = 1, ROUNDS do
  local text = make_text(vocabulary, 10000)
  count_words(text, counts)
  distinct_pairs = distinct_pairs + count_distinct_pairs(text)
  unpaired = unpaired + count_unpaired(text)
  for word, count in pairs(counts) do letters = letters + #word * count end
end
print(("words %d, pairs %d, unpaired %d, letters %d"):format(
  count_keys(counts), distinct_pairs, unpaired, letters))
