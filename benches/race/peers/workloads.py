"""The race's workloads for CPython and PyPy. Usage: python3 workloads.py NAME"""

import sys


def collatz() -> int:
    total = 0
    for start in range(1, 300000):
        n = start
        while n != 1:
            n = n // 2 if n % 2 == 0 else 3 * n + 1
            total += 1
    return total


def fib(n: int = 35) -> int:
    return n if n < 2 else fib(n - 1) + fib(n - 2)


def primes() -> int:
    count = 0
    for n in range(2, 500000):
        d, prime = 2, 1
        while prime == 1 and d * d <= n:
            if n % d == 0:
                prime = 0
            d += 1
        count += prime
    return count


def bubble() -> int:
    a, seed = [0] * 5000, 1
    for i in range(5000):
        seed = seed * 16807 % 2147483647
        a[i] = seed % 100000
    for i in range(5000, 1, -1):
        for j in range(1, i):
            if a[j - 1] > a[j]:
                a[j], a[j - 1] = a[j - 1], a[j]
    return sum(i * value for i, value in enumerate(a))


def sieve() -> int:
    crossed, count = [0] * 100000, 0
    for _ in range(200):
        for n in range(100000):
            crossed[n] = 0
        for n in range(2, 100000):
            if crossed[n] == 0:
                count += 1
                for k in range(n + n, 100000, n):
                    crossed[k] = 1
    return count


def matrix() -> int:
    a = [i % 17 for i in range(122500)]
    b = [i % 23 for i in range(122500)]
    total = 0
    for i in range(350):
        for j in range(350):
            dot = 0
            for k in range(350):
                dot += a[i * 350 + k] * b[k * 350 + j]
            total += dot
    return total


def queens() -> int:
    column, rising, falling = [0] * 12, [0] * 24, [0] * 24

    def place(row: int) -> int:
        if row == 12:
            return 1
        ways = 0
        for c in range(12):
            if column[c] == 0 and rising[row + c] == 0 and falling[row - c + 12] == 0:
                column[c] = rising[row + c] = falling[row - c + 12] = 1
                ways += place(row + 1)
                column[c] = rising[row + c] = falling[row - c + 12] = 0
        return ways

    return place(0)


def gcd() -> int:
    total = 0
    for i in range(1, 701):
        for j in range(1, 701):
            a, b = i, j
            while a != b:
                if a < b:
                    b -= a
                else:
                    a -= b
            total += a
    return total


def digits() -> int:
    seed, total = 1, 0
    for _ in range(3000000):
        seed = seed * 16807 % 2147483647
        rest = seed
        while rest > 0:
            total += rest % 10
            rest //= 10
    return total


def ack(m: int, n: int) -> int:
    if m == 0:
        return n + 1
    return ack(m - 1, 1) if n == 0 else ack(m - 1, ack(m, n - 1))


def ackermann() -> int:
    sys.setrecursionlimit(10000)
    return sum(ack(3, 8) for _ in range(8))


def triples() -> int:
    count = 0
    for a in range(1, 600):
        for b in range(a, 600):
            for c in range(b, 600):
                if a * a + b * b == c * c:
                    count += 1
    return count


def knapsack() -> int:
    best, seed = [0] * 20001, 1
    for _ in range(2000):
        seed = seed * 16807 % 2147483647
        weight, worth = seed % 200 + 1, seed % 1009
        for w in range(20000, weight - 1, -1):
            if best[w - weight] + worth > best[w]:  # noqa: PLR1730 (as the others have it)
                best[w] = best[w - weight] + worth
    return best[20000]


def floyd() -> int:
    n, seed = 300, 1
    d = [0] * (n * n)
    for i in range(n * n):
        seed = seed * 16807 % 2147483647
        d[i] = seed % 1000 + 1
    for k in range(n):
        for i in range(n):
            for j in range(n):
                if d[i * n + k] + d[k * n + j] < d[i * n + j]:  # noqa: PLR1730 (likewise)
                    d[i * n + j] = d[i * n + k] + d[k * n + j]
    return sum(d)


def binomial(n: int = 27, k: int = 13) -> int:
    return 1 if k == 0 or k == n else binomial(n - 1, k - 1) + binomial(n - 1, k)


def notes_collatz() -> int:
    start, steps = 1783783426478237597439857348095823098297983475834, 0
    for i in range(4000):
        n = start + i
        while n != 1:
            n = n // 2 if n % 2 == 0 else 3 * n + 1
            steps += 1
    return steps


def notes_fibonacci() -> int:
    for _ in range(3000):
        x, y = 0, 1
        for _ in range(1000):
            y = y + x
            x = y - x
    return x


def powers() -> int:
    m, total = 2305843009213693951, 0
    for i in range(40000):
        base, e, power = i + 2, m - 2 - i, 1
        while e > 0:
            if e % 2 == 1:
                power = power * base % m
            base = base * base % m
            e //= 2
        total = (total + power) % m
    return total


def squares() -> int:
    total = 0
    for i in range(10000000):
        total += i * i
    return total


def factorial(n: int) -> int:
    return 1 if n == 0 else n * factorial(n - 1)


def factorials() -> int:
    for _ in range(30000):
        f = factorial(100)
    return f


def generator() -> int:
    x, total = 1, 0
    for _ in range(3000000):
        x = (x * 6364136223846793005 + 1442695040888963407) % 18446744073709551616
        total += x // 72057594037927936
    return total


def pascal() -> int:
    row = [0] * 1501
    for _ in range(3):
        row[0] = 1
        for n in range(1, 1501):
            row[n] = 0
            for k in range(n, 0, -1):
                row[k] += row[k - 1]
    return row[750]


def spigot() -> int:
    total = 0
    for _ in range(400):
        q, r, t, k, n, odd, found = 1, 0, 1, 1, 3, 3, 0
        while found < 150:
            if 4 * q + r - t < n * t:
                total, found = total + n, found + 1
                q, r, n = 10 * q, 10 * (r - n * t), 10 * (3 * q + r) // t - 10 * n
            else:
                n = (q * (7 * k + 2) + r * odd) // (t * odd)
                q, r, t, k, odd = q * k, (2 * q + r) * odd, t * odd, k + 1, odd + 2
    return total


def euclid() -> int:
    x, y, total = 1, 1, 0
    for _ in range(300):
        x, y = x * 9, y * 8
    for i in range(3000):
        a, b = x + i, y + 1
        while b != 0:
            a, b = b, a % b
        total += a
    return total


def fermat() -> int:
    n, total = 1, 0
    for _ in range(1024):
        n = 2 * n
    n += 1
    for _ in range(200):
        base, e, power = 3, n - 1, 1
        while e > 0:
            if e % 2 == 1:
                power = power * base % n
            base = base * base % n
            e //= 2
        total += power % 1000
        n += 2
    return total


def digit_sums() -> int:
    f, total = 1, 0
    for i in range(1, 801):
        f = f * i
        rest = f
        while rest > 0:
            total += rest % 10
            rest //= 10
    return total


def big_fibonacci() -> int:
    x, y = 0, 1
    for _ in range(200000):
        y = y + x
        x = y - x
    return x % 1000000007


def big_collatz() -> int:
    n, steps = 1, 0
    for _ in range(20000):
        n = 2 * n
    n -= 1
    while n != 1:
        n = n // 2 if n % 2 == 0 else 3 * n + 1
        steps += 1
    return steps


def big_factorial() -> int:
    f = 1
    for i in range(1, 40001):
        f = f * i
    return f % 1000000007


print(globals()[sys.argv[1]]())
