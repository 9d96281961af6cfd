-- Inherited invariants and postconditions, on doubles: rain runs down a chain of basins, some with turbines.
local HOURS = 50000
local min, floor = math.min, math.floor

local Basin = {}
Basin.__index = Basin

function Basin.new(capacity)
    local self = setmetatable({ capacity = capacity, level = 0.0, spilled = 0.0 }, Basin)
    self:check()
    return self
end

function Basin:check()
    if not (self.level >= 0.0 and self.level <= self.capacity) then error("level out of range") end
end

function Basin:fill(volume)
    if type(volume) ~= "number" or volume < 0.0 then error("bad volume") end
    local excess = volume - (self.capacity - self.level)
    if excess <= 0.0 then
        self.level = min(self.capacity, self.level + volume)
        excess = 0.0
    else
        self.level = self.capacity
        self.spilled = self.spilled + excess
    end
    if not (excess >= 0.0 and excess <= volume) then error("bad excess") end
    self:check()
    return excess
end

function Basin:release(share)
    if type(share) ~= "number" or not (share > 0.0 and share < 1.0) then error("bad share") end
    local volume = self.level * share
    self.level = self.level - volume
    if volume < 0.0 then error("negative release") end
    self:check()
    return volume
end

local Dam = setmetatable({}, Basin)
Dam.__index = Dam

function Dam.new(capacity)
    local self = setmetatable(Basin.new(capacity), Dam)
    self.energy = 0.0
    return self
end

function Dam:check()
    Basin.check(self)
    if self.energy < 0.0 then error("negative energy") end
end

function Dam:release(share)
    local head = self.level / self.capacity
    local volume = Basin.release(self, share)
    self.energy = self.energy + volume * head * 0.9
    if volume > self.capacity then error("release above capacity") end
    if self.energy < 0.0 then error("negative energy") end
    return volume
end

local river = {}
for place = 1, 12 do
    local size = 40.0 + 15.0 * place
    river[place] = place % 3 == 0 and Dam.new(size) or Basin.new(size)
end

local sea = 0.0
for hour = 1, HOURS do
    local flow = hour % 96 < 20 and 1.5 * (hour % 31) or 0.25
    for place = 1, #river do
        local basin = river[place]
        flow = basin:fill(flow) + basin:release(0.0625)
    end
    sea = sea + flow
end

local spilled, energy = 0.0, 0.0
for _, basin in ipairs(river) do
    spilled = spilled + basin.spilled
    if getmetatable(basin) == Dam then energy = energy + basin.energy end
end
print(string.format("sea %d, spilled %d, energy %d", floor(sea), floor(spilled), floor(energy)))
