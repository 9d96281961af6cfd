//! Reading a theme, which adds alternatives to the rules of one shared grammar.
//!
//! A line `[name]` names a rule, and one that starts with `|` is a comment. An alternative starts with its weight,
//! and goes on over the indented lines below it. A `.` after the weight marks one that may end a deep expression.
//! The rule `write` is not kept: its text goes straight into the program, and can use only the rules above it.
//!
//! | In an alternative | Stands for |
//! |---|---|
//! | `$rule`, `$*rule` | One of its alternatives; all of them, a line each |
//! | `#kind`, `&kind` | A variable of that kind; one that may be assigned |
//! | `##` | The variable that this alternative last chose |
//! | `%a` | A new name, the same throughout this alternative |
//! | `~name:kind` | No text. A variable is in scope for the rest of the block. |
//! | `~name=kind` | No text. One that is not assigned is in scope for the rest of the line and what is indented below. |
//! | `~!kind` | No text. That kind is out of scope for the same stretch. |
//! | `~?kind` | No text. That kind must be in scope. |
//!
//! An alternative is chosen only where all the rules and kinds that it names exist.

pub struct Alternative {
    pub weight: u32,
    pub is_leaf: bool,
    pub pieces: Vec<Piece>,
}

pub enum Piece {
    Text(&'static str),
    /// A line break, and the indentation of the next line.
    Line(usize),
    One(&'static str),
    All(&'static str),
    Variable {
        kind: &'static str,
        assigned: bool,
    },
    SameVariable,
    NewName(&'static str),
    Declare {
        name: &'static str,
        kind: &'static str,
        assignable: bool,
    },
    Hide(&'static str),
    Need(&'static str),
}

/// The columns that a weight takes, by which an alternative's further lines are indented too.
const MARGIN: usize = 4;

/// Each alternative with the name of its rule, in the order of the text.
pub fn alternatives(theme: &'static str) -> Vec<(&'static str, Alternative)> {
    let (mut rule, mut found) = ("", Vec::<(_, Alternative)>::new());
    for line in theme.lines().filter(|line| !line.is_empty() && !line.starts_with('|')) {
        if let Some(name) = line.strip_prefix('[') {
            rule = name.trim_end_matches(']');
            continue;
        }
        let (margin, text) = line.split_at(MARGIN);
        let (margin, words) = (margin.trim(), text.trim_start());
        if margin.is_empty() {
            let (_, above) = found.last_mut().expect("an indented line follows an alternative");
            above.pieces.push(Piece::Line(text.len() - words.len()));
            above.pieces.extend(pieces(words));
        } else {
            let weight = margin.trim_end_matches('.').parse().unwrap_or_else(|_| panic!("no weight starts `{line}`"));
            found.push((rule, Alternative { weight, is_leaf: margin.ends_with('.'), pieces: pieces(words) }));
        }
    }
    found
}

fn pieces(mut line: &'static str) -> Vec<Piece> {
    let mut pieces = Vec::new();
    while let Some(start) = line.find(['$', '#', '&', '%', '~']) {
        if start > 0 {
            pieces.push(Piece::Text(&line[..start]));
        }
        line = &line[start..];
        pieces.push(marked_piece(&mut line));
    }
    if !line.is_empty() {
        pieces.push(Piece::Text(line));
    }
    pieces
}

fn marked_piece(rest: &mut &'static str) -> Piece {
    let marks = ["$*", "$", "##", "#", "&", "%", "~!", "~?", "~"];
    let mark = marks.into_iter().find(|mark| rest.starts_with(mark)).expect("a mark was found here");
    *rest = &rest[mark.len()..];
    match mark {
        "$*" => Piece::All(word(rest)),
        "$" => Piece::One(word(rest)),
        "##" => Piece::SameVariable,
        "#" | "&" => Piece::Variable { kind: word(rest), assigned: mark == "&" },
        "%" => Piece::NewName(word(rest)),
        "~!" => Piece::Hide(word(rest)),
        "~?" => Piece::Need(word(rest)),
        _ => {
            let (name, after) = rest.split_at(rest.find([':', '=']).expect("a declared name has a kind"));
            *rest = &after[1..];
            Piece::Declare { name, kind: word(rest), assignable: after.starts_with(':') }
        }
    }
}

fn word(rest: &mut &'static str) -> &'static str {
    let (word, after) = rest.split_at(rest.find(|c: char| !c.is_ascii_lowercase()).unwrap_or(rest.len()));
    *rest = after;
    word
}
