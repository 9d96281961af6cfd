-- Lazy fields and derived records: paragraphs are measured under styles that are derived from one another.
local PARAGRAPHS = 220000
local floor, max = math.floor, math.max

local Style = {}
Style.__index = Style

local function new_style(size, page_width, indent, extra_leading)
    if size % 1 ~= 0 or page_width % 1 ~= 0 then error("size and page width are whole numbers") end
    return setmetatable({ size = size, page_width = page_width, indent = indent, extra_leading = extra_leading }, Style)
end

local function customized(settings)
    return new_style(settings.size or 10, settings.page_width or 420, settings.indent or 0, 0)
end

function Style:leading()
    local known = self.known_leading
    if not known then
        known = floor(self.size * 6 / 5) + self.extra_leading
        self.known_leading = known
    end
    return known
end

function Style:measure()
    local known = self.known_measure
    if not known then
        known = self.page_width - 2 * self.indent
        self.known_measure = known
    end
    return known
end

function Style:per_line()
    local known = self.known_per_line
    if not known then
        known = floor(self:measure() * 2 / self.size)
        self.known_per_line = known
    end
    return known
end

function Style:height_of(letters)
    local per_line = self:per_line()
    return floor((letters + per_line - 1) / per_line) * self:leading()
end

local function quotation(base) return new_style(base.size - 1, base.page_width, base.indent + 24, base.extra_leading) end
local function airy(base) return new_style(base.size, base.page_width, base.indent, base.extra_leading + 4) end

local pages, used, widest = 1, 0, 0
for n = 1, PARAGRAPHS do
    local style = customized({ size = 9 + n % 4, indent = n % 3 * 6 })
    if n % 5 == 0 then style = quotation(style) end
    if n % 8 == 0 then style = airy(style) end
    local height = style:height_of(80 + n * 31 % 700) + style:leading()
    if used + height > 640 then
        pages = pages + 1
        used = 0
    end
    used = used + height
    widest = max(widest, style:per_line())
end
print(string.format("pages %d, used %d, widest line %d", pages, used, widest))
