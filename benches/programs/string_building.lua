-- Building strings: invoices are written by `..` and `table.concat`, then taken apart again.
local ROUNDS = 11000
local byte, concat, sub, upper = string.byte, table.concat, string.sub, string.upper

local goods = { "bolt", "washer", "hinge", "bracket", "spring", "rivet", "dowel" }

local function pad(text, width)
  while #text < width do text = text .. "." end
  return text
end

local function invoice(serial)
  local lines = { "invoice " .. serial }
  for position = 1, 20 do
    local name = goods[(serial + position * position) % 7 + 1]
    if position % 4 == 0 then name = upper(name) end
    local line = pad(name, 9)
    line = line .. " x" .. position
    line = line .. " at " .. (serial * position) % 997 .. " cents"
    lines[position + 1] = line
  end
  return concat(lines, ";")
end

local A, Z = byte("AZ", 1, 2)
local function count_capitals(text)
  local count = 0
  for i = 1, #text do
    local letter = byte(text, i)
    if letter >= A and letter <= Z then count = count + 1 end
  end
  return count
end

local characters, hinges, capitals, summary = 0, 0, 0, ""
for serial = 1, ROUNDS do
  local text = invoice(serial):gsub(" cents", "c")
  characters = characters + #text
  summary = ""
  for line in text:gmatch("[^;]+") do
    if sub(line, 1, 5) == "hinge" then hinges = hinges + 1 end
    summary = summary .. sub(line, 1, 2) .. sub(line, -2, -2)
  end
  capitals = capitals + count_capitals(summary)
end
print(("characters %d, hinges %d, capitals %d"):format(characters, hinges, capitals))
print(summary)
