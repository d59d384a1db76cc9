// The race's workloads on big integers, with GMP. Variables that stay small are `long`.
// Usage: workloads NAME

#include <gmpxx.h>

#include <cstdio>
#include <map>
#include <string>
#include <vector>

static long collatz_steps(mpz_class &n) {
  long steps = 0;
  for (; n != 1; steps++) {
    if (mpz_even_p(n.get_mpz_t())) n /= 2; else n = 3 * n + 1;
  }
  return steps;
}

static mpz_class fibonacci(long n) {
  mpz_class x = 0, y = 1;
  for (long i = 0; i < n; i++) {
    y = y + x;
    x = y - x;
  }
  return x;
}

static mpz_class notes_collatz() {
  const mpz_class start("1783783426478237597439857348095823098297983475834");
  mpz_class n;
  long steps = 0;
  for (long i = 0; i < 4000; i++) {
    n = start + i;
    steps += collatz_steps(n);
  }
  return steps;
}

static mpz_class notes_fibonacci() {
  mpz_class x;
  for (long round = 0; round < 3000; round++) x = fibonacci(1000);
  return x;
}

static mpz_class powers() {
  const long m = 2305843009213693951;
  mpz_class sum = 0, base, power;
  for (long i = 0; i < 40000; i++) {
    base = i + 2;
    power = 1;
    for (long e = m - 2 - i; e > 0; e /= 2) {
      if (e % 2 == 1) power = power * base % m;
      base = base * base % m;
    }
    sum = (sum + power) % m;
  }
  return sum;
}

static mpz_class squares() {
  mpz_class sum = 0;
  for (long i = 0; i < 10000000; i++) sum += i * i;
  return sum;
}

static mpz_class factorial(long n) {
  if (n == 0) return 1;
  return n * factorial(n - 1);
}

static mpz_class factorials() {
  mpz_class f;
  for (long round = 0; round < 30000; round++) f = factorial(100);
  return f;
}

static mpz_class generator() {
  const mpz_class modulus("18446744073709551616");
  mpz_class x = 1, top;
  long sum = 0;
  for (long i = 0; i < 3000000; i++) {
    x = (x * 6364136223846793005 + 1442695040888963407) % modulus;
    top = x / 72057594037927936;
    sum += top.get_si();
  }
  return sum;
}

static mpz_class pascal() {
  std::vector<mpz_class> row(1501);
  for (long round = 0; round < 3; round++) {
    row[0] = 1;
    for (size_t n = 1; n <= 1500; n++) {
      row[n] = 0;
      for (size_t k = n; k > 0; k--) row[k] += row[k - 1];
    }
  }
  return row[750];
}

static mpz_class spigot() {
  mpz_class q, r, t, next;
  long sum = 0;
  for (long round = 0; round < 400; round++) {
    q = 1, r = 0, t = 1;
    for (long k = 1, n = 3, l = 3, digits = 0; digits < 150;) {
      if (4 * q + r - t < n * t) {
        sum += n, digits++;
        next = 10 * (3 * q + r) / t - 10 * n;
        r = 10 * (r - n * t), q *= 10;
      } else {
        next = (q * (7 * k + 2) + r * l) / (t * l);
        r = (2 * q + r) * l, q *= k, t *= l, k++, l += 2;
      }
      n = next.get_si();
    }
  }
  return sum;
}

static mpz_class euclid() {
  mpz_class x = 1, y = 1, sum = 0, a, b, r;
  for (long i = 0; i < 300; i++) x *= 9, y *= 8;
  for (long i = 0; i < 3000; i++) {
    a = x + i, b = y + 1;
    while (b != 0) r = a % b, a = b, b = r;
    sum += a;
  }
  return sum;
}

static mpz_class fermat() {
  mpz_class n = 1, sum = 0, base, e, power;
  for (long i = 0; i < 1024; i++) n *= 2;
  n += 1;
  for (long i = 0; i < 200; i++, n += 2) {
    for (base = 3, e = n - 1, power = 1; e > 0; e /= 2) {
      if (mpz_odd_p(e.get_mpz_t())) power = power * base % n;
      base = base * base % n;
    }
    sum += power % 1000;
  }
  return sum;
}

static mpz_class digit_sums() {
  mpz_class f = 1, rest;
  unsigned long sum = 0;
  for (long i = 1; i <= 800; i++) {
    f *= i;
    for (rest = f; rest > 0; rest /= 10) sum += mpz_tdiv_ui(rest.get_mpz_t(), 10);
  }
  return sum;
}

static mpz_class big_fibonacci() { return fibonacci(200000) % 1000000007; }

static mpz_class big_collatz() {
  mpz_class n = 1;
  for (long i = 0; i < 20000; i++) n *= 2;
  n -= 1;
  return collatz_steps(n);
}

static mpz_class big_factorial() {
  mpz_class f = 1;
  for (long i = 1; i <= 40000; i++) f *= i;
  return f % 1000000007;
}

int main(int argc, char **argv) {
  const std::map<std::string, mpz_class (*)()> workloads = {
      {"notes_collatz", notes_collatz}, {"notes_fibonacci", notes_fibonacci},
      {"powers", powers},               {"squares", squares},
      {"factorials", factorials},       {"generator", generator},
      {"pascal", pascal},               {"spigot", spigot},
      {"euclid", euclid},               {"fermat", fermat},
      {"digit_sums", digit_sums},       {"big_fibonacci", big_fibonacci},
      {"big_collatz", big_collatz},     {"big_factorial", big_factorial},
  };
  if (argc != 2 || workloads.count(argv[1]) == 0) return 2;
  return std::puts(workloads.at(argv[1])().get_str().c_str()) < 0;
}
