// The race's workloads for Node. Usage: node workloads.cjs NAME

/**
 * @param {number} n
 * @returns {number}
 */
function fib(n) {
  return n < 2 ? n : fib(n - 1) + fib(n - 2);
}

/**
 * @param {number} m
 * @param {number} n
 * @returns {number}
 */
function ack(m, n) {
  if (m === 0) return n + 1;
  return n === 0 ? ack(m - 1, 1) : ack(m - 1, ack(m, n - 1));
}

/**
 * @param {number} n
 * @param {number} k
 * @returns {number}
 */
function choose(n, k) {
  return k === 0 || k === n ? 1 : choose(n - 1, k - 1) + choose(n - 1, k);
}

/** @type {Record<string, () => number | bigint>} */
const workloads = {
  collatz() {
    let total = 0;
    for (let start = 1; start < 300000; start++) {
      for (let n = start; n !== 1; total++) n = n % 2 === 0 ? n / 2 : 3 * n + 1;
    }
    return total;
  },

  fib: () => fib(35),

  primes() {
    let count = 0;
    for (let n = 2; n < 500000; n++) {
      let prime = 1;
      for (let d = 2; prime === 1 && d * d <= n; d++) {
        if (n % d === 0) prime = 0;
      }
      count += prime;
    }
    return count;
  },

  bubble() {
    const a = new Int32Array(5000);
    for (let i = 0, seed = 1; i < 5000; i++) {
      seed = (seed * 16807) % 2147483647;
      a[i] = seed % 100000;
    }
    for (let i = 5000; i > 1; i--) {
      for (let j = 1; j < i; j++) {
        if (a[j - 1] > a[j]) {
          const t = a[j];
          a[j] = a[j - 1];
          a[j - 1] = t;
        }
      }
    }
    return a.reduce((sum, value, i) => sum + i * value, 0);
  },

  sieve() {
    const crossed = new Int32Array(100000);
    let count = 0;
    for (let round = 0; round < 200; round++) {
      for (let n = 0; n < 100000; n++) crossed[n] = 0;
      for (let n = 2; n < 100000; n++) {
        if (crossed[n] === 0) {
          count++;
          for (let k = n + n; k < 100000; k += n) crossed[k] = 1;
        }
      }
    }
    return count;
  },

  matrix() {
    const a = Int32Array.from({ length: 122500 }, (_, i) => i % 17);
    const b = Int32Array.from({ length: 122500 }, (_, i) => i % 23);
    let sum = 0;
    for (let i = 0; i < 350; i++) {
      for (let j = 0; j < 350; j++) {
        let dot = 0;
        for (let k = 0; k < 350; k++) dot += a[i * 350 + k] * b[k * 350 + j];
        sum += dot;
      }
    }
    return sum;
  },

  queens() {
    const [column, rising, falling] = [12, 24, 24].map((length) => new Int32Array(length));
    /** @type {(row: number) => number} */
    const place = (row) => {
      if (row === 12) return 1;
      let ways = 0;
      for (let c = 0; c < 12; c++) {
        if (column[c] === 0 && rising[row + c] === 0 && falling[row - c + 12] === 0) {
          column[c] = rising[row + c] = falling[row - c + 12] = 1;
          ways += place(row + 1);
          column[c] = rising[row + c] = falling[row - c + 12] = 0;
        }
      }
      return ways;
    };
    return place(0);
  },

  gcd() {
    let sum = 0;
    for (let i = 1; i <= 700; i++) {
      for (let j = 1; j <= 700; j++) {
        let a = i;
        let b = j;
        while (a !== b) {
          if (a < b) b -= a;
          else a -= b;
        }
        sum += a;
      }
    }
    return sum;
  },

  digits() {
    let sum = 0;
    for (let i = 0, seed = 1; i < 3000000; i++) {
      seed = (seed * 16807) % 2147483647;
      for (let rest = seed | 0; rest > 0; rest = (rest / 10) | 0) sum += rest % 10;
    }
    return sum;
  },

  ackermann() {
    let sum = 0;
    for (let round = 0; round < 8; round++) sum += ack(3, 8);
    return sum;
  },

  triples() {
    let count = 0;
    for (let a = 1; a < 600; a++) {
      for (let b = a; b < 600; b++) {
        for (let c = b; c < 600; c++) {
          if (a * a + b * b === c * c) count++;
        }
      }
    }
    return count;
  },

  knapsack() {
    const best = new Int32Array(20001);
    for (let item = 0, seed = 1; item < 2000; item++) {
      seed = (seed * 16807) % 2147483647;
      const weight = ((seed % 200) + 1) | 0;
      const worth = (seed % 1009) | 0;
      for (let w = 20000; w >= weight; w--) {
        if (best[w - weight] + worth > best[w]) best[w] = best[w - weight] + worth;
      }
    }
    return best[20000];
  },

  floyd() {
    const n = 300;
    const d = new Int32Array(n * n);
    for (let i = 0, seed = 1; i < n * n; i++) {
      seed = (seed * 16807) % 2147483647;
      d[i] = (seed % 1000) + 1;
    }
    for (let k = 0; k < n; k++) {
      for (let i = 0; i < n; i++) {
        for (let j = 0; j < n; j++) {
          if (d[i * n + k] + d[k * n + j] < d[i * n + j]) d[i * n + j] = d[i * n + k] + d[k * n + j];
        }
      }
    }
    return d.reduce((sum, distance) => sum + distance, 0);
  },

  binomial: () => choose(27, 13),

  big_fibonacci() {
    let x = 0n;
    for (let i = 0, y = 1n; i < 200000; i++) {
      y += x;
      x = y - x;
    }
    return x % 1000000007n;
  },

  big_collatz() {
    let n = 1n;
    let steps = 0;
    for (let i = 0; i < 20000; i++) n *= 2n;
    for (n -= 1n; n !== 1n; steps++) n = n % 2n === 0n ? n / 2n : 3n * n + 1n;
    return steps;
  },

  big_factorial() {
    let f = 1n;
    for (let i = 1n; i <= 40000n; i++) f *= i;
    return f % 1000000007n;
  },
};

console.log(String(workloads[process.argv[2]]()));
