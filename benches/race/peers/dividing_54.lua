-- The workloads that divide, in Lua 5.4's integers.

---@type table<string, fun(): integer>
local workloads = {}

function workloads.collatz()
  local total = 0
  for start = 1, 299999 do
    local n = start
    while n ~= 1 do
      if n % 2 == 0 then n = n // 2 else n = 3 * n + 1 end
      total = total + 1
    end
  end
  return total
end

function workloads.digits()
  local seed, sum = 1, 0
  for _ = 1, 3000000 do
    seed = seed * 16807 % 2147483647
    local rest = seed
    while rest > 0 do
      sum = sum + rest % 10
      rest = rest // 10
    end
  end
  return sum
end

return workloads
