-- Coroutines that yield from inside a recursion: the keys of two search trees are merged in order.
local ROUNDS = 450
local wrap, yield = coroutine.wrap, coroutine.yield

local function walk(node)
    if node.left then walk(node.left) end
    yield(node.key)
    if node.right then walk(node.right) end
end

local function keys(node)
    return wrap(function() walk(node) end)
end

local function insert(node, key)
    if not node then return { key = key, left = false, right = false } end
    if key < node.key then
        node.left = insert(node.left, key)
    elseif key > node.key then
        node.right = insert(node.right, key)
    end
    return node
end

local function grow(seed, count)
    local root
    for _ = 1, count do
        seed = seed * 75 % 65537
        root = insert(root, seed % 5000)
    end
    return root
end

local function common_keys(first, second)
    return wrap(function()
        local others = keys(second)
        local other = others()
        for key in keys(first) do
            while other and other < key do other = others() end
            if other == key then yield(key) end
        end
    end)
end

local trees = { grow(1, 1500), grow(2, 2000), grow(3, 800), grow(5, 2500) }
local shared, sum = 0, 0
for pass = 1, ROUNDS do
    for key in common_keys(trees[pass % 4 + 1], trees[(pass + 1 + pass % 3) % 4 + 1]) do
        shared = shared + 1
        sum = sum + key
    end
end
print(string.format("shared keys %d, sum %d", shared, sum))
