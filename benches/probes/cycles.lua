-- Pairs of objects that point at each other and are then dropped.
local COUNT = 10000000

local total = 0
for id = 1, COUNT, 2 do
    local leader = { id = id, partner = false }
    local follower = { id = id + 1, partner = leader }
    leader.partner = follower
    total = total + leader.partner.id + follower.partner.id
end
print(total)
