-- Plain records: an array of them, a fresh one for each sale, and two functions called in turn.
local ROUNDS = 1600000

local function restock(shelf, wanted)
  if shelf.stock < wanted then
    shelf.stock = shelf.stock + 60
    shelf.deliveries = shelf.deliveries + 1
  end
end

local function sell(shelf, wanted)
  shelf.stock = shelf.stock - wanted
  shelf.sold = shelf.sold + wanted
  return { units = wanted, amount = wanted * shelf.price }
end

local function serve(shelf, wanted)
  restock(shelf, wanted)
  return sell(shelf, wanted)
end

local shelves = {}
for i = 1, 500 do
  shelves[i] = { price = 50 + i * 37 % 900, stock = 0, sold = 0, deliveries = 0 }
end

local seed, units, takings = 1, 0, 0
for _ = 1, ROUNDS do
  seed = seed * 48271 % 2147483647
  local paid = serve(shelves[seed % 500 + 1], seed % 9 + 1)
  units = units + paid.units
  takings = takings + paid.amount
end

local deliveries, handled = 0, 0
for _, shelf in ipairs(shelves) do
  deliveries = deliveries + shelf.deliveries
  handled = handled + shelf.sold + shelf.stock
end
print(("units %d, takings %d, deliveries %d, handled %d"):format(units, takings, deliveries, handled))
