//! The solver that needs nothing installed.
//!
//! Can `x ≥ 2 ∧ y ≥ 2 ∧ x·y < x + y` be true?
//!
//! 1. Linear arithmetic takes `x·y` for one more variable, and finds a solution such as `x = 2`,
//!    `y = 2`, `x·y = 3`. That is a *model*.
//! 2. The model is wrong about the product. So the solver learns a *lemma*, a true formula that the
//!    model breaks: `(x - 2)·(y - 2) ≥ 0`, which is `x·y ≥ 2x + 2y - 4`.
//! 3. With the lemma, linear arithmetic finds no model. The answer is "impossible".
//!
//! The method is known as *lemmas on demand*, and for products as *incremental linearisation*.
//! Where no lemma helps, the solver splits into cases. Each step is a consequence of the formula, so
//! a contradiction in every case is a proof.
//!
//! | Module | Job |
//! | --- | --- |
//! | `search` | the loop above, and the splitting into cases |
//! | `refine`, `allowance` | which lemma or split comes next, and how many there may be |
//! | `products`, `splits` | the lemmas and the splits for products |
//! | `divisors`, `modulus`, `signs` | the lemmas for division by an unknown |
//! | `case`, `bounds`, `equations` | what is known in one case, and what follows at sight |
//! | `model` | a solution in linear arithmetic |
//! | `linear`, `simplex`, `row` | linear arithmetic, over the integers and over the rationals |

mod allowance;
mod bounds;
mod case;
mod divisors;
mod equations;
mod linear;
mod model;
mod modulus;
mod products;
mod refine;
mod row;
mod search;
mod signs;
mod simplex;
mod splits;

pub(crate) use search::solve;
