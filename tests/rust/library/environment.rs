//! A script's arguments, its variables and its time zone.

use crate::harness::{Folder, Run};

fn run_with_variable(name: &str, value: &str, source: &str, arguments: &[&str]) -> Run {
    let folder = Folder::empty();
    folder.write_script(source);
    let mut command = folder.command(&[&["main.yalo"], arguments].concat());
    command.env(name, value).env_remove("UNSET");
    Run::of(command, "")
}

#[test]
fn arguments_and_environment() {
    let source = r#"print(os.args, [os.env("SET"), os.environment()["SET"], os.env("UNSET"), os.env("UNSET", 1)])"#;
    let run = run_with_variable("SET", "é", source, &["a b", "--help"]);
    run.succeeds().out_is(r#"["a b", "--help"]["é", "é", nothing, 1]"#);
}

#[cfg(unix)]
#[test]
fn an_unknown_local_zone_is_not_taken_for_utc() {
    let run = run_with_variable("TZ", "Europe/Pariss", r#"import time, time.parts(0, "local")"#, &[]);
    run.fails(1, "the variable `TZ` is `Europe/Pariss`");
}

#[cfg(unix)]
#[test]
fn the_local_zone_follows_summer_time() {
    let source = r#"
        import time
        for month in [1, 7] step 6, print(time.format(time.of(2024, month, 1), "%H", "local")), end"#;
    run_with_variable("TZ", "CET-1CEST,M3.5.0,M10.5.0/3", source, &[]).out_is("0102");
}
