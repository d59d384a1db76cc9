-- The race's workloads for Lua 5.4 and LuaJIT. Usage: lua workloads.lua NAME

---@type table<string, fun(): integer>
local workloads = {}

-- Lua 5.4 divides integers with `//`, which LuaJIT cannot parse. Each has its own file for those.
local folder = arg[0]:match("^(.-)[^/\\]*$")
for name, workload in pairs(dofile(folder .. (jit and "dividing_jit.lua" or "dividing_54.lua"))) do
  workloads[name] = workload
end

---@param n integer
---@return integer
local function fib(n)
  if n < 2 then return n end
  return fib(n - 1) + fib(n - 2)
end

function workloads.fib() return fib(35) end

function workloads.primes()
  local count = 0
  for n = 2, 499999 do
    local d, prime = 2, 1
    while prime == 1 and d * d <= n do
      if n % d == 0 then prime = 0 end
      d = d + 1
    end
    count = count + prime
  end
  return count
end

function workloads.bubble()
  local a, seed, sum = {}, 1, 0
  for i = 1, 5000 do
    seed = seed * 16807 % 2147483647
    a[i] = seed % 100000
  end
  for i = 5000, 2, -1 do
    for j = 2, i do
      if a[j - 1] > a[j] then a[j], a[j - 1] = a[j - 1], a[j] end
    end
  end
  for i = 1, 5000 do sum = sum + (i - 1) * a[i] end
  return sum
end

function workloads.sieve()
  local crossed, count = {}, 0
  for _ = 1, 200 do
    for n = 1, 100000 do crossed[n] = 0 end
    for n = 2, 99999 do
      if crossed[n] == 0 then
        count = count + 1
        for k = n + n, 99999, n do crossed[k] = 1 end
      end
    end
  end
  return count
end

function workloads.matrix()
  local a, b, sum = {}, {}, 0
  for i = 1, 122500 do a[i], b[i] = (i - 1) % 17, (i - 1) % 23 end
  for i = 0, 349 do
    for j = 1, 350 do
      local dot = 0
      for k = 0, 349 do dot = dot + a[i * 350 + k + 1] * b[k * 350 + j] end
      sum = sum + dot
    end
  end
  return sum
end

function workloads.queens()
  local column, rising, falling = {}, {}, {}
  for i = 1, 24 do column[i], rising[i], falling[i] = 0, 0, 0 end
  ---@param row integer
  ---@return integer
  local function place(row)
    if row == 12 then return 1 end
    local ways = 0
    for c = 1, 12 do
      if column[c] == 0 and rising[row + c] == 0 and falling[row - c + 13] == 0 then
        column[c], rising[row + c], falling[row - c + 13] = 1, 1, 1
        ways = ways + place(row + 1)
        column[c], rising[row + c], falling[row - c + 13] = 0, 0, 0
      end
    end
    return ways
  end
  return place(0)
end

function workloads.gcd()
  local sum = 0
  for i = 1, 700 do
    for j = 1, 700 do
      local a, b = i, j
      while a ~= b do
        if a < b then b = b - a else a = a - b end
      end
      sum = sum + a
    end
  end
  return sum
end

---@param m integer
---@param n integer
---@return integer
local function ack(m, n)
  if m == 0 then return n + 1 end
  if n == 0 then return ack(m - 1, 1) end
  return ack(m - 1, ack(m, n - 1))
end

function workloads.ackermann()
  local sum = 0
  for _ = 1, 8 do sum = sum + ack(3, 8) end
  return sum
end

function workloads.triples()
  local count = 0
  for a = 1, 599 do
    for b = a, 599 do
      for c = b, 599 do
        if a * a + b * b == c * c then count = count + 1 end
      end
    end
  end
  return count
end

function workloads.knapsack()
  local best, seed = {}, 1
  for w = 1, 20001 do best[w] = 0 end
  for _ = 1, 2000 do
    seed = seed * 16807 % 2147483647
    local weight, worth = seed % 200 + 1, seed % 1009
    for w = 20001, weight + 1, -1 do
      if best[w - weight] + worth > best[w] then best[w] = best[w - weight] + worth end
    end
  end
  return best[20001]
end

function workloads.floyd()
  local d, n, seed, sum = {}, 300, 1, 0
  for i = 1, n * n do
    seed = seed * 16807 % 2147483647
    d[i] = seed % 1000 + 1
  end
  for k = 0, n - 1 do
    for i = 0, n - 1 do
      for j = 1, n do
        if d[i * n + k + 1] + d[k * n + j] < d[i * n + j] then d[i * n + j] = d[i * n + k + 1] + d[k * n + j] end
      end
    end
  end
  for i = 1, n * n do sum = sum + d[i] end
  return sum
end

---@param n integer
---@param k integer
---@return integer
local function choose(n, k)
  if k == 0 or k == n then return 1 end
  return choose(n - 1, k - 1) + choose(n - 1, k)
end

function workloads.binomial() return choose(27, 13) end

print(string.format("%.0f", workloads[arg[1]]()))
