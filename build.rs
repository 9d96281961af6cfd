//! Tells the VM whether it can count on the optimizer to turn a handler's last call into a jump.

fn main() {
    let setting = |name: &str| std::env::var(name).unwrap_or_default();
    let is_optimized =
        matches!(&*setting("OPT_LEVEL"), "2" | "3") && std::env::var_os("CARGO_CFG_DEBUG_ASSERTIONS").is_none();
    println!("cargo::rerun-if-changed=build.rs");
    println!("cargo::rustc-check-cfg=cfg(threaded, fuzzing)");
    if is_optimized && matches!(&*setting("CARGO_CFG_TARGET_ARCH"), "x86_64" | "aarch64") {
        println!("cargo::rustc-cfg=threaded");
    }
}
