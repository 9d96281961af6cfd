//! The pages of `--html`, laid out by headless Chromium in light and dark, wide and narrow.

use std::fs;
use std::process::Command;

use rstest::rstest;
use serde_json::{Value, json};

use crate::harness::{Folder, Run, installed};

const MARKUP: &str = "</title></svg><img id=made src=x><script>document.title='ran'</script>&lt;";
const WIDTHS: [u32; 2] = [1200, 340];

/// Loads each page in a frame of each width, and writes what it measures there into `#found`.
const PROBE: &str = r##"
const lightness = (colour) => {
    const [red, green, blue] = colour.match(/[\d.]+/g).map((part) => ((part / 255 + 0.055) / 1.055) ** 2.4);
    return 0.2126 * red + 0.7152 * green + 0.0722 * blue;
};
const measure = (frame) => {
    const page = frame.contentDocument;
    const all = (selector) => [...page.querySelectorAll(selector)];
    const style = (element) => frame.contentWindow.getComputedStyle(element);
    const behind = (element) =>
        style(element).backgroundColor === "rgba(0, 0, 0, 0)" ? behind(element.parentElement) : style(element).backgroundColor;
    const contrast = (element) => {
        const ink = element.closest("svg") ? style(element).fill : style(element).color;
        const both = [ink, behind(element)].map((colour) => lightness(colour) + 0.05);
        return Math.max(...both) / Math.min(...both);
    };
    const spills = (text) => text.getBoundingClientRect().right > text.parentElement.querySelector("rect").getBoundingClientRect().right;
    const drawings = all(".figures svg").map((svg) => svg.getBoundingClientRect());
    return {
        width: frame.clientWidth,
        title: page.title,
        text: page.body.innerText,
        foreign: all("#made, script, img, link, iframe").length,
        overflow: page.documentElement.scrollWidth - page.documentElement.clientWidth,
        is_dark: lightness(behind(page.body)) < 0.2,
        contrast: Math.min(...all("body :not(title)").filter((element) => element.firstChild?.nodeType === 3).map(contrast)),
        spills: all("svg rect ~ text").filter((text) => text.parentElement.matches("g") && spills(text)).length,
        drawings: drawings.length,
        is_side_by_side: drawings[1].left > drawings[0].right,
        dead_links: all("a").filter((link) => !page.querySelector(link.getAttribute("href"))).length,
    };
};
const frames = PAGES.flatMap((page) => WIDTHS.map((width) => {
    const frame = Object.assign(document.createElement("iframe"), { srcdoc: page, width, height: 800 });
    return document.body.appendChild(frame);
}));
onload = () => { document.getElementById("found").textContent = JSON.stringify(frames.map(measure)); };
"##;

/// Chromium will not start its sandbox as root.
fn is_root() -> bool {
    Command::new("id").arg("-u").output().is_ok_and(|run| run.stdout.trim_ascii() == b"0")
}

fn page(folder: &Folder, line: &str) -> String {
    folder.yalo_line(&format!("{line} --html page.html")).succeeds();
    // The policy is a second guard. Without it, markup that got through would act.
    let page = folder.read("page.html");
    page.lines().filter(|line| !line.contains("Content-Security-Policy")).collect::<Vec<_>>().join("\n")
}

fn measurements(browser: &str, is_dark: bool) -> Vec<Value> {
    let program = format!(
        "| {MARKUP}\nParent :: {{ x := \"{MARKUP}\", a_name_that_is_too_long_for_its_box :: fn() => x }}\n\
         Child :: Parent : {{ x := 5 }}\nprintln(Child.a_name_that_is_too_long_for_its_box())\nthrow \"{MARKUP}\""
    );
    let folder = Folder::with_main(&program);
    let pages = [page(&folder, "compare main.yalo"), page(&folder, "explain main.yalo Child")];
    let pages = json!(pages).to_string().replace('<', "\\u003c");
    let probe = folder.join("probe.html");
    let script = format!("const PAGES = {pages}, WIDTHS = {WIDTHS:?};{PROBE}");
    fs::write(&probe, format!("<!doctype html><meta charset=utf-8><pre id=found></pre><script>{script}</script>"))
        .unwrap();
    let mut command = Command::new(browser);
    command
        .args(["--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking"])
        .args(["--disable-component-update", "--disable-sync", "--dump-dom"])
        .args(is_root().then_some("--no-sandbox"))
        .arg(format!("--user-data-dir={}", folder.join("profile").display()))
        .arg(format!("--blink-settings=preferredColorScheme={}", u8::from(!is_dark)))
        .arg(format!("file://{}", probe.display()));
    let run = Run::of(command, "");
    let found = run.out.split_once("<pre id=\"found\">").and_then(|(_, rest)| rest.split_once("</pre>"));
    let (found, _) = found.unwrap_or_else(|| panic!("Chromium failed: {}", run.err));
    serde_json::from_str(&html_escape::decode_html_entities(found)).expect("the probe did not finish")
}

#[rstest]
fn pages_are_readable_and_show_a_program_as_text(#[values(false, true)] is_dark: bool) {
    let Some(browser) = installed(&["chromium", "chromium-browser", "google-chrome"], "--version") else { return };
    let found = measurements(browser, is_dark);
    let titles: Vec<&str> = found.iter().map(|page| page["title"].as_str().unwrap()).collect();
    assert_eq!(titles, ["main.yalo", "main.yalo", "Child", "Child"]);
    for page in &found {
        assert!(page["text"].as_str().unwrap().matches(MARKUP).count() >= 4, "{page:#}");
        for fault in ["foreign", "overflow", "spills", "dead_links"] {
            assert_eq!(page[fault], 0, "{fault} in {page:#}");
        }
        assert_eq!(page["is_dark"], is_dark);
        assert!(page["contrast"].as_f64().unwrap() >= 4.5, "{page:#}");
        assert_eq!(page["drawings"], 6);
        assert_eq!(page["is_side_by_side"], page["width"] == WIDTHS[0]);
    }
}
