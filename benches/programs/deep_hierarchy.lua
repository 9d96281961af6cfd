-- A deep hierarchy: widgets of up to ten layers, with long `super` chains and far-inherited members.
local ROUNDS = 36000

-- Methods are copied down, so that a lookup never walks a chain of metatables.
local function class(parent)
  local methods = {}
  for name, method in pairs(parent or {}) do methods[name] = method end
  methods.__index = methods
  return methods
end

local Widget = class()
function Widget:new()
  local widget = setmetatable({}, self)
  widget:init()
  return widget
end
function Widget:init() self.x, self.redraws = 0, 0 end
function Widget:width() return 0 end
function Widget:redraw() self.redraws = self.redraws + 1 end
function Widget:right_edge() return self.x + self:width() end
function Widget:move_to(position)
  self.x = position
  self:redraw()
end
function Widget:click() self:redraw() end

local Sized = class(Widget)
function Sized:init() Widget.init(self); self.content = 20 end
function Sized:width() return Widget.width(self) + self.content end

local Padded = class(Sized)
function Padded:init() Sized.init(self); self.padding = 2 end
function Padded:width() return Sized.width(self) + 2 * self.padding end

local Bordered = class(Padded)
function Bordered:init() Padded.init(self); self.border = 1 end
function Bordered:width() return Padded.width(self) + 2 * self.border end

local Themed = class(Bordered)
function Themed:init() Bordered.init(self); self.theme = 3 end

local Labelled = class(Themed)
function Labelled:init() Themed.init(self); self.letters = 6 end
function Labelled:width() return Themed.width(self) + self.letters * self.theme end

local Focusable = class(Labelled)
function Focusable:init() Labelled.init(self); self.focused = false end
function Focusable:click()
  self.focused = not self.focused
  Labelled.click(self)
end

local Button = class(Focusable)
function Button:init() Focusable.init(self); self.clicks = 0 end
function Button:click()
  self.clicks = self.clicks + 1
  Focusable.click(self)
end

local Spinner = class(Button)
function Spinner:click()
  Button.click(self)
  self.content = 20 + self.clicks % 7
end

local Dropdown = class(Spinner)
function Dropdown:width()
  if self.focused then return Spinner.width(self) + self.padding + self.border end
  return Spinner.width(self)
end

local row = {}
for _ = 1, 6 do
  row[#row + 1] = Labelled:new()
  row[#row + 1] = Button:new()
  row[#row + 1] = Spinner:new()
  row[#row + 1] = Dropdown:new()
end

local total = 0
for frame = 1, ROUNDS do
  local edge = frame % 5
  for i = 1, #row do
    local widget = row[i]
    widget:click()
    widget:move_to(edge)
    edge = widget:right_edge() + widget.padding
  end
  total = total + edge
end

local redraws = 0
for i = 1, #row do redraws = redraws + row[i].redraws end
print(("total width %d, redraws %d"):format(total, redraws))
