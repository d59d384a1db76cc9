;; The race's workloads for wasmi. Usage: wasmi run --invoke NAME workloads.wat
;; Variables are locals, and each workload's arrays follow each other from address 0.

(module
  (memory 32)

  (func (export "collatz") (result i64)
    (local $total i64) (local $start i64) (local $n i64)
    (local.set $total (i64.const 0))
    (local.set $start (i64.const 1))
    (block $done
      (loop $again
        (br_if $done (i64.ge_s (local.get $start) (i64.const 300000)))
        (local.set $n (local.get $start))
        (block $done
          (loop $again
            (br_if $done (i64.eq (local.get $n) (i64.const 1)))
            (if
              (i64.eq (i64.rem_s (local.get $n) (i64.const 2)) (i64.const 0))
              (then (local.set $n (i64.div_s (local.get $n) (i64.const 2))))
              (else (local.set $n (i64.add (i64.mul (i64.const 3) (local.get $n)) (i64.const 1)))))
            (local.set $total (i64.add (local.get $total) (i64.const 1)))
            (br $again)))
        (local.set $start (i64.add (local.get $start) (i64.const 1)))
        (br $again)))
    (local.get $total))

  (func (export "fib") (result i64)
    (local $r i64)
    (local.set $r (call $fib_fib (i64.const 35)))
    (local.get $r))

  (func $fib_fib (param $n i64) (result i64)
    (local $a i64) (local $b i64)
    (if (i64.lt_s (local.get $n) (i64.const 2)) (then (return (local.get $n))))
    (local.set $a (call $fib_fib (i64.sub (local.get $n) (i64.const 1))))
    (local.set $b (call $fib_fib (i64.sub (local.get $n) (i64.const 2))))
    (i64.add (local.get $a) (local.get $b)))

  (func (export "primes") (result i64)
    (local $count i64) (local $n i64) (local $d i64) (local $prime i64)
    (local.set $count (i64.const 0))
    (local.set $n (i64.const 2))
    (block $done
      (loop $again
        (br_if $done (i64.ge_s (local.get $n) (i64.const 500000)))
        (local.set $d (i64.const 2))
        (local.set $prime (i64.const 1))
        (block $done
          (loop $again
            (br_if $done (i64.ne (local.get $prime) (i64.const 1)))
            (br_if $done (i64.lt_s (local.get $n) (i64.mul (local.get $d) (local.get $d))))
            (if
              (i64.eq (i64.rem_s (local.get $n) (local.get $d)) (i64.const 0))
              (then (local.set $prime (i64.const 0))))
            (local.set $d (i64.add (local.get $d) (i64.const 1)))
            (br $again)))
        (local.set $count (i64.add (local.get $count) (local.get $prime)))
        (local.set $n (i64.add (local.get $n) (i64.const 1)))
        (br $again)))
    (local.get $count))

  (func (export "bubble") (result i64)
    (local $i i64) (local $j i64) (local $t i64) (local $seed i64) (local $sum i64)
    (local.set $seed (i64.const 1))
    (block $done
      (loop $again
        (br_if $done (i64.ge_s (local.get $i) (i64.const 5000)))
        (local.set $seed (i64.rem_s (i64.mul (local.get $seed) (i64.const 16807)) (i64.const 2147483647)))
        (i64.store
          (i32.shl (i32.wrap_i64 (local.get $i)) (i32.const 3))
          (i64.rem_s (local.get $seed) (i64.const 100000)))
        (local.set $i (i64.add (local.get $i) (i64.const 1)))
        (br $again)))
    (block $done
      (loop $again
        (br_if $done (i64.le_s (local.get $i) (i64.const 1)))
        (local.set $j (i64.const 1))
        (block $done
          (loop $again
            (br_if $done (i64.ge_s (local.get $j) (local.get $i)))
            (if
              (i64.gt_s
                (i64.load (i32.shl (i32.wrap_i64 (i64.sub (local.get $j) (i64.const 1))) (i32.const 3)))
                (i64.load (i32.shl (i32.wrap_i64 (local.get $j)) (i32.const 3))))
              (then
                (local.set $t (i64.load (i32.shl (i32.wrap_i64 (local.get $j)) (i32.const 3))))
                (i64.store
                  (i32.shl (i32.wrap_i64 (local.get $j)) (i32.const 3))
                  (i64.load (i32.shl (i32.wrap_i64 (i64.sub (local.get $j) (i64.const 1))) (i32.const 3))))
                (i64.store
                  (i32.shl (i32.wrap_i64 (i64.sub (local.get $j) (i64.const 1))) (i32.const 3))
                  (local.get $t))))
            (local.set $j (i64.add (local.get $j) (i64.const 1)))
            (br $again)))
        (local.set $i (i64.sub (local.get $i) (i64.const 1)))
        (br $again)))
    (local.set $i (i64.const 0))
    (block $done
      (loop $again
        (br_if $done (i64.ge_s (local.get $i) (i64.const 5000)))
        (local.set $sum
          (i64.add
            (local.get $sum)
            (i64.mul (local.get $i) (i64.load (i32.shl (i32.wrap_i64 (local.get $i)) (i32.const 3))))))
        (local.set $i (i64.add (local.get $i) (i64.const 1)))
        (br $again)))
    (local.get $sum))

  (func (export "sieve") (result i64)
    (local $round i64) (local $n i64) (local $k i64) (local $count i64)
    (block $done
      (loop $again
        (br_if $done (i64.ge_s (local.get $round) (i64.const 200)))
        (local.set $n (i64.const 0))
        (block $done
          (loop $again
            (br_if $done (i64.ge_s (local.get $n) (i64.const 100000)))
            (i64.store (i32.shl (i32.wrap_i64 (local.get $n)) (i32.const 3)) (i64.const 0))
            (local.set $n (i64.add (local.get $n) (i64.const 1)))
            (br $again)))
        (local.set $n (i64.const 2))
        (block $done
          (loop $again
            (br_if $done (i64.ge_s (local.get $n) (i64.const 100000)))
            (if
              (i64.eq (i64.load (i32.shl (i32.wrap_i64 (local.get $n)) (i32.const 3))) (i64.const 0))
              (then
                (local.set $count (i64.add (local.get $count) (i64.const 1)))
                (local.set $k (i64.add (local.get $n) (local.get $n)))
                (block $done
                  (loop $again
                    (br_if $done (i64.ge_s (local.get $k) (i64.const 100000)))
                    (i64.store (i32.shl (i32.wrap_i64 (local.get $k)) (i32.const 3)) (i64.const 1))
                    (local.set $k (i64.add (local.get $k) (local.get $n)))
                    (br $again)))))
            (local.set $n (i64.add (local.get $n) (i64.const 1)))
            (br $again)))
        (local.set $round (i64.add (local.get $round) (i64.const 1)))
        (br $again)))
    (local.get $count))

  (func (export "matrix") (result i64)
    (local $i i64) (local $j i64) (local $k i64) (local $dot i64) (local $sum i64)
    (block $done
      (loop $again
        (br_if $done (i64.ge_s (local.get $i) (i64.const 122500)))
        (i64.store (i32.shl (i32.wrap_i64 (local.get $i)) (i32.const 3)) (i64.rem_s (local.get $i) (i64.const 17)))
        (i64.store offset=980000
          (i32.shl (i32.wrap_i64 (local.get $i)) (i32.const 3))
          (i64.rem_s (local.get $i) (i64.const 23)))
        (local.set $i (i64.add (local.get $i) (i64.const 1)))
        (br $again)))
    (local.set $i (i64.const 0))
    (block $done
      (loop $again
        (br_if $done (i64.ge_s (local.get $i) (i64.const 350)))
        (local.set $j (i64.const 0))
        (block $done
          (loop $again
            (br_if $done (i64.ge_s (local.get $j) (i64.const 350)))
            (local.set $dot (i64.const 0))
            (local.set $k (i64.const 0))
            (block $done
              (loop $again
                (br_if $done (i64.ge_s (local.get $k) (i64.const 350)))
                (local.set $dot
                  (i64.add
                    (local.get $dot)
                    (i64.mul
                      (i64.load
                        (i32.shl
                          (i32.wrap_i64 (i64.add (i64.mul (local.get $i) (i64.const 350)) (local.get $k)))
                          (i32.const 3)))
                      (i64.load offset=980000
                        (i32.shl
                          (i32.wrap_i64 (i64.add (i64.mul (local.get $k) (i64.const 350)) (local.get $j)))
                          (i32.const 3))))))
                (local.set $k (i64.add (local.get $k) (i64.const 1)))
                (br $again)))
            (local.set $sum (i64.add (local.get $sum) (local.get $dot)))
            (local.set $j (i64.add (local.get $j) (i64.const 1)))
            (br $again)))
        (local.set $i (i64.add (local.get $i) (i64.const 1)))
        (br $again)))
    (local.get $sum))

  (func (export "queens") (result i64)
    (local $ways i64)
    (local.set $ways (call $queens_place (i64.const 0)))
    (local.get $ways))

  (func $queens_place (param $row i64) (result i64)
    (local $c i64) (local $ways i64) (local $below i64)
    (if (i64.eq (local.get $row) (i64.const 12)) (then (return (i64.const 1))))
    (block $done
      (loop $again
        (br_if $done (i64.ge_s (local.get $c) (i64.const 12)))
        (block $skip
          (br_if $skip (i64.ne (i64.load (i32.shl (i32.wrap_i64 (local.get $c)) (i32.const 3))) (i64.const 0)))
          (br_if $skip
            (i64.ne
              (i64.load offset=96 (i32.shl (i32.wrap_i64 (i64.add (local.get $row) (local.get $c))) (i32.const 3)))
              (i64.const 0)))
          (br_if $skip
            (i64.ne
              (i64.load offset=288
                (i32.shl
                  (i32.wrap_i64 (i64.add (i64.sub (local.get $row) (local.get $c)) (i64.const 12)))
                  (i32.const 3)))
              (i64.const 0)))
          (i64.store (i32.shl (i32.wrap_i64 (local.get $c)) (i32.const 3)) (i64.const 1))
          (i64.store offset=96
            (i32.shl (i32.wrap_i64 (i64.add (local.get $row) (local.get $c))) (i32.const 3))
            (i64.const 1))
          (i64.store offset=288
            (i32.shl
              (i32.wrap_i64 (i64.add (i64.sub (local.get $row) (local.get $c)) (i64.const 12)))
              (i32.const 3))
            (i64.const 1))
          (local.set $below (call $queens_place (i64.add (local.get $row) (i64.const 1))))
          (local.set $ways (i64.add (local.get $ways) (local.get $below)))
          (i64.store (i32.shl (i32.wrap_i64 (local.get $c)) (i32.const 3)) (i64.const 0))
          (i64.store offset=96
            (i32.shl (i32.wrap_i64 (i64.add (local.get $row) (local.get $c))) (i32.const 3))
            (i64.const 0))
          (i64.store offset=288
            (i32.shl
              (i32.wrap_i64 (i64.add (i64.sub (local.get $row) (local.get $c)) (i64.const 12)))
              (i32.const 3))
            (i64.const 0)))
        (local.set $c (i64.add (local.get $c) (i64.const 1)))
        (br $again)))
    (local.get $ways))

  (func (export "gcd") (result i64)
    (local $sum i64) (local $i i64) (local $j i64) (local $a i64) (local $b i64)
    (local.set $sum (i64.const 0))
    (local.set $i (i64.const 1))
    (block $done
      (loop $again
        (br_if $done (i64.ge_s (local.get $i) (i64.const 701)))
        (local.set $j (i64.const 1))
        (block $done
          (loop $again
            (br_if $done (i64.ge_s (local.get $j) (i64.const 701)))
            (local.set $a (local.get $i))
            (local.set $b (local.get $j))
            (block $done
              (loop $again
                (br_if $done (i64.eq (local.get $a) (local.get $b)))
                (if
                  (i64.lt_s (local.get $a) (local.get $b))
                  (then (local.set $b (i64.sub (local.get $b) (local.get $a))))
                  (else (local.set $a (i64.sub (local.get $a) (local.get $b)))))
                (br $again)))
            (local.set $sum (i64.add (local.get $sum) (local.get $a)))
            (local.set $j (i64.add (local.get $j) (i64.const 1)))
            (br $again)))
        (local.set $i (i64.add (local.get $i) (i64.const 1)))
        (br $again)))
    (local.get $sum))

  (func (export "digits") (result i64)
    (local $seed i64) (local $sum i64) (local $i i64) (local $rest i64)
    (local.set $seed (i64.const 1))
    (local.set $sum (i64.const 0))
    (local.set $i (i64.const 0))
    (block $done
      (loop $again
        (br_if $done (i64.ge_s (local.get $i) (i64.const 3000000)))
        (local.set $seed (i64.rem_s (i64.mul (local.get $seed) (i64.const 16807)) (i64.const 2147483647)))
        (local.set $rest (local.get $seed))
        (block $done
          (loop $again
            (br_if $done (i64.ge_s (i64.const 0) (local.get $rest)))
            (local.set $sum (i64.add (local.get $sum) (i64.rem_s (local.get $rest) (i64.const 10))))
            (local.set $rest (i64.div_s (local.get $rest) (i64.const 10)))
            (br $again)))
        (local.set $i (i64.add (local.get $i) (i64.const 1)))
        (br $again)))
    (local.get $sum))

  (func (export "ackermann") (result i64)
    (local $round i64) (local $r i64) (local $sum i64)
    (block $done
      (loop $again
        (br_if $done (i64.ge_s (local.get $round) (i64.const 8)))
        (local.set $r (call $ackermann_ack (i64.const 3) (i64.const 8)))
        (local.set $sum (i64.add (local.get $sum) (local.get $r)))
        (local.set $round (i64.add (local.get $round) (i64.const 1)))
        (br $again)))
    (local.get $sum))

  (func $ackermann_ack (param $m i64) (param $n i64) (result i64)
    (local $r i64)
    (if (i64.eq (local.get $m) (i64.const 0)) (then (return (i64.add (local.get $n) (i64.const 1)))))
    (if
      (i64.eq (local.get $n) (i64.const 0))
      (then
        (local.set $r (call $ackermann_ack (i64.sub (local.get $m) (i64.const 1)) (i64.const 1)))
        (return (local.get $r))))
    (local.set $r (call $ackermann_ack (local.get $m) (i64.sub (local.get $n) (i64.const 1))))
    (local.set $r (call $ackermann_ack (i64.sub (local.get $m) (i64.const 1)) (local.get $r)))
    (local.get $r))

  (func (export "triples") (result i64)
    (local $count i64) (local $a i64) (local $n i64) (local $b i64) (local $c i64)
    (local.set $count (i64.const 0))
    (local.set $a (i64.const 1))
    (local.set $n (i64.const 600))
    (block $done
      (loop $again
        (br_if $done (i64.ge_s (local.get $a) (local.get $n)))
        (local.set $b (local.get $a))
        (block $done
          (loop $again
            (br_if $done (i64.ge_s (local.get $b) (local.get $n)))
            (local.set $c (local.get $b))
            (block $done
              (loop $again
                (br_if $done (i64.ge_s (local.get $c) (local.get $n)))
                (if
                  (i64.eq
                    (i64.add (i64.mul (local.get $a) (local.get $a)) (i64.mul (local.get $b) (local.get $b)))
                    (i64.mul (local.get $c) (local.get $c)))
                  (then (local.set $count (i64.add (local.get $count) (i64.const 1)))))
                (local.set $c (i64.add (local.get $c) (i64.const 1)))
                (br $again)))
            (local.set $b (i64.add (local.get $b) (i64.const 1)))
            (br $again)))
        (local.set $a (i64.add (local.get $a) (i64.const 1)))
        (br $again)))
    (local.get $count))

  (func (export "knapsack") (result i64)
    (local $capacity i64) (local $item i64) (local $seed i64) (local $weight i64) (local $worth i64)
    (local $w i64)
    (local.set $capacity (i64.const 20000))
    (local.set $seed (i64.const 1))
    (block $done
      (loop $again
        (br_if $done (i64.ge_s (local.get $item) (i64.const 2000)))
        (local.set $seed (i64.rem_s (i64.mul (local.get $seed) (i64.const 16807)) (i64.const 2147483647)))
        (local.set $weight (i64.add (i64.rem_s (local.get $seed) (i64.const 200)) (i64.const 1)))
        (local.set $worth (i64.rem_s (local.get $seed) (i64.const 1009)))
        (local.set $w (local.get $capacity))
        (block $done
          (loop $again
            (br_if $done (i64.lt_s (local.get $w) (local.get $weight)))
            (if
              (i64.gt_s
                (i64.add
                  (i64.load (i32.shl (i32.wrap_i64 (i64.sub (local.get $w) (local.get $weight))) (i32.const 3)))
                  (local.get $worth))
                (i64.load (i32.shl (i32.wrap_i64 (local.get $w)) (i32.const 3))))
              (then
                (i64.store
                  (i32.shl (i32.wrap_i64 (local.get $w)) (i32.const 3))
                  (i64.add
                    (i64.load (i32.shl (i32.wrap_i64 (i64.sub (local.get $w) (local.get $weight))) (i32.const 3)))
                    (local.get $worth)))))
            (local.set $w (i64.sub (local.get $w) (i64.const 1)))
            (br $again)))
        (local.set $item (i64.add (local.get $item) (i64.const 1)))
        (br $again)))
    (i64.load (i32.shl (i32.wrap_i64 (local.get $capacity)) (i32.const 3))))

  (func (export "floyd") (result i64)
    (local $n i64) (local $i i64) (local $j i64) (local $k i64) (local $seed i64)
    (local $sum i64)
    (local.set $n (i64.const 300))
    (local.set $seed (i64.const 1))
    (block $done
      (loop $again
        (br_if $done (i64.ge_s (local.get $i) (i64.mul (local.get $n) (local.get $n))))
        (local.set $seed (i64.rem_s (i64.mul (local.get $seed) (i64.const 16807)) (i64.const 2147483647)))
        (i64.store
          (i32.shl (i32.wrap_i64 (local.get $i)) (i32.const 3))
          (i64.add (i64.rem_s (local.get $seed) (i64.const 1000)) (i64.const 1)))
        (local.set $i (i64.add (local.get $i) (i64.const 1)))
        (br $again)))
    (block $done
      (loop $again
        (br_if $done (i64.ge_s (local.get $k) (local.get $n)))
        (local.set $i (i64.const 0))
        (block $done
          (loop $again
            (br_if $done (i64.ge_s (local.get $i) (local.get $n)))
            (local.set $j (i64.const 0))
            (block $done
              (loop $again
                (br_if $done (i64.ge_s (local.get $j) (local.get $n)))
                (if
                  (i64.lt_s
                    (i64.add
                      (i64.load
                        (i32.shl
                          (i32.wrap_i64 (i64.add (i64.mul (local.get $i) (local.get $n)) (local.get $k)))
                          (i32.const 3)))
                      (i64.load
                        (i32.shl
                          (i32.wrap_i64 (i64.add (i64.mul (local.get $k) (local.get $n)) (local.get $j)))
                          (i32.const 3))))
                    (i64.load
                      (i32.shl
                        (i32.wrap_i64 (i64.add (i64.mul (local.get $i) (local.get $n)) (local.get $j)))
                        (i32.const 3))))
                  (then
                    (i64.store
                      (i32.shl
                        (i32.wrap_i64 (i64.add (i64.mul (local.get $i) (local.get $n)) (local.get $j)))
                        (i32.const 3))
                      (i64.add
                        (i64.load
                          (i32.shl
                            (i32.wrap_i64 (i64.add (i64.mul (local.get $i) (local.get $n)) (local.get $k)))
                            (i32.const 3)))
                        (i64.load
                          (i32.shl
                            (i32.wrap_i64 (i64.add (i64.mul (local.get $k) (local.get $n)) (local.get $j)))
                            (i32.const 3)))))))
                (local.set $j (i64.add (local.get $j) (i64.const 1)))
                (br $again)))
            (local.set $i (i64.add (local.get $i) (i64.const 1)))
            (br $again)))
        (local.set $k (i64.add (local.get $k) (i64.const 1)))
        (br $again)))
    (local.set $i (i64.const 0))
    (block $done
      (loop $again
        (br_if $done (i64.ge_s (local.get $i) (i64.mul (local.get $n) (local.get $n))))
        (local.set $sum (i64.add (local.get $sum) (i64.load (i32.shl (i32.wrap_i64 (local.get $i)) (i32.const 3)))))
        (local.set $i (i64.add (local.get $i) (i64.const 1)))
        (br $again)))
    (local.get $sum))

  (func (export "binomial") (result i64)
    (local $r i64)
    (local.set $r (call $binomial_choose (i64.const 27) (i64.const 13)))
    (local.get $r))

  (func $binomial_choose (param $n i64) (param $k i64) (result i64)
    (local $a i64) (local $b i64)
    (if (i64.eq (local.get $k) (i64.const 0)) (then (return (i64.const 1))))
    (if (i64.eq (local.get $k) (local.get $n)) (then (return (i64.const 1))))
    (local.set $a
      (call $binomial_choose (i64.sub (local.get $n) (i64.const 1)) (i64.sub (local.get $k) (i64.const 1))))
    (local.set $b (call $binomial_choose (i64.sub (local.get $n) (i64.const 1)) (local.get $k)))
    (i64.add (local.get $a) (local.get $b))))
