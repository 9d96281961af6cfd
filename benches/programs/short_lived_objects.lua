-- Short-lived objects: every step on a time span makes another.
local ROUNDS = 400000
local setmetatable = setmetatable

-- Methods are copied down, so that a lookup never walks a chain of metatables.
local function class(parent)
  local methods = {}
  for name, method in pairs(parent or {}) do methods[name] = method end
  methods.__index = methods
  return methods
end

local Span = class()
local function new_span(start, finish)
  return setmetatable({ start = start, finish = finish }, Span)
end
function Span:length() return self.finish - self.start end
function Span:shifted(offset) return new_span(self.start + offset, self.finish + offset) end
function Span:overlap(other)
  local first, last = self.start, self.finish
  if other.start > first then first = other.start end
  if other.finish < last then last = other.finish end
  if first >= last then return nil end
  return new_span(first, last)
end

local Booking = class(Span)
-- One table constructor, because adding `guests` to a finished span would rehash it.
local function new_booking(start, finish, guests)
  return setmetatable({ start = start, finish = finish, guests = guests }, Booking)
end
function Booking:guest_minutes() return self.guests * self:length() end

local clashes, minutes = 0, 0
for i = 1, ROUNDS do
  local start = i * 7 % 600
  local booking = new_booking(start, start + 30 + i % 90, 1 + i % 6)
  local lunch = new_span(240, 330)
  local shared = booking:shifted(i % 15):overlap(lunch:shifted(i % 45))
  if shared then
    clashes = clashes + 1
    minutes = minutes - shared:length()
  end
  minutes = minutes + booking:guest_minutes()
end
print(("clashes %d, minutes %d"):format(clashes, minutes))
