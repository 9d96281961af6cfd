-- Raised and caught errors, with clean-up: requests borrow a connection, and are tried again if it times out.
local REQUESTS = 350000

local TimedOut, Refused = {}, {}

local Pool = {}
Pool.__index = Pool

function Pool:borrow(action)
    self.free = self.free - 1
    self.loans = self.loans + 1
    local ok, result = pcall(action, self.loans)
    self.free = self.free + 1
    if not ok then error(result) end
    return result
end

local function transmit(request, line)
    if line * 7 % 11 < 2 then error(setmetatable({ message = "no answer" }, TimedOut)) end
    if request % 23 == 0 then
        error(setmetatable({ message = "the server refused", status = 400 + request % 5 }, Refused))
    end
    return request % 512
end

local function fetch(pool, request)
    for attempt = 1, 2 do
        local ok, result = pcall(pool.borrow, pool, function(line) return transmit(request, line + attempt * request) end)
        if ok then return result end
        if getmetatable(result) ~= TimedOut or attempt == 2 then error(result) end
    end
end

local pool = setmetatable({ free = 4, loans = 0 }, Pool)
local received, statuses, complaints = 0, 0, 0
for request = 1, REQUESTS do
    local ok, result = pcall(fetch, pool, request)
    if ok then
        received = received + result
    elseif getmetatable(result) == Refused then
        statuses = statuses + result.status
    else
        complaints = complaints + #result.message
    end
end
local report = "received %d, statuses %d, complaints %d, loans %d, free %d"
print(report:format(received, statuses, complaints, pool.loans, pool.free))
