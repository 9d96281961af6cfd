-- Checks on strings, arrays and fields: crews are put on flights.
local FLIGHTS = 350000

local function airport(value)
    if type(value) ~= "string" or #value ~= 3 then error("not an airport") end
    return value
end

local function callsign(value)
    if type(value) ~= "string" or value:sub(1, 2) ~= "YL" or #value > 6 then error("not a callsign") end
    return value
end

local function minute(value)
    if type(value) ~= "number" or value % 1 ~= 0 or value < 0 or value >= 1440 then error("not a minute") end
    return value
end

local function daytime(value)
    if minute(value) < 300 then error("not in the daytime") end
    return value
end

local Pilot = {}
Pilot.__index = Pilot

function Pilot.new(base)
    return setmetatable({ base = airport(base), flown = 0, fatigue = 0.0 }, Pilot)
end

function Pilot:is_rested() return self.fatigue < 0.75 end

function Pilot:set_fatigue(fatigue)
    if not (fatigue >= 0.0 and fatigue <= 1.0) then error("fatigue out of range") end
    self.fatigue = fatigue
end

function Pilot:rest() self:set_fatigue(self.fatigue * 0.25) end

function Pilot:fly(to, minutes)
    self.base = airport(to)
    local flown = self.flown + minute(minutes)
    if flown < 0 then error("negative time flown") end
    self.flown = flown
    self:set_fatigue(self.fatigue + minutes / 2048)
end

local Flight = {}
Flight.__index = Flight

function Flight.new(sign, to, leaves)
    return setmetatable({ sign = callsign(sign), to = airport(to), leaves = daytime(leaves) }, Flight)
end

function Flight:duration() return 40 + self.leaves % 200 end

function Flight:staff(captain, crew)
    if getmetatable(captain) ~= Pilot or not captain:is_rested() then error("not a rested pilot") end
    if type(crew) ~= "table" or #crew == 0 or #crew > 4 then error("not a crew") end
    captain:fly(self.to, self:duration())
    return #crew * self:duration()
end

local airports = { "OSL", "BGO", "TRD", "KEF", "HEL", "ARN", "CPH" }
local crews = { { "Ada" }, { "Bo", "Cy" }, { "Di", "Ed", "Flo" }, { "Gus", "Hal", "Ivy", "Jo" } }
local signs, pilots = {}, {}
for number = 1, 50 do signs[number] = "YL" .. number * 37 end
for place, home in ipairs(airports) do pilots[place] = Pilot.new(home) end

local crew_minutes, rests = 0, 0
for n = 1, FLIGHTS do
    local flight = Flight.new(signs[n % 50 + 1], airports[n * 3 % 7 + 1], 300 + n * 17 % 1100)
    local captain = pilots[n % 7 + 1]
    if not captain:is_rested() then
        captain:rest()
        rests = rests + 1
    end
    crew_minutes = crew_minutes + flight:staff(captain, crews[n % 4 + 1])
end
local first = pilots[1]
print(string.format("crew minutes %d, rests %d, first pilot %d at %s", crew_minutes, rests, first.flown, first.base))
