-- A larger program: a solver for constraints over small whole numbers. It narrows the variables until
-- nothing changes, guesses, and undoes its guesses from a trail. Every solution is counted.

-- Methods are copied down, so that a lookup never walks a chain of metatables.
local function class(parent)
  local methods = {}
  for name, method in pairs(parent or {}) do methods[name] = method end
  methods.__index = methods
  return methods
end

local Variable = class()
function Variable.new(largest)
  local allowed = {}
  for value = 1, largest do allowed[value] = true end
  return setmetatable({ allowed = allowed, size = largest, low = 1, high = largest, watchers = {} }, Variable)
end

function Variable:allows(value)
  return value >= self.low and value <= self.high and self.allowed[value]
end

function Variable:strike(value)
  local allowed = self.allowed
  allowed[value] = false
  self.size = self.size - 1
  while not allowed[self.low] do self.low = self.low + 1 end
  while not allowed[self.high] do self.high = self.high - 1 end
end

function Variable:restore(value)
  self.allowed[value] = true
  self.size = self.size + 1
  if value < self.low then self.low = value end
  if value > self.high then self.high = value end
end

local Constraint = class()
function Constraint:watch(variable) table.insert(variable.watchers, self) end

local Pair = class(Constraint)
function Pair:new(a, b, gap)
  local pair = setmetatable({ queued = false, a = a, b = b, gap = gap }, self)
  pair:watch(a)
  pair:watch(b)
  return pair
end

local Before = class(Pair)
function Before:narrow(solver)
  local a, b, gap = self.a, self.b, self.gap
  return solver:at_most(a, b.high - gap) and solver:at_least(b, a.low + gap)
end

local Follows = class(Before)
function Follows:narrow(solver)
  if not Before.narrow(self, solver) then return false end
  local a, b, gap = self.a, self.b, self.gap
  return solver:at_least(a, b.low - gap) and solver:at_most(b, a.high + gap)
end

local Apart = class(Pair)
function Apart:clear_around(solver, fixed, other)
  if fixed.size > 1 then return true end
  for value = fixed.low - self.gap + 1, fixed.low + self.gap - 1 do
    if not solver:exclude(other, value) then return false end
  end
  return true
end
function Apart:narrow(solver)
  return self:clear_around(solver, self.a, self.b) and self:clear_around(solver, self.b, self.a)
end

local Group = class(Constraint)
function Group:new(variables)
  local group = setmetatable({ queued = false, variables = variables }, self)
  for _, variable in ipairs(variables) do group:watch(variable) end
  return group
end

local Distinct = class(Group)
function Distinct:narrow(solver)
  local variables = self.variables
  for i = 1, #variables do
    local fixed = variables[i]
    if fixed.size == 1 then
      for j = 1, #variables do
        if j ~= i and not solver:exclude(variables[j], fixed.low) then return false end
      end
    end
  end
  return true
end

local Sum = class(Group)
function Sum:new(variables, total)
  local sum = Group.new(self, variables)
  sum.total = total
  return sum
end
function Sum:narrow(solver)
  local variables, total = self.variables, self.total
  local least, most = 0, 0
  for i = 1, #variables do
    local variable = variables[i]
    least = least + variable.low
    most = most + variable.high
  end
  for i = 1, #variables do
    local variable = variables[i]
    local upper = total - least + variable.low
    local lower = total - most + variable.high
    if not (solver:at_most(variable, upper) and solver:at_least(variable, lower)) then
      return false
    end
  end
  return true
end

local Solver = class()
function Solver.new()
  return setmetatable({
    variables = {}, pending = {}, struck_variables = {}, struck_values = {},
    guesses = 0, solutions = 0, checksum = 0,
  }, Solver)
end

function Solver:add_variables(count, largest)
  local added = {}
  for i = 1, count do
    added[i] = Variable.new(largest)
    table.insert(self.variables, added[i])
  end
  return added
end

function Solver:post(constraint)
  if not constraint.queued then
    constraint.queued = true
    local pending = self.pending
    pending[#pending + 1] = constraint
  end
end

function Solver:exclude(variable, value)
  if not variable:allows(value) then return true end
  if variable.size == 1 then return false end
  variable:strike(value)
  local position = #self.struck_values + 1
  self.struck_variables[position] = variable
  self.struck_values[position] = value
  local watchers = variable.watchers
  for i = 1, #watchers do self:post(watchers[i]) end
  return true
end

function Solver:at_most(variable, limit)
  if limit < variable.low then return false end
  while variable.high > limit do self:exclude(variable, variable.high) end
  return true
end

function Solver:at_least(variable, limit)
  if limit > variable.high then return false end
  while variable.low < limit do self:exclude(variable, variable.low) end
  return true
end

function Solver:propagate()
  local pending, consistent = self.pending, true
  local last = #pending
  while last > 0 do
    local constraint = pending[last]
    pending[last] = nil
    constraint.queued = false
    consistent = consistent and constraint:narrow(self)
    last = #pending
  end
  return consistent
end

function Solver:undo_to(mark)
  local variables, values = self.struck_variables, self.struck_values
  for i = #values, mark + 1, -1 do
    variables[i]:restore(values[i])
    variables[i], values[i] = nil, nil
  end
end

function Solver:tightest()
  local variables, best = self.variables, nil
  for i = 1, #variables do
    local variable = variables[i]
    if variable.size > 1 and (not best or variable.size < best.size) then best = variable end
  end
  return best
end

function Solver:record()
  self.solutions = self.solutions + 1
  local variables = self.variables
  for i = 1, #variables do
    self.checksum = (self.checksum * 31 + variables[i].low) % 1000000007
  end
end

function Solver:search()
  local variable = self:tightest()
  if not variable then return self:record() end
  for value = variable.low, variable.high do
    if variable:allows(value) then
      self.guesses = self.guesses + 1
      local mark = #self.struck_values
      self:at_most(variable, value)
      self:at_least(variable, value)
      if self:propagate() then self:search() end
      self:undo_to(mark)
    end
  end
end

function Solver:solve()
  if self:propagate() then self:search() end
  return ("%d solutions, %d guesses, checksum %d"):format(self.solutions, self.guesses, self.checksum)
end

local function timetable(count)
  local solver = Solver.new()
  local talks = solver:add_variables(count, count)
  solver:post(Distinct:new(talks))
  solver:post(Follows:new(talks[2], talks[5], 2))
  for i = 1, count - 3, 2 do solver:post(Before:new(talks[i], talks[i + 3], 1)) end
  for i = 1, count - 1 do solver:post(Apart:new(talks[i], talks[i + 1], 3)) end
  return solver:solve()
end

local function balanced_square(side, largest, total)
  local solver = Solver.new()
  local cells = solver:add_variables(side * side, largest)
  for i = 1, side do
    local row, column = {}, {}
    for j = 1, side do
      row[j] = cells[(i - 1) * side + j]
      column[j] = cells[(j - 1) * side + i]
    end
    solver:post(Distinct:new(row))
    solver:post(Sum:new(row, total))
    solver:post(Distinct:new(column))
    solver:post(Sum:new(column, total))
  end
  for i = 1, side - 1 do
    solver:post(Before:new(cells[i], cells[i + 1], 1))
    solver:post(Before:new(cells[(i - 1) * side + 1], cells[i * side + 1], 1))
  end
  return solver:solve()
end

print("timetable: " .. timetable(11))
print("square: " .. balanced_square(4, 8, 18))
