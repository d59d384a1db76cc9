//! "Did you mean": the known word that an unknown one is nearest to.

/// Longer words are not compared: the distance takes quadratic time.
const LONGEST_WORD: usize = 64;

/// The candidate that `word` most likely misspells: one that differs in letter case only, or else
/// the nearest within a third of the word's length.
pub fn closest<'c>(word: &str, candidates: impl IntoIterator<Item = &'c str>) -> Option<&'c str> {
    if word.len() > LONGEST_WORD {
        return None;
    }
    let lower = word.to_lowercase();
    let furthest = word.chars().count() / 3;
    let mut nearest = None;
    let mut least_distance = furthest + 1;
    for candidate in candidates {
        // Lengths are in bytes and distances in characters, so this shortcut allows twice as much.
        let is_far_in_length = candidate.len().abs_diff(word.len()) > 2 * furthest;
        if candidate == word || is_far_in_length {
            continue;
        }
        // The fewest insertions, deletions, substitutions and swaps of neighbours between the two.
        let distance = strsim::osa_distance(&lower, &candidate.to_lowercase());
        if distance < least_distance {
            least_distance = distance;
            nearest = Some(candidate);
        }
    }
    nearest
}

/// The hint for a word that is probably misspelt.
pub(crate) fn did_you_mean<'c>(
    word: &str,
    candidates: impl IntoIterator<Item = &'c str>,
) -> Option<String> {
    closest(word, candidates).map(|meant| format!("did you mean `{meant}`?"))
}
