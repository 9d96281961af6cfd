//! Tells the VM whether it can count on the optimizer to turn a handler's last call into a jump, and whether it
//! has a native tier.

fn main() {
    let setting = |name: &str| std::env::var(name).unwrap_or_default();
    let is_optimized =
        matches!(&*setting("OPT_LEVEL"), "2" | "3") && std::env::var_os("CARGO_CFG_DEBUG_ASSERTIONS").is_none();
    println!("cargo::rerun-if-changed=build.rs");
    println!("cargo::rustc-check-cfg=cfg(threaded, jit, fuzzing)");
    let has_backend = matches!(&*setting("CARGO_CFG_TARGET_ARCH"), "x86_64" | "aarch64");
    let is_usual = setting("CARGO_CFG_TARGET_POINTER_WIDTH") == "64" && setting("CARGO_CFG_TARGET_ENDIAN") == "little";
    if has_backend && is_usual && std::env::var_os("CARGO_FEATURE_JIT").is_some() {
        println!("cargo::rustc-cfg=jit");
    }
    if is_optimized && has_backend {
        println!("cargo::rustc-cfg=threaded");
    }
}
