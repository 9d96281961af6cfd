//! Warnings. The files in `tests/warnings/` show each kind, and run with the suite.

mod advice;
mod project_programs;
mod who_gets_them;

/// Each warning in a rendered report, as `file:line kind`.
fn warnings_in(report: &str) -> Vec<String> {
    let warning = |(title, place): (&str, &str)| {
        let kind = title.strip_prefix("warning[")?.split_once(']')?.0;
        Some(format!("{} {kind}", place.split_once("--> ")?.1.rsplit_once(':')?.0))
    };
    report.lines().zip(report.lines().skip(1)).filter_map(warning).collect()
}
