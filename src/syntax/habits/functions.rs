//! Other languages' ways to write a function.

use super::cursor::At;
use super::{Advice, Stumble};
use crate::syntax::token::Kind;

/// `name :: fn(a, b) { ... }`, for the function that is called `name`, under the name that Yalo looks for.
fn definition(name: At<'_>) -> Option<Advice> {
    let parameters = match name.next().only(Kind::OpenParen) {
        Some(opening) => opening.inside()?,
        None if name.ends_line() => "",
        None => return None,
    };
    let parameters = if parameters == "self" { "" } else { parameters.strip_prefix("self,").unwrap_or(parameters) };
    let name = match name.text() {
        "__init__" | "constructor" | "initialize" => "init",
        "__str__" | "__repr__" | "toString" | "to_s" => "to_string",
        name => name,
    };
    Some(Advice::help(format!("write `{name} :: fn({}) {{ ... }}`", parameters.trim_start())))
}

/// `def area(w, h)`, `local function area(w, h)` and `fn area(w, h)`
pub fn by_keyword(Stumble { first, .. }: Stumble<'_>) -> Option<Advice> {
    match first.text() {
        "def" | "function" | "func" | "fun" if first.next().is(Kind::OpenParen) => {
            Some(Advice::help(format!("write `fn({}) {{ ... }}`", first.next().inside()?)))
        }
        "def" | "function" | "func" | "fun" => definition(first.next().only(Kind::Name)?),
        "lambda" => {
            let colon = first.rest_of_line().find(|at| at.is(Kind::Colon))?;
            Some(Advice::help(format!("write `fn({}) =>` and then the value", first.next().through(colon.previous())?)))
        }
        _ if first.previous().is(Kind::Fn) => definition(first.only(Kind::Name)?),
        _ => None,
    }
}

/// `area(w, h) {`, as a method is written in a class.
pub fn bare_heading(Stumble { first, .. }: Stumble<'_>) -> Option<Advice> {
    let opening = first.only(Kind::OpenBrace)?.previous().only(Kind::CloseParen)?.partner()?;
    definition(opening.previous().only(Kind::Name).filter(|name| name.starts_item())?)
}

/// `x => x + 1` and `(a, b) => a + b`
pub fn arrow(Stumble { first, .. }: Stumble<'_>) -> Option<Advice> {
    let is_arrow = |at: &At| matches!(at.kind(), Kind::FatArrow | Kind::Arrow);
    let after_parentheses = || first.enclosing()?.only(Kind::OpenParen)?.partner().map(At::next);
    let arrow = Some(first).filter(is_arrow).or_else(after_parentheses).filter(is_arrow)?;
    let start = arrow.previous().partner().unwrap_or(arrow.previous());
    let parameters = match start.kind() {
        _ if !start.is_where_a_value_goes() || start.previous().is(Kind::Fn) => return None,
        Kind::OpenParen => start.inside()?,
        Kind::Name => start.text(),
        _ => return None,
    };
    let link = if arrow.next().is(Kind::OpenBrace) { "{" } else { "=>" };
    let advice = Advice::help(format!("write `fn({parameters}) {link}`"));
    Some(advice.blaming(start, "a function starts with `fn`"))
}

/// `items.each do |x|` and `items.map { |x| ... }`
pub fn ruby_block(Stumble { first, .. }: Stumble<'_>) -> Option<Advice> {
    let method = first.previous().only(Kind::Name).filter(|method| method.previous().is(Kind::Dot))?;
    let body = matches!(first.kind(), Kind::Do | Kind::OpenBrace).then(|| &first.raw_text()[first.text().len()..])?;
    let names = body.trim_start_matches(' ').strip_prefix('|').and_then(|rest| rest.lines().next()?.split_once('|'));
    let names = names.and_then(|(names, _)| super::cursor::quotable(names));
    let items = method.item_start().through(method.previous().previous()).unwrap_or("items");
    Some(Advice::help(match method.text() {
        "times" => format!("write `for {} in [1, {items}]`, and close it with `end`", names.unwrap_or("i")),
        "each" => format!("write `for {} in {items}`, and close it with `end`", names?),
        name => format!("pass a function, as in `{name}(fn({}) => value)`; a `|` starts a comment", names?),
    }))
}

/// A body with no braces or with both `=>` and braces, and `fn(x): int`.
pub fn body(Stumble { first, .. }: Stumble<'_>) -> Option<Advice> {
    const FORMS: &str = "write `fn(x) { statements }`, with no `end`, or `fn(x) => value`";
    let mut near = first.backwards().take(2);
    if let Some(colon) = near.find(|at| at.is(Kind::Colon) && at.previous().closes_parameters()) {
        let has_body = colon.next().next().is(Kind::OpenBrace) || colon.next().next().is(Kind::FatArrow);
        let help = if has_body {
            format!("a result's type follows an arrow: `-> {}`", colon.next().text())
        } else {
            FORMS.to_owned()
        };
        return Some(Advice::help(help).blaming(colon, "a `:` does not follow a function's parameters"));
    }
    if first.previous().closes_parameters() && (first.is(Kind::Return) || first.is(Kind::Name)) {
        return Some(Advice::help(FORMS));
    }
    if !matches!(first.kind(), Kind::Return | Kind::End) {
        return None;
    }
    if let Some(arrow) =
        first.enclosing().and_then(|brace| brace.only(Kind::OpenBrace)?.previous().only(Kind::FatArrow))
    {
        let advice = Advice::help("drop the `=>`").blaming(arrow, "braces after `=>` build an object, and are no body");
        return first.is(Kind::Return).then_some(advice);
    }
    // An `end` lines up with its heading, and the statements are further in.
    let depth = first.indentation() + usize::from(first.is(Kind::End));
    let heading = first
        .lines_above()
        .filter(|line| line.indentation() < depth)
        .map(At::line_end)
        .find(|end| end.closes_parameters() && end.next().next().indentation() > end.indentation())?;
    let help = "put `{` after it, and close the body with `}`, not `end`";
    Some(Advice::help(help).blaming(heading, "this function's body has no braces"))
}

/// `double :: fn(x) = x * 2`, which gives a variable of a function's type its value.
pub fn body_after_an_equals_sign(Stumble { first, .. }: Stumble<'_>) -> Option<Advice> {
    let start =
        first.ancestors().take_while(|opening| !opening.is(Kind::OpenBrace)).last().unwrap_or(first).item_start();
    let sign = start.rest_of_line().find(|at| at.closes_parameters())?.next().only(Kind::Assign)?;
    (sign < first).then(|| Advice::help("write `=>`").related(sign, "this does not start the function's body"))
}

/// `fn(*items)` and `fn(...items)`, and the same in a call.
pub fn rest_parameter(Stumble { first, .. }: Stumble<'_>) -> Option<Advice> {
    let name = first.next().through(first.item_end())?;
    let name = if name == "args" { "rest" } else { name };
    let is_spread = matches!(first.kind(), Kind::Star | Kind::Ellipsis) && first.starts_item();
    match first.enclosing().filter(|_| is_spread)?.kind() {
        Kind::OpenParen => Some(Advice::help(format!("write `{name}...`"))),
        Kind::OpenBracket => Some(Advice::help(format!("`+` joins two arrays, and `copy({name})` copies one"))),
        _ => None,
    }
}
