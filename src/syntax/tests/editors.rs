//! The editors' grammars know the same reserved words as the lexer.

use crate::syntax::RESERVED;

fn read(path: &str) -> String {
    std::fs::read_to_string(format!("{}/editors/{path}", env!("CARGO_MANIFEST_DIR"))).unwrap()
}

fn assert_reserved(mut words: Vec<&str>) {
    words.sort_unstable();
    assert_eq!(words, RESERVED);
}

#[test]
fn vim_lists_the_reserved_words() {
    let syntax = read("vim/syntax/yalo.vim");
    let lists = syntax.lines().filter_map(|line| line.strip_prefix("syntax keyword "));
    assert_reserved(
        lists.filter(|list| !list.starts_with("yaloType")).flat_map(|list| list.split(' ').skip(1)).collect(),
    );
}

#[test]
fn textmate_lists_the_reserved_words() {
    let grammar = read("vscode/syntaxes/yalo.tmLanguage.json");
    let (_, rules) = grammar.split_once("\"reserved\": {").unwrap();
    let (rules, _) = rules.split_once(']').unwrap();
    assert_reserved(rules.split(r"\\b(").skip(1).flat_map(|rule| rule.split(')').next().unwrap().split('|')).collect());
}
