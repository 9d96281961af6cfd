-- A larger program: a build farm, simulated event by event. Builds arrive as graphs of tasks, which
-- wait for their inputs and then for a worker; the same work is scheduled under three policies.
local ROUNDS = 2500
local setmetatable = setmetatable

-- Methods are copied down, so that a lookup never walks a chain of metatables.
local function class(parent)
  local methods = {}
  for name, method in pairs(parent or {}) do methods[name] = method end
  methods.__index = methods
  return methods
end

local Dice = class()
function Dice.new() return setmetatable({ state = 1 }, Dice) end
function Dice:roll(sides)
  local state = self.state * 48271 % 2147483647
  self.state = state
  return state % sides + 1
end

local HeapNode = class()
function HeapNode.new(key, ticket, item)
  return setmetatable({ key = key, ticket = ticket, item = item, left = false, right = false }, HeapNode)
end
function HeapNode:precedes(other)
  return self.key < other.key or (self.key == other.key and self.ticket < other.ticket)
end

local function meld(a, b)
  if not a then return b end
  if not b then return a end
  if b:precedes(a) then return meld(b, a) end
  local melded = meld(a.right, b)
  a.right = a.left
  a.left = melded
  return a
end

local Heap = class()
function Heap.new() return setmetatable({ root = false, tickets = 0 }, Heap) end
function Heap:is_empty() return not self.root end
function Heap:add(key, item)
  self.tickets = self.tickets + 1
  self.root = meld(self.root, HeapNode.new(key, self.tickets, item))
end
function Heap:take()
  local root = self.root
  self.root = meld(root.left, root.right)
  return root.item
end

local Task = class()
function Task:new(build, size)
  build.unfinished = build.unfinished + 1
  return setmetatable({ build = build, size = size, missing_inputs = 0, dependents = {} }, self)
end
function Task:needs(other)
  self.missing_inputs = self.missing_inputs + 1
  other.dependents[#other.dependents + 1] = self
end
function Task:duration(worker) return self.size * worker.slowness end
function Task:succeeds(dice) return true end

local Compile = class(Task)
function Compile:duration(worker)
  if worker.last_build == self.build then return Task.duration(self, worker) end
  return Task.duration(self, worker) + 4
end

local Link = class(Task)
function Link:duration(worker) return Task.duration(self, worker) + 2 * #self.dependents end

local Check = class(Task)
Check.attempts = 0
function Check:succeeds(dice)
  self.attempts = self.attempts + 1
  return self.attempts >= 3 or dice:roll(5) > 1
end

local FirstCome = { name = "first come" }
function FirstCome:rank(task, now) return now end

local SmallestFirst = { name = "smallest first" }
function SmallestFirst:rank(task, now) return task.size - 3 * #task.dependents end

local EarliestDeadline = { name = "earliest deadline" }
function EarliestDeadline:rank(task, now)
  return task.build.deadline + SmallestFirst.rank(self, task, now)
end

local Arrival = class()
function Arrival.new(time, remaining)
  return setmetatable({ time = time, remaining = remaining }, Arrival)
end
function Arrival:happen(farm)
  farm:submit()
  if self.remaining > 1 then
    farm:plan(Arrival.new(self.time + farm.workload:roll(90), self.remaining - 1))
  end
end

local Completion = class()
function Completion.new(time, task, worker)
  return setmetatable({ time = time, task = task, worker = worker }, Completion)
end
function Completion:happen(farm)
  local task, idle = self.task, farm.idle
  idle[#idle + 1] = self.worker
  if task:succeeds(farm.luck) then
    farm:finish(task)
  else
    farm.retries = farm.retries + 1
    farm:release(task)
  end
end

local Farm = class()
function Farm.new(policy, worker_count)
  local workers, idle = {}, {}
  for i = 1, worker_count do
    workers[i] = { slowness = 1 + i % 3, busy = 0, last_build = false }
    idle[i] = workers[i]
  end
  return setmetatable({
    policy = policy, workload = Dice.new(), luck = Dice.new(),
    events = Heap.new(), ready = Heap.new(), workers = workers, idle = idle,
    now = 0, waited = 0, late = 0, retries = 0,
  }, Farm)
end

function Farm:plan(upcoming) self.events:add(upcoming.time, upcoming) end
function Farm:release(task) self.ready:add(self.policy:rank(task, self.now), task) end

function Farm:submit()
  local workload, now = self.workload, self.now
  local build = { submitted = now, deadline = now + 100 + workload:roll(400), unfinished = 0 }
  local link = Link:new(build, workload:roll(10))
  for _ = 1, 2 + workload:roll(10) do
    local unit = Compile:new(build, workload:roll(20))
    link:needs(unit)
    self:release(unit)
  end
  for _ = 1, workload:roll(6) do
    Check:new(build, workload:roll(15)):needs(link)
  end
end

function Farm:finish(task)
  local dependents = task.dependents
  for i = 1, #dependents do
    local dependent = dependents[i]
    dependent.missing_inputs = dependent.missing_inputs - 1
    if dependent.missing_inputs == 0 then self:release(dependent) end
  end
  local build = task.build
  build.unfinished = build.unfinished - 1
  if build.unfinished == 0 then
    self.waited = self.waited + self.now - build.submitted
    if self.now > build.deadline then self.late = self.late + 1 end
  end
end

function Farm:dispatch()
  local idle, ready = self.idle, self.ready
  while #idle > 0 and not ready:is_empty() do
    local worker = idle[#idle]
    idle[#idle] = nil
    local task = ready:take()
    local duration = task:duration(worker)
    worker.busy = worker.busy + duration
    worker.last_build = task.build
    self:plan(Completion.new(self.now + duration, task, worker))
  end
end

function Farm:run(builds)
  self:plan(Arrival.new(0, builds))
  local events = self.events
  while not events:is_empty() do
    local current = events:take()
    self.now = current.time
    current:happen(self)
    self:dispatch()
  end
end

function Farm:report()
  local busy = 0
  for _, worker in ipairs(self.workers) do busy = busy + worker.busy end
  return ("%s: ended %d, busy %d, waited %d, late %d, retries %d"):format(
    self.policy.name, self.now, busy, self.waited, self.late, self.retries)
end

for _, policy in ipairs({ FirstCome, SmallestFirst, EarliestDeadline }) do
  local farm = Farm.new(policy, 6)
  farm:run(ROUNDS)
  print(farm:report())
end
