//! One member remains when data is replaced, however a layer names it.

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;
use yalo::Semantics;

use super::family::{Family, MIXED, Makeup, Operator::*, TYPES, family};
use super::trial::{any_model, check_each, run_under};

/// What a layer does about `x`, which the root of the family defines.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Role {
    /// It only reads and assigns.
    User,
    Replacer,
    /// It replaces `x` with a value that is computed from the replaced one.
    Adder,
}

/// `#` is the layer's number. Each way to name `x` is read while the object is built, and later.
const USER: &str = "early# := [x, self.x, super.x], read# :: fn() => [x, self.x, super.x, (fn() => super.x)()]
write# :: fn(way, value) { if way == 1, x = value, elseif way == 2, self.x = value, else, super.x = value, end }";

/// Prints each different value that `x` has, by any name, in one line for each time that it changes.
const OBSERVE: &str = r#"
import reflect
observe :: fn(o, users) {
    show :: fn(values) {
        distinct := [o.x => true]
        for value in values, distinct[value] = true, end
        for user in users
            for value in reflect.send(o, "read\(user)"), distinct[value] = true, end
        end for
        println(distinct.keys())
    }
    show(users.reduce([], fn(all, user) => all + reflect.get(o, "early\(user)")))
    o.x = -1
    show([])
    for user in users
        for way in [1, 3]
            reflect.send(o, "write\(user)", way, 10 * user + way)
            show([])
        end for
    end for
}
"#;

fn statements(family: &Family, number: usize, role: Role, root: &str) -> String {
    let Some((_, operator)) = &family.0[number] else { return root.to_owned() };
    let keyword = if *operator == Overlay { "" } else { "override " };
    match role {
        Role::User => USER.replace('#', &number.to_string()),
        Role::Replacer => format!("{keyword}x := {}", 100 * number),
        Role::Adder => format!("{keyword}x := super.x + 1000"),
    }
}

#[test]
fn layer_that_replaced_nothing_sees_one_value() {
    let makeup = Makeup { has_one_root: true, borrows: false, ..MIXED };
    let roles = vec(select(&[Role::User, Role::User, Role::User, Role::Replacer, Role::Adder][..]), TYPES);
    let root = select(&["x := 7", "x :: int = 7", "x :: int = 7 where it /= 0", "y := 6, x := y + 1"][..]);
    // The mistake of `dynamic-super` is that a layer has another's `super`.
    let model = any_model().prop_filter("`super` is static", |&model| model != Semantics::DynamicSuper);
    let cases = (family(makeup).prop_map(Family::without_repeats), roles, root, any::<bool>(), model);
    let outcomes = ["replaced before a user", "replaced after a user", "customized", "never replaced"];
    check_each(60, cases, &outcomes, |(family, roles, root, is_customized, model)| {
        let lineage = &family.lineages(model)[TYPES - 1];
        // A root that `overlay` has repeated can end up after a `:`, where its `x` is a second member.
        prop_assume!(!lineage.pairs().any(|(_, operator, right)| operator == Concat && right == 0));
        let owners: Vec<usize> = lineage.layers.iter().map(|layer| layer.owner).collect();
        let is_user = |&owner: &usize| owner > 0 && roles[owner] == Role::User;
        let users: Vec<usize> = (0..TYPES).filter(|owner| is_user(owner) && lineage.holds(*owner)).collect();

        let mut program = OBSERVE.to_owned();
        for (number, &role) in roles.iter().enumerate() {
            let ty = family.written(number, &statements(&family, number, role, root), Concat);
            program += &format!("T{number} :: {ty}\n");
        }
        let customization = if is_customized { "(x = 55)" } else { "" };
        program += &format!("observe(T{}{customization}, {users:?})", TYPES - 1);

        let lines = run_under(model, &program)?;
        let context = format!("under {}\n{program}", model.name());
        let last_source = owners.iter().rfind(|owner| !is_user(owner)).copied().unwrap_or(0);
        let first_value = match (last_source, roles[last_source]) {
            _ if is_customized => Some(55),
            (0, _) => Some(7),
            (source, Role::Replacer) => Some(100 * source),
            _ => None,
        };
        prop_assert!(!lines[0].contains(','), "`x` has the values {} {context}", lines[0]);
        if let Some(value) = first_value {
            prop_assert_eq!(&lines[0], &format!("[{value}]"), "{}", context);
        }
        let written = users.iter().flat_map(|user| (1..=3).map(move |way| format!("[{}]", 10 * user + way)));
        let expected: Vec<String> = std::iter::once("[-1]".to_owned()).chain(written).collect();
        prop_assert_eq!(&lines[1..], expected, "{}", context);

        let outcome = |(position, _): (usize, &usize)| match () {
            () if owners[position..].iter().any(|owner| !is_user(owner)) => outcomes[1],
            () if is_customized => outcomes[2],
            () if last_source > 0 => outcomes[0],
            () => outcomes[3],
        };
        Ok(owners.iter().enumerate().filter(|(_, owner)| is_user(owner)).map(outcome).collect())
    });
}
