-- Polymorphic calls and `super`: one call site prices parcels under five kinds of tariff.
local ROUNDS = 60000

-- Methods are copied down, so that a lookup never walks a chain of metatables.
local function class(parent)
  local methods = {}
  for name, method in pairs(parent or {}) do methods[name] = method end
  methods.__index = methods
  return methods
end

local Tariff = class()
function Tariff:new(base) return setmetatable({ base = base, quotes = 0 }, self) end
function Tariff:surcharge(weight) return 0 end
function Tariff:price(weight)
  self.quotes = self.quotes + 1
  return self.base + self:surcharge(weight)
end

local ByWeight = class(Tariff)
function ByWeight:new(base, rate)
  local tariff = Tariff.new(self, base)
  tariff.rate = rate
  return tariff
end
function ByWeight:surcharge(weight) return weight * self.rate end

local Express = class(ByWeight)
function Express:price(weight) return 2 * ByWeight.price(self, weight) end

local Capped = class(ByWeight)
function Capped:price(weight)
  local full = ByWeight.price(self, weight)
  if full > 90 then return 90 end
  return full
end

local Bulky = class(Express)
function Bulky:surcharge(weight)
  if weight > 20 then return Express.surcharge(self, weight) + 50 end
  return Express.surcharge(self, weight)
end

local tariffs = {}
for i = 1, 12 do
  tariffs[#tariffs + 1] = Tariff:new(i)
  tariffs[#tariffs + 1] = ByWeight:new(i, 3)
  tariffs[#tariffs + 1] = Express:new(i, 2)
  tariffs[#tariffs + 1] = Capped:new(i, 4)
  tariffs[#tariffs + 1] = Bulky:new(i, 5)
end

local revenue = 0
for parcel = 1, ROUNDS do
  local weight = parcel % 37
  for i = 1, #tariffs do
    revenue = revenue + tariffs[i]:price(weight)
  end
end

local quotes = 0
for i = 1, #tariffs do quotes = quotes + tariffs[i].quotes end
print(("quotes %d, revenue %d"):format(quotes, revenue))
