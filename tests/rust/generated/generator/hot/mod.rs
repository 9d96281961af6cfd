//! Random programs whose loops get hot, and then meet something that they have not met before.
//!
//! Every program has the basics and a few themes, so that some loops are narrow and others mix everything.
//! `notation.rs` says how a theme is written. A program ends, because a routine can call only what was
//! defined before it, and a function value calls no other.

mod notation;
mod scope;
mod writer;

use fastrand::Rng;

use writer::Writer;

const BASICS: &str = include_str!("themes/basics.txt");
const DRIVERS: &str = include_str!("themes/drivers.txt");
const THEMES: [&str; 12] = [
    include_str!("themes/arithmetic.txt"),
    include_str!("themes/collections.txt"),
    include_str!("themes/escapes.txt"),
    include_str!("themes/arguments.txt"),
    include_str!("themes/dispatch.txt"),
    include_str!("themes/contracts.txt"),
    include_str!("themes/operators.txt"),
    include_str!("themes/overlays.txt"),
    include_str!("themes/reshaping.txt"),
    include_str!("themes/fibers.txt"),
    include_str!("themes/barriers.txt"),
    // Last, or a method could call a function value that calls the method.
    include_str!("themes/closures.txt"),
];

/// How much likelier the alternatives of a program's main theme are.
const EMPHASIS: u32 = 3;

pub fn program(rng: &mut Rng) -> String {
    let main_theme = rng.usize(..THEMES.len());
    let one_in = [24, 6, 4, 2][rng.usize(..4)];
    let mut writer = Writer::new(rng.fork(), rng.u32(30..=240));
    writer.read(BASICS, 1);
    for (place, theme) in THEMES.iter().enumerate() {
        if place == main_theme {
            writer.read(theme, EMPHASIS);
        } else if rng.u8(..one_in) == 0 {
            writer.read(theme, 1);
        }
    }
    writer.read(DRIVERS, 1);
    writer.finish()
}
