//! Where to put a function. A processor fetches code a cache line at a time, so a short loop that
//! straddles two lines can take twice as long. Cranelift does not align loops, so the function is moved.

use std::ops::Range;

pub(crate) const LINE: u32 = 64;

/// The bytes to put before a function that starts on a line, so that its innermost loops span the
/// fewest lines. `starts` are its blocks' offsets in order, and `edges` go from one to another.
pub(crate) fn padding(starts: &[u32], edges: &[(u32, u32)]) -> u32 {
    let end_of = |block: u32| {
        starts
            .get(starts.partition_point(|&start| start <= block))
            .copied()
    };
    let backward = edges.iter().filter(|(from, to)| to <= from);
    let loops: Vec<Range<u32>> = backward
        .filter_map(|&(from, to)| Some(to..end_of(from)?))
        .collect();
    let is_innermost = |outer: &&Range<u32>| {
        !loops
            .iter()
            .any(|it| it != *outer && outer.start <= it.start && it.end <= outer.end)
    };
    let innermost: Vec<&Range<u32>> = loops.iter().filter(is_innermost).collect();

    // A line more costs a short loop more than a long one.
    let cost = |padding: u32, code: &Range<u32>| {
        let lines = (padding + code.end - 1) / LINE - (padding + code.start) / LINE;
        1000 * lines / code.len().max(16) as u32
    };
    let paddings = (0..LINE).step_by(4);
    paddings
        .min_by_key(|&padding| {
            innermost
                .iter()
                .map(|code| cost(padding, code))
                .sum::<u32>()
        })
        .unwrap_or(0)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_inner_loop_is_moved_onto_one_line() {
        let (starts, edges) = (
            [0, 10, 50, 80, 120],
            [(0, 10), (10, 50), (50, 50), (50, 80), (80, 10), (80, 120)],
        );
        assert_eq!(padding(&starts, &edges), 16);
        assert_eq!(padding(&starts, &[(0, 10), (10, 10)]), 0);
    }
}
