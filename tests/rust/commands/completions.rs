//! `yalo completions`.

use rstest::rstest;

use crate::harness::yalo;

#[rstest]
fn completions_name_the_flags(#[values("bash", "zsh", "fish", "powershell")] shell: &str) {
    assert!(yalo(&["completions", shell]).out.contains("max-memory"));
}
