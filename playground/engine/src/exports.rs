//! What a page calls. An instance answers one request, so nothing here is ever freed.

#[link(wasm_import_module = "page")]
unsafe extern "C" {
    /// Each takes UTF-8 text, which it copies before it returns.
    fn news(start: *const u8, length: usize);
    fn answered(start: *const u8, length: usize);
    fn panicked(start: *const u8, length: usize);
}

fn hand_over(receiver: unsafe extern "C" fn(*const u8, usize), text: &str) {
    // SAFETY: the page only reads these bytes, and only during the call.
    unsafe { receiver(text.as_ptr(), text.len()) }
}

/// Room for the page to write its request in.
#[unsafe(no_mangle)]
pub extern "C" fn reserve(length: usize) -> *mut u8 {
    vec![0; length].leak().as_mut_ptr()
}

/// # Safety
/// `start` is what [`reserve`] gave for `length`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ask(start: *const u8, length: usize) {
    std::panic::set_hook(Box::new(|panic| hand_over(panicked, &panic.to_string())));
    // SAFETY: as the caller promises.
    let request = unsafe { std::slice::from_raw_parts(start, length) };
    hand_over(answered, &yalo::playground::answer(request, |text| hand_over(news, text)));
}
