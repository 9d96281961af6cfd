-- Metamethods for arithmetic, order and text: notes whose lengths are fractions are set in bars.
local PIECES = 1800
local floor = math.floor

local function gcd(a, b)
    if b == 0 then return a end
    return gcd(b, a % b)
end

local Length = {}

local function length(numerator, denominator)
    local common = gcd(numerator, denominator)
    return setmetatable({ over = floor(numerator / common), under = floor(denominator / common) }, Length)
end

function Length.__add(a, b) return length(a.over * b.under + b.over * a.under, a.under * b.under) end
function Length.__sub(a, b) return length(a.over * b.under - b.over * a.under, a.under * b.under) end
function Length.__mul(a, b) return length(a.over * b.over, a.under * b.under) end
function Length.__eq(a, b) return a.over == b.over and a.under == b.under end
function Length.__lt(a, b) return a.over * b.under < b.over * a.under end
function Length.__tostring(a) return a.over .. "/" .. a.under end

local notes = { length(1, 4), length(1, 8), length(1, 2), length(1, 16), length(1, 6) }
local dotted, silence = length(3, 2), length(0, 1)
local exact, letters, median = 0, 0, silence
for piece = 1, PIECES do
    local bar = length(2 + piece % 3, 4)
    local filled = silence
    local ties = {}
    for beat = 1, 120 do
        local note = notes[(beat * beat + piece) % 5 + 1]
        if beat % 7 == 0 then note = note * dotted end
        filled = filled + note
        if filled == bar then
            exact = exact + 1
            filled = silence
        elseif filled > bar then
            filled = filled - bar
            ties[#ties + 1] = filled
            letters = letters + #("tie of " .. tostring(filled) .. " in " .. tostring(bar))
        end
    end
    table.sort(ties)
    if #ties > 0 then median = ties[floor(#ties / 2) + 1] end
end
print(string.format("exact bars %d, letters %d, last median %s", exact, letters, tostring(median)))
