//! Writing a program from the rules of its themes.

use std::collections::HashMap;
use std::rc::Rc;

use fastrand::Rng;

use super::notation::{Alternative, Piece, alternatives};
use super::scope::Scope;

/// The rules that the writer answers itself: the length of a hot loop, a pass late in one, and every variable.
const BUILT_IN: [&str; 3] = ["passes", "latepass", "state"];
const MOST_NESTED_BLOCKS: usize = 3;

pub struct Writer {
    rng: Rng,
    passes: u32,
    rules: HashMap<&'static str, Vec<Rc<Alternative>>>,
    scope: Scope,
    text: String,
    /// Of the line being written.
    indent: usize,
    open_blocks: usize,
    names_made: usize,
}

impl Writer {
    pub fn new(rng: Rng, passes: u32) -> Writer {
        let (rules, scope, text) = Default::default();
        Writer { rng, passes, rules, scope, text, indent: 0, open_blocks: 0, names_made: 0 }
    }

    pub fn read(&mut self, theme: &'static str, emphasis: u32) {
        for (rule, mut alternative) in alternatives(theme) {
            if rule == "write" {
                self.write(&alternative, 0);
                self.start_line(0);
            } else {
                alternative.weight *= emphasis;
                self.rules.entry(rule).or_default().push(Rc::new(alternative));
            }
        }
    }

    pub fn finish(self) -> String {
        self.text
    }

    fn start_line(&mut self, indent: usize) {
        self.text.push('\n');
        self.text.push_str(&" ".repeat(indent));
        self.indent = indent;
        self.scope.start_line(indent);
    }

    /// `depth` counts the rules that are open on this line.
    fn write(&mut self, alternative: &Alternative, mut depth: usize) {
        let (margin, scope_size) = (self.indent, self.scope.size());
        self.names_made += 1;
        let number = self.names_made;
        let mut chosen = String::new();
        for piece in &alternative.pieces {
            match *piece {
                Piece::Text(text) => self.text.push_str(text),
                Piece::Line(indent) => {
                    self.start_line(margin + indent);
                    depth = 0;
                }
                Piece::One(rule) => self.write_one(rule, depth),
                Piece::All(rule) => self.write_all(rule),
                Piece::Variable { kind, assigned } => {
                    let names = self.scope.of_kind(kind, assigned);
                    // The lesser of two draws favours locals, which a compiler can do most with.
                    chosen = names[self.rng.usize(..names.len()).min(self.rng.usize(..names.len()))].to_owned();
                    self.text.push_str(&chosen);
                }
                Piece::SameVariable => self.text.push_str(&chosen),
                Piece::NewName(stem) => self.text.push_str(&format!("{stem}{number}")),
                Piece::Declare { name, kind, assignable } => {
                    let name = name.strip_prefix('%').map_or(name.to_owned(), |stem| format!("{stem}{number}"));
                    if assignable {
                        self.scope.add_variable(name, kind, self.indent);
                    } else {
                        self.scope.add_parameter(name, kind, self.indent);
                    }
                }
                Piece::Hide(kind) => self.scope.hide(kind, self.indent),
                Piece::Need(_) => {}
            }
        }
        self.scope.end_parameters(scope_size);
    }

    fn write_one(&mut self, rule: &str, depth: usize) {
        let answer = match rule {
            "passes" => self.passes.to_string(),
            "latepass" => self.rng.u32(self.passes * 3 / 5..self.passes).to_string(),
            "state" => self.scope.assignable().collect::<Vec<_>>().join(", "),
            _ => {
                let starts_line = self.text.trim_end_matches(' ').ends_with('\n');
                let alternative = self.choose(rule, depth);
                let opened = usize::from(rule == "block");
                self.open_blocks += opened;
                self.write(&alternative, if starts_line { 0 } else { depth + 1 });
                self.open_blocks -= opened;
                return;
            }
        };
        self.text.push_str(&answer);
    }

    fn write_all(&mut self, rule: &str) {
        let margin = self.indent;
        for (place, alternative) in self.possible(rule).iter().enumerate() {
            if place > 0 {
                self.start_line(margin);
            }
            self.write(alternative, 0);
        }
    }

    fn choose(&mut self, rule: &str, depth: usize) -> Rc<Alternative> {
        let mut choices = self.possible(rule);
        if depth >= self.rng.usize(1..5) && choices.iter().any(|choice| choice.is_leaf) {
            choices.retain(|choice| choice.is_leaf);
        }
        assert!(!choices.is_empty(), "no alternative of `{rule}` can follow:\n{}", self.text);
        let mut ticket = self.rng.u32(..choices.iter().map(|choice| choice.weight).sum::<u32>());
        let wins = |choice: &Rc<Alternative>| ticket.checked_sub(choice.weight).map(|rest| ticket = rest).is_none();
        choices.into_iter().find(wins).expect("the ticket is below the sum of the weights")
    }

    fn possible(&self, rule: &str) -> Vec<Rc<Alternative>> {
        let can_write = |piece: &Piece| match *piece {
            Piece::One("block") => self.open_blocks < MOST_NESTED_BLOCKS,
            Piece::One(rule) | Piece::All(rule) => self.rules.contains_key(rule) || BUILT_IN.contains(&rule),
            Piece::Variable { kind, assigned } => !self.scope.of_kind(kind, assigned).is_empty(),
            Piece::Need(kind) => !self.scope.of_kind(kind, false).is_empty(),
            _ => true,
        };
        let all = self.rules.get(rule).unwrap_or_else(|| panic!("no rule `{rule}`"));
        all.iter().filter(|alternative| alternative.pieces.iter().all(can_write)).cloned().collect()
    }
}
