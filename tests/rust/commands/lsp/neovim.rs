//! The server under a real editor.

use std::path::Path;

use serde_json::{Value, json};

use crate::harness::{Folder, Run, YALO, installed};

/// Follows the set-up that the documentation gives.
const NEOVIM_STEPS: &str = r#"
local function steps()
  vim.cmd('edit main.yalo')
  assert(vim.bo.filetype == 'yalo', 'the file type is not set')
  assert(vim.wait(60000, function() return #vim.diagnostic.get(0) > 0 end), 'no diagnostics came')
  local found = vim.diagnostic.get(0)[1]
  local seen = { flagged = vim.fn.getline(found.lnum + 1):sub(found.col + 1, found.end_col) }
  local function ask(method, parameters)
    return select(2, next(vim.lsp.buf_request_sync(0, 'textDocument/' .. method, parameters, 60000))).result
  end
  vim.fn.search('super.\\zsm')
  local at = vim.lsp.util.make_position_params(0, 'utf-16')
  seen.definition = ask('definition', at)[1].range.start.line
  seen.hover = ask('hover', at).contents.value
  seen.completion = ask('completion', at)[1].label
  seen.outline = ask('documentSymbol', at)[2].name
  local edits = ask('formatting', vim.lsp.util.make_formatting_params())
  vim.lsp.util.apply_text_edits(edits, vim.api.nvim_get_current_buf(), 'utf-16')
  vim.cmd('%s/nope/A/')
  assert(vim.wait(60000, function() return #vim.diagnostic.get(0) == 0 end), 'the diagnostic stayed')
  vim.cmd('write')
  return seen
end
local _, seen = pcall(steps)
vim.fn.writefile({ vim.fn.json_encode(seen) }, 'seen.json')
vim.cmd('qall!')
"#;

#[test]
fn neovim_works_with_the_documented_set_up() {
    let Some(nvim) = installed(&["nvim"], "--version") else { return };
    let page = Folder::Project.read("docs/editors.md");
    let set_up = page.split("```lua").nth(1).unwrap().split("```").next().unwrap();
    let set_up = set_up.replace("/path/to/yalo", &Folder::Project.path().to_str().unwrap().replace('\\', "/"));
    let text =
        "A :: { m :: fn() => \"a\" }\r\nB :: A : { m::fn() => \"😀\" + super.m() }\r\nprintln(\"😀é\", nope)\r\n";
    let folder = Folder::with(&[("init.lua", &set_up), ("steps.lua", NEOVIM_STEPS), ("main.yalo", text)]);
    let path = std::env::var_os("PATH").unwrap();
    let path = std::iter::once(Path::new(YALO).parent().unwrap().to_owned()).chain(std::env::split_paths(&path));
    let mut command =
        folder.program(nvim, &["--headless", "-n", "-i", "NONE", "-u", "init.lua", "-c", "luafile steps.lua"]);
    command.env("PATH", std::env::join_paths(path).unwrap());
    command.envs(["CACHE", "CONFIG", "DATA", "STATE"].map(|kind| (format!("XDG_{kind}_HOME"), folder.path())));
    Run::of(command, "").succeeds();
    let seen: Value = serde_json::from_str(&folder.read("seen.json")).unwrap();
    let hover = "```yalo\nm :: fn()\n```\n\nDefined by `A`, in `A : B`.";
    assert_eq!(seen, json!({ "flagged": "nope", "definition": 0, "hover": hover, "completion": "m", "outline": "B" }));
    assert_eq!(folder.read("main.yalo"), text.replace("m::", "m :: ").replace("nope", "A"));
}
