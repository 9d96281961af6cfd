//! Gives the modules a stack that never has to grow, and drops the linker's padding.

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    println!("cargo::rustc-link-arg=-zstack-size={}", 16 << 20);
    println!("cargo::rustc-link-arg=--compress-relocations");
}
