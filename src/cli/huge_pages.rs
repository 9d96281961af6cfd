//! Huge pages for a large heap only. They spare it many misses of the TLB, but each is resident as a whole, and a small
//! program would touch several.

/// Asks for them where the allocator will take its next memory from, if about that much is in use or soon will be.
#[cfg(target_os = "linux")]
pub fn expect_growth(live_bytes: usize) {
    const LEAST_BYTES: usize = 3 << 20;
    const HUGE_PAGE: usize = 2 << 20;
    if live_bytes < LEAST_BYTES {
        return;
    }
    let fresh = std::hint::black_box(Vec::<u8>::with_capacity(HUGE_PAGE / 2));
    let start = fresh.as_ptr().map_addr(|address| address & !(HUGE_PAGE - 1));
    // SAFETY: this advice changes no contents, and is refused for what is not mapped.
    unsafe { libc::madvise(start.cast_mut().cast(), live_bytes.saturating_mul(4), libc::MADV_HUGEPAGE) };
}

#[cfg(not(target_os = "linux"))]
pub fn expect_growth(_: usize) {}

/// Reading a script takes about this many times its size, for its tokens, its tree and its bytecode.
pub fn expect_script(source_bytes: usize) {
    expect_growth(source_bytes.saturating_mul(150));
}
