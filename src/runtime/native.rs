//! A function written in Rust, as far as a value needs to know it: its name and its parameters.

pub struct Native {
    pub name: &'static str,
    /// An optional one ends in `?`, and one that takes all the rest in `...`. A receiver is not listed.
    pub parameters: &'static [&'static str],
    /// What runs it, which only the VM has a type for.
    entry: fn(),
    pub required: usize,
    pub has_rest: bool,
}

impl Native {
    /// # Safety
    /// `entry` is the VM's `NativeFn`, under another type.
    pub const unsafe fn with_entry(name: &'static str, parameters: &'static [&'static str], entry: fn()) -> Native {
        let (mut required, mut has_rest, mut position) = (0, false, 0);
        while position < parameters.len() {
            match parameters[position].as_bytes() {
                [.., b'.'] => has_rest = true,
                [.., b'?'] => {}
                _ => required += 1,
            }
            position += 1;
        }
        Native { name, parameters, entry, required, has_rest }
    }

    pub fn find(natives: &'static [Native], name: &str) -> Option<&'static Native> {
        natives.iter().find(|native| native.name == name)
    }

    #[inline(always)]
    pub fn entry(&self) -> fn() {
        self.entry
    }

    #[inline(always)]
    pub fn takes_count(&self, count: usize) -> bool {
        count >= self.required && (self.has_rest || count <= self.parameters.len())
    }

    pub fn signature(&self) -> String {
        format!("{}({})", self.name, self.parameters.join(", "))
    }
}
