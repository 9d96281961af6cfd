//! Random choices that a seed fixes on every machine. The generator's own draws of a `usize` depend on its width.

use std::ops::RangeInclusive;

use fastrand::Rng;

pub struct Dice(Rng);

impl Dice {
    /// Those for the program with this number among the programs of `seed`.
    pub fn of(seed: u64, number: u64) -> Dice {
        Dice(Rng::with_seed(Rng::with_seed(seed).u64(..) ^ number).fork())
    }

    pub fn fraction(&mut self) -> f64 {
        self.0.f64()
    }

    pub fn digit(&mut self) -> u8 {
        self.0.u8(..10)
    }

    pub fn within(&mut self, range: RangeInclusive<usize>) -> usize {
        self.0.u64(*range.start() as u64..=*range.end() as u64) as usize
    }

    pub fn choice<'a, T>(&mut self, items: &'a [T]) -> Option<&'a T> {
        items.get(self.within(0..=items.len().checked_sub(1)?))
    }

    pub fn shuffle<T>(&mut self, items: &mut [T]) {
        (1..items.len()).for_each(|last| items.swap(last, self.within(0..=last)));
    }
}
