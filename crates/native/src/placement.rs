//! Chooses where in memory to put a compiled function. A processor fetches code a cache line at a
//! time, so a short loop that straddles two lines can take twice as long. Cranelift, the code
//! generator, does not align loops, so the whole function is moved.
//!
//! A loop at bytes 50 to 80 crosses the boundary at 64. With 16 bytes of padding before the
//! function it is at 66 to 96, within one line.

use std::ops::Range;

/// The bytes in a cache line.
pub(crate) const LINE: u32 = 64;

/// Paddings are tried this many bytes apart.
const PADDING_STEP: usize = 4;

/// Shorter loops weigh no more than one of this many bytes.
const SHORTEST_WEIGHED: usize = 16;

/// Costs are fractions, and are counted in thousandths.
const COST_SCALE: u32 = 1000;

/// The bytes to put before a function that starts on a line, so that its innermost loops span the
/// fewest lines. `starts` are its blocks' offsets in order, and `edges` go from one to another.
pub(crate) fn padding(starts: &[u32], edges: &[(u32, u32)]) -> u32 {
    let loops = innermost(&loops(starts, edges));
    let paddings = (0..LINE).step_by(PADDING_STEP);
    let best = paddings.min_by_key(|&padding| cost(&loops, padding));
    best.unwrap_or(0)
}

/// A loop runs from the target of a backward jump to the end of the block that jumps.
fn loops(starts: &[u32], edges: &[(u32, u32)]) -> Vec<Range<u32>> {
    let mut loops = Vec::new();
    for &(from, to) in edges {
        if to > from {
            continue;
        }
        let next_block = starts.partition_point(|&start| start <= from);
        if let Some(&end) = starts.get(next_block) {
            loops.push(to..end);
        }
    }
    loops
}

fn innermost(loops: &[Range<u32>]) -> Vec<Range<u32>> {
    let mut innermost = Vec::new();
    for candidate in loops {
        if !loops.iter().any(|other| encloses(candidate, other)) {
            innermost.push(candidate.clone());
        }
    }
    innermost
}

fn encloses(outer: &Range<u32>, inner: &Range<u32>) -> bool {
    outer != inner && outer.start <= inner.start && inner.end <= outer.end
}

/// Adds up the boundaries between lines that each loop crosses, divided by the loop's length, since
/// one more line slows a short loop more than a long one.
fn cost(loops: &[Range<u32>], padding: u32) -> u32 {
    let mut total = 0;
    for code in loops {
        let first_line = (padding + code.start) / LINE;
        let last_line = (padding + code.end - 1) / LINE;
        let length = code.len().max(SHORTEST_WEIGHED) as u32;
        total += COST_SCALE * (last_line - first_line) / length;
    }
    total
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_inner_loop_is_moved_onto_one_line() {
        let starts = [0, 10, 50, 80, 120];
        let edges = [(0, 10), (10, 50), (50, 50), (50, 80), (80, 10), (80, 120)];
        assert_eq!(padding(&starts, &edges), 16);
        assert_eq!(padding(&starts, &[(0, 10), (10, 10)]), 0);
    }
}
