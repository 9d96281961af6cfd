-- Dispatch on types and ranges: the bytes that messages would take in a binary format.
local MESSAGES = 380000

local Sizer = {}
Sizer.__index = Sizer

function Sizer:size(value)
    local kind = type(value)
    if kind == "number" then
        if value % 1 ~= 0 then return 9 end
        if value >= 0 and value <= 255 then return 2 end
        if value < 0 and value >= -32768 then return 3 end
        return 9
    elseif kind == "string" then
        if #value < 16 then return 1 + #value end
        self.escapes = self.escapes + 1
        return 5 + #value
    elseif kind == "boolean" then
        return 1
    elseif kind == "table" then
        if #value == 0 then return 1 end
        local total = 3
        for i = 1, #value do total = total + self:size(value[i]) end
        return total
    end
    error("no size for a " .. kind)
end

local topics = { "ping", "door/front/opened/by/key", "lamp/on", "boiler/pressure/too/high", "rain" }
local sizer = setmetatable({ escapes = 0 }, Sizer)
local bytes = 0
for n = 1, MESSAGES do
    local extras = n % 3 == 0 and {} or { n % 200, n % 1000 + 0.5 }
    bytes = bytes + sizer:size({ topics[n % 5 + 1], n, n * 7 % 900 - 400, n % 2 == 0, extras })
end
print(string.format("bytes %d, long texts %d", bytes, sizer.escapes))
