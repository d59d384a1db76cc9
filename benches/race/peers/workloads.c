/* The race's workloads in C, with 64-bit integers. Usage: workloads NAME */

#include <stdint.h>
#include <stdio.h>
#include <string.h>

static int64_t collatz(void) {
  int64_t total = 0;
  for (int64_t start = 1; start < 300000; start++) {
    for (int64_t n = start; n != 1; total++) n = n % 2 == 0 ? n / 2 : 3 * n + 1;
  }
  return total;
}

static int64_t fib_of(int64_t n) { return n < 2 ? n : fib_of(n - 1) + fib_of(n - 2); }

static int64_t fib(void) { return fib_of(35); }

static int64_t primes(void) {
  int64_t count = 0;
  for (int64_t n = 2; n < 500000; n++) {
    int64_t prime = 1;
    for (int64_t d = 2; prime == 1 && d * d <= n; d++) {
      if (n % d == 0) prime = 0;
    }
    count += prime;
  }
  return count;
}

static int64_t bubble(void) {
  static int64_t a[5000];
  int64_t seed = 1, sum = 0;
  for (int64_t i = 0; i < 5000; i++) {
    seed = seed * 16807 % 2147483647;
    a[i] = seed % 100000;
  }
  for (int64_t i = 5000; i > 1; i--) {
    for (int64_t j = 1; j < i; j++) {
      if (a[j - 1] > a[j]) {
        int64_t t = a[j];
        a[j] = a[j - 1];
        a[j - 1] = t;
      }
    }
  }
  for (int64_t i = 0; i < 5000; i++) sum += i * a[i];
  return sum;
}

static int64_t sieve(void) {
  static int64_t crossed[100000];
  int64_t count = 0;
  for (int64_t round = 0; round < 200; round++) {
    for (int64_t n = 0; n < 100000; n++) crossed[n] = 0;
    for (int64_t n = 2; n < 100000; n++) {
      if (crossed[n] == 0) {
        count++;
        for (int64_t k = n + n; k < 100000; k += n) crossed[k] = 1;
      }
    }
  }
  return count;
}

static int64_t matrix(void) {
  static int64_t a[122500], b[122500];
  int64_t sum = 0;
  for (int64_t i = 0; i < 122500; i++) {
    a[i] = i % 17;
    b[i] = i % 23;
  }
  for (int64_t i = 0; i < 350; i++) {
    for (int64_t j = 0; j < 350; j++) {
      int64_t dot = 0;
      for (int64_t k = 0; k < 350; k++) dot += a[i * 350 + k] * b[k * 350 + j];
      sum += dot;
    }
  }
  return sum;
}

static int64_t place(int64_t row) {
  static int64_t column[12], rising[24], falling[24];
  int64_t ways = 0;
  if (row == 12) return 1;
  for (int64_t c = 0; c < 12; c++) {
    if (column[c] == 0 && rising[row + c] == 0 && falling[row - c + 12] == 0) {
      column[c] = rising[row + c] = falling[row - c + 12] = 1;
      ways += place(row + 1);
      column[c] = rising[row + c] = falling[row - c + 12] = 0;
    }
  }
  return ways;
}

static int64_t queens(void) { return place(0); }

static int64_t gcd(void) {
  int64_t sum = 0;
  for (int64_t i = 1; i <= 700; i++) {
    for (int64_t j = 1; j <= 700; j++) {
      int64_t a = i, b = j;
      while (a != b) {
        if (a < b) b -= a; else a -= b;
      }
      sum += a;
    }
  }
  return sum;
}

static int64_t digits(void) {
  int64_t seed = 1, sum = 0;
  for (int64_t i = 0; i < 3000000; i++) {
    seed = seed * 16807 % 2147483647;
    for (int64_t rest = seed; rest > 0; rest /= 10) sum += rest % 10;
  }
  return sum;
}

static int64_t ack(int64_t m, int64_t n) {
  if (m == 0) return n + 1;
  return n == 0 ? ack(m - 1, 1) : ack(m - 1, ack(m, n - 1));
}

static int64_t ackermann(void) {
  /* Volatile, or the compiler makes one call and multiplies its result by eight. */
  volatile int64_t m = 3;
  int64_t sum = 0;
  for (int64_t round = 0; round < 8; round++) sum += ack(m, 8);
  return sum;
}

static int64_t triples(void) {
  int64_t count = 0;
  for (int64_t a = 1; a < 600; a++) {
    for (int64_t b = a; b < 600; b++) {
      for (int64_t c = b; c < 600; c++) {
        if (a * a + b * b == c * c) count++;
      }
    }
  }
  return count;
}

static int64_t knapsack(void) {
  static int64_t best[20001];
  int64_t seed = 1;
  for (int64_t item = 0; item < 2000; item++) {
    seed = seed * 16807 % 2147483647;
    int64_t weight = seed % 200 + 1, worth = seed % 1009;
    for (int64_t w = 20000; w >= weight; w--) {
      if (best[w - weight] + worth > best[w]) best[w] = best[w - weight] + worth;
    }
  }
  return best[20000];
}

static int64_t floyd(void) {
  static int64_t d[90000];
  int64_t n = 300, seed = 1, sum = 0;
  for (int64_t i = 0; i < n * n; i++) {
    seed = seed * 16807 % 2147483647;
    d[i] = seed % 1000 + 1;
  }
  for (int64_t k = 0; k < n; k++) {
    for (int64_t i = 0; i < n; i++) {
      for (int64_t j = 0; j < n; j++) {
        if (d[i * n + k] + d[k * n + j] < d[i * n + j]) d[i * n + j] = d[i * n + k] + d[k * n + j];
      }
    }
  }
  for (int64_t i = 0; i < n * n; i++) sum += d[i];
  return sum;
}

static int64_t choose(int64_t n, int64_t k) { return k == 0 || k == n ? 1 : choose(n - 1, k - 1) + choose(n - 1, k); }

static int64_t binomial(void) { return choose(27, 13); }

static const struct {
  const char *name;
  int64_t (*run)(void);
} workloads[] = {
    {"collatz", collatz}, {"fib", fib},       {"primes", primes}, {"bubble", bubble}, {"sieve", sieve},
    {"matrix", matrix},   {"queens", queens}, {"gcd", gcd},       {"digits", digits}, {"ackermann", ackermann},
    {"triples", triples}, {"knapsack", knapsack}, {"floyd", floyd}, {"binomial", binomial},
};

int main(int argc, char **argv) {
  for (size_t i = 0; argc == 2 && i < sizeof workloads / sizeof *workloads; i++) {
    if (strcmp(argv[1], workloads[i].name) == 0) return printf("%lld\n", (long long)workloads[i].run()) < 0;
  }
  return 2;
}
