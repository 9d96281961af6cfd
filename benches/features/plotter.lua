-- Optional and unpacked arguments, class fields and a catch-all `__index`: a drawing is recorded, then plotted.
local SHEETS = 3000
local abs, floor, max = math.abs, math.floor, math.max
local unpack = table.unpack or unpack

local Plotter = { strokes = 0, PEN_CHANGE = 25 }
Plotter.__index = Plotter

function Plotter.new() return setmetatable({ x = 0, y = 0, held = 1, ticks = 0 }, Plotter) end

function Plotter.travel(dx, dy) return max(abs(dx), abs(dy)) end

function Plotter:move(to_x, to_y, speed)
    self.ticks = self.ticks + floor(Plotter.travel(to_x - self.x, to_y - self.y) / (speed or 4))
    self.x, self.y = to_x, to_y
end

function Plotter:line(dx, dy, pen, speed)
    pen = pen or 1
    if pen ~= self.held then
        self.held = pen
        self.ticks = self.ticks + Plotter.PEN_CHANGE
    end
    Plotter.strokes = Plotter.strokes + 1
    self:move(self.x + (dx or 0), self.y + (dy or 0), speed or 2)
end

function Plotter:box(width, height, pen)
    height = height or 10
    self:line(width, nil, pen)
    self:line(nil, height, pen)
    self:line(-width, nil, pen)
    self:line(nil, -height, pen, 1)
end

local Recorder = {}
Recorder.__index = Recorder

-- A missing method is made once and kept.
setmetatable(Recorder, {
    __index = function(class, name)
        local function record(self, ...) self.calls[#self.calls + 1] = { name, { ... } } end
        class[name] = record
        return record
    end,
})

function Recorder.new() return setmetatable({ calls = {} }, Recorder) end

function Recorder:play(plotter)
    for _, call in ipairs(self.calls) do
        local name, arguments = call[1], call[2]
        if name == "move" then
            plotter:move(unpack(arguments))
        elseif name == "line" then
            plotter:line(unpack(arguments))
        else
            plotter:box(unpack(arguments))
        end
    end
end

local function draw(surface, sheet)
    for bar = 1, 20 do
        surface:move(bar * 12, sheet % 40)
        surface:box(8, 5 + bar * sheet % 60, 1 + bar % 3)
        surface:line(4, -3)
        if bar % 4 == 0 then surface:box(30) end
    end
end

local plotter = Plotter.new()
for sheet = 1, SHEETS do
    local recorder = Recorder.new()
    draw(recorder, sheet)
    recorder:play(plotter)
end
print(string.format("strokes %d, ticks %d", Plotter.strokes, plotter.ticks))
