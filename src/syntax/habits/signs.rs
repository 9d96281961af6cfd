//! Signs that mean several things in other languages, told apart by what stands beside them.

use super::cursor::At;
use super::{Advice, Stumble};
use crate::syntax::token::Kind;

pub fn by_position(Stumble { first, error, .. }: Stumble<'_>) -> Option<Advice> {
    let (before, after) = (first.previous(), first.next());
    let is_string = |at: At| matches!(at.kind(), Kind::Str | Kind::StrHead | Kind::StrTail);
    let touches_name = !after.is_spaced() && after.kind().is_word();
    Some(Advice::help(match error.place.as_ref()?.text() {
        "#" if first.is_where_a_value_goes() && !first.starts_line() && !first.text().starts_with("# ") => {
            let operand = first.text()[1..].split(|c: char| !c.is_alphanumeric() && c != '_').next()?;
            format!("write `{}.len()`", if operand.is_empty() { "x" } else { operand })
        }
        "#" | "//" | "--" if first.starts_line() => "a comment starts with `|`".to_owned(),
        "%" if is_string(before) => r#"put the values in the string, as in `"\(name): \(price.format(2))"`"#.to_owned(),
        ".." if is_string(before) || is_string(after) => {
            r#"`+` joins two strings, and any value can go inside one: `"total: \(n)"`"#.to_owned()
        }
        "@" if touches_name && first.starts_line() && after.ends_line() => {
            "there are no decorators; pass the function to the one that wraps it".to_owned()
        }
        "@" if touches_name => format!("write `self.{0}`, and define `{0}` in the object's braces", after.text()),
        "||" | "??" if after.touches(Kind::Assign) => {
            format!("write `{} = that or value`", first.item_start().through(before).unwrap_or("x"))
        }
        ":" if touches_name && first.is_where_a_value_goes() && !before.touches(Kind::OpenBracket) => {
            format!("there are no symbols; write the string `\"{}\"`", after.text())
        }
        "=" if before.is(Kind::Colon) => "write `:=`, with no space inside".to_owned(),
        "." if before.is(Kind::Colon) && first.enclosing()?.is(Kind::StrHead) => {
            r"a number's decimals are set by a method, as in `\(price.format(2))`".to_owned()
        }
        "::" if before.touches(Kind::OpenBracket) && after.is(Kind::Minus) => {
            "`reverse()` turns an array round in place; `split(\"\")` makes one of a string".to_owned()
        }
        "is not" if matches!(after.next().text(), "nothing" | "None") => "write `/= nothing`".to_owned(),
        "in" | "not" if before.kind().ends_operand() => {
            let keyword = if first.is(Kind::In) { first } else { after.only(Kind::In)? };
            let is_alone =
                |name: At| name.kind().is_atom() && name.is_where_a_value_goes() && !name.previous().is(Kind::Dot);
            let ends = |at: At| !matches!(at.kind(), Kind::Dot | Kind::OpenParen | Kind::OpenBracket);
            let items = keyword.next().only(Kind::Name).filter(|items| is_alone(before) && ends(items.next()))?.text();
            let (not, wanted) = (if first.is(Kind::Not) { "not " } else { "" }, before.through(before)?);
            format!("write `{not}{items}.has({wanted})` for a map's key, or else `{not}{items}.contains({wanted})`")
        }
        _ => return None,
    }))
}
