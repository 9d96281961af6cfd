//! Programs that are nearly right.

use fastrand::Rng;

/// Makes a few edits of the kinds that a slip of the hand does, with words and lines from `donor`.
pub fn mutated(rng: &mut Rng, text: &str, donor: &str) -> String {
    let by_lines = rng.bool();
    let is_end = |c: char| if by_lines { c == '\n' } else { !c.is_alphanumeric() };
    let mut pieces: Vec<&str> = text.split_inclusive(is_end).collect();
    let spare: Vec<&str> = donor.split_inclusive(is_end).chain(pieces.iter().copied()).collect();
    for _ in 0..rng.usize(1..3) {
        if pieces.is_empty() {
            break;
        }
        let (here, there) = (rng.usize(..pieces.len()), rng.usize(..pieces.len()));
        match rng.u8(..4) {
            0 => _ = pieces.remove(here),
            1 => pieces.swap(here, there),
            2 => pieces.insert(here, spare[rng.usize(..spare.len())]),
            _ => pieces[here] = spare[rng.usize(..spare.len())],
        }
    }
    pieces.concat()
}
