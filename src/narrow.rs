//! Conversions between integer types that cannot lose anything unnoticed.

/// A number that a limit, which has been checked, keeps within the narrower type.
#[inline(always)]
#[track_caller]
pub fn narrow<Wide, Narrow: TryFrom<Wide>>(number: Wide) -> Narrow {
    Narrow::try_from(number).unwrap_or_else(|_| unreachable!("a limit keeps this number small"))
}

/// A script's int as an offset. One that no offset equals becomes one that nothing has, on any target.
#[inline(always)]
pub fn offset(int: i64) -> usize {
    usize::try_from(int.cast_unsigned()).unwrap_or(usize::MAX)
}

/// A script's int as a number of things, unless it is negative. One that is too large for the target stays too large.
#[inline(always)]
pub fn quantity(int: i64) -> Option<usize> {
    (int >= 0).then(|| isize::try_from(int).unwrap_or(isize::MAX).cast_unsigned())
}

/// The offset of a script's index, which counts from 1.
#[inline(always)]
pub fn offset_of_index(index: i64) -> usize {
    offset(index.wrapping_sub(1))
}

/// The low 32 bits, where dropping the rest is the point, as in a hash.
#[inline(always)]
pub fn low_bits(number: impl Into<u128>) -> u32 {
    narrow(number.into() & u128::from(u32::MAX))
}
