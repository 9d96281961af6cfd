//! Gives the modules more than the stack that the engine's limits are stated for, and drops the linker's padding.

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    println!("cargo::rustc-link-arg=-zstack-size={}", 4 << 20);
    println!("cargo::rustc-link-arg=--compress-relocations");
}
