//! Random sessions that warm a site, change the object under it, and use the site again.
//!
//! A site is a function of one value that reads, stores or calls in some way. The object is `o`, built
//! from braces or from a script, and `twin` has its type and is left alone. A change is made between
//! calls, or from inside a running method, constructor or fiber, at a `poke`. Each statement takes one
//! line, so that a failing session can be shrunk by lines.

use fastrand::Rng;

use super::grammar::{Rules, expand};

const RULES: Rules = &[
    ("data", &["x", "x", "x", "y"]),
    ("method", &["m", "m", "n", "f"]),
    // On an object that is used, each of these hides a name of the harness or of the prelude.
    ("added", &["extra", "extra", "extra", "g", "abs", "abs", "sqrt", "top", "small", "Spare"]),
    ("name", &["$data", "$data", "$method", "$added", "w", "pick"]),
    ("type", &["int", "int", "number", "any", "double", "int?", "int or string", "ubyte", "sshort", "single", "small"]),
    ("number", &["1", "2", "3", "7", "4.0"]),
    ("literal", &["$number", "$number", "$number", "2.5", "300", "\"t\"", "nothing"]),
    ("check", &["it /= 3", "it /= 300", "it /= 2.5", "it is number"]),
    ("typing", &[":= $number", ":= 1", ":: $type = $number", ":: $type = 1", ":: $type = 1 where $check"]),
    ("qualifier", &["", "", "", "", "", "", "readonly "]),
    // Code that only uses bare names, and so can stand anywhere.
    ("variable", &["x", "x", "x", "y", "y", "g", "extra", "extra"]),
    (
        "sum",
        &[
            "$variable",
            "$variable",
            "v",
            "($variable + v)",
            "($variable + $variable)",
            "($variable - $variable)",
            "($variable * v)",
            "($variable + 1)",
            "($variable * 2)",
            "($variable * 0.5)",
            "($variable div 2)",
            "($variable mod 7)",
            "($variable band 3)",
        ],
    ),
    (
        "read",
        &[
            "$sum",
            "$sum",
            "$sum",
            "$method(v)",
            "$method($variable)",
            "w",
            "abs(v)",
            "$rareread",
            "pick($sum)",
            "[x, y, extra]",
        ],
    ),
    ("rareread", &["sqrt(v)", "top([v])", "v is small", "o is Spare", "abs", "$method", "tally(v)", "new Spare().x"]),
    (
        "store",
        &[
            "$variable = v",
            "$variable = v",
            "$variable = v",
            "$variable += v",
            "$variable -= 1",
            "$variable = $variable + 1",
            "$variable = v - $variable",
            "$variable = ($variable + v) mod 5",
            "$variable = $sum",
            "x = y = v",
            "{x, y} = {v, x}",
            "bump($variable)",
            "if $variable < $sum, $variable = v, end",
            "if $variable <= 3, $variable += 1, else, $variable = v, end",
            "t :: $type = v, $variable = t",
        ],
    ),
    ("barebody", &["=> $read", "{ $store, return $read }", "{ $store, return $read }", "{ $store, poke(o), $store }"]),
    // Code in the object's own braces.
    ("ownread", &["$read", "$read", "$read", "self.$data", "self.$method(v)", "self.w", "self + v", "self[v]"]),
    ("ownstore", &["$store", "$store", "$store", "self.$data = v", "self.$data += v", "$rarestore"]),
    ("rarestore", &["list[1] = v", "signal.emit(v)", "hidden = v, y = hidden", "t :: Spare, t.x = v, y = t.x"]),
    (
        "body",
        &[
            "=> $ownread",
            "{ $ownstore, return $ownread }",
            "{ $ownstore, return $ownread }",
            "{ $ownstore, $ownstore }",
            "{ t := $ownread, poke(self), $ownstore, return [t, $ownread] }",
            "{ for k in [1, 2], $ownstore, poke(self), end, return $ownread }",
            "{ $data += poke(self), return $ownread }",
            "=> $method(poke(self))",
            "{ try, $ownstore, finally, poke(self), $ownstore, end }",
        ],
    ),
    (
        "superbody",
        &[
            "=> super.$data",
            "=> super.$method(v)",
            "=> super.w",
            "=> super.first(v)",
            "{ super.$data = v, return [x, super.x] }",
            "{ super.$data += v, poke(self), return super.$data }",
            "$body",
        ],
    ),
    ("heading", &["fn(v)", "fn(v)", "fn(v)", "fn(v = 5)", "fn(v) ensure $check", "fn(v) -> $type", "fn(v, u = 2)"]),
    ("leaf", &["$heading => $sum", "$heading => [$number, v]", "$heading { $store, return $sum }"]),
    (
        "construction",
        &["", "", "poked := poke(self)", "for v in [1, 3], error := trap($store), poked := poke(self), end"],
    ),
    // Layers that an object is specialized with.
    (
        "member",
        &[
            "$data :: $type = $number",
            "$data :: $type = $number",
            "$data :: $type = 1 where $check",
            "$data :: $type",
            "$data := $literal",
            "$data *:: $type",
            "const $data :: $type = $number",
            "readonly $data := $number",
            "const $data := $number",
            "let $data = $number",
            "$data :: fn(v) => v",
            "$method :: fn(v) => [$number, v]",
            "$method :: $leaf",
            "$method :: fn(v) => [super.m(v)]",
            "$method := fn(v) => -$number",
            "let w = $literal",
            "w := $literal",
            "$added := $literal",
            "other := \"other\"",
            "other := \"other\", another := \"another\"",
            "invariant $data /= 3",
            "invariant x is number",
            "variant pick :: fn(v :: $type) => \"later\"",
            "variant pick :: fn(v :: int) when v == 2 => \"two\"",
            "variant $method :: fn(v :: double) => \"double\"",
            "pick :: fn(v) => \"plain\"",
            "plus :: fn(v) => \"plus\"",
            "get_item :: fn(v) => \"item\"",
            "not_understood :: fn(name, v) => name",
            "first :: fn(v) => [super.first(v)]",
            "remove $name",
            "remove x, x $typing",
            "event $data :: int",
            "event signal :: ubyte",
            "list[3] :: $type",
            "type small = $type",
            "use lend()",
        ],
    ),
    (
        "refinement",
        &[
            "refine $data = $number",
            "refine const $data",
            "refine var $data",
            "refine signal :: int",
            "refine const $data :: int = 2 where $check",
            "refine $method :: fn(v) ensure $check",
            "override $data :: $type = $number",
            "override const $data := $number",
            "override $method :: $leaf",
        ],
    ),
    (
        "extension",
        &[
            "overlay { $member }",
            "overlay { $member }",
            "overlay { $data :: $type = $number }",
            "overlay { x :: $type = $number, y :: $type = 1 }",
            "overlay { const $data := $number }",
            "overlay { $member, poked := poke(self) }",
            ": { $member }",
            ": { $member }",
            ": { $refinement }",
            ": { $refinement }",
            "with { $member }",
            "with { $data $typing }",
            ": { $member } overlay { $member }",
            ": Spare",
            ": (opens Spare)",
        ],
    ),
    // What is done to an object `t`.
    (
        "edit",
        &[
            "remove t.$name",
            "remove t[$position]",
            "t.$added := $literal",
            "t.extra := $number",
            "t.abs := fn(v) => \"hidden\"",
            "t.$name := $literal",
            "t.$data :: $type",
            "t.$added :: $type = 1",
            "t.$method :: fn(v) => \"added\"",
            "t.f = fn(v) => \"assigned\"",
            "remove t.x, t.x $retyping",
            "reflect.define(t, \"$name\", $literal)",
            "reflect.remove(t, \"$name\")",
            "reflect.set(t, \"$name\", $literal)",
        ],
    ),
    ("position", &["1", "2", "3", "4", "5"]),
    ("retyping", &[":= $literal", ":: $type = 1"]),
    (
        "change",
        &[
            "u := t, u :: t $extension",
            "u := t, u :: t $extension",
            "u := t, u :: t $extension",
            "u := t, u :: t($data = $number)",
            "u := t, u :: t",
            "$edit",
            "$edit",
            "$edit",
        ],
    ),
    ("delay", &["1", "2", "3", "5", "12", "280"]),
    (
        "upset",
        &[
            "change(o, fn(t) { $change })",
            "change(o, fn(t) { $change })",
            "change(o, fn(t) { $change })",
            "change(o, fn(t) { $change })",
            "$rareupset",
            "$rareupset",
            "report(trap(o :: o $extension))",
            "later($delay, fn(t) { $change }), warm($heat)",
            "later($delay, fn(t) { $change }), warm($heat)",
            "$entry",
        ],
    ),
    (
        "rareupset",
        &[
            "use lend()",
            "report(trap(use twin))",
            "report(trap($variable $retyping))",
            "report(trap(Kind = Spare))",
            "report(trap(o = copy(o))), harness.watched = o",
            "change(Spare, fn(t) { $change })",
            "change(o.inner, fn(t) { $change })",
            "change(file, fn(t) { $edit })",
            "change(twin, fn(t) { $change })",
            "change(Other, fn(t) { $change })",
            "change(harness, fn(t) { $edit })",
            "change(tally, fn(t) { u := t, u :: t $extension })",
            "change(tally, fn(t) { u := t, u :: t overlay { total :: $type = 1 } })",
            "change(bump, fn(t) { u := t, u :: t : { code, args[1] = $number } })",
            "later($delay, fn(t) { t = file, $edit }), $fileloop",
            "later($delay, fn(t) { $change }), $fileloop",
        ],
    ),
    ("fileloop", &["report(trap(for i in [1, 300], v := i mod 2, $store, g = (g + v) mod 9, poke(o), end))"]),
    // Later entries, some of which fail after their definitions.
    (
        "redefinition",
        &[
            "$variable $typing",
            "const $variable := $number",
            "let $variable = $number",
            "$variable :: fn(v) => v",
            "$method :: $leaf",
            "abs :: fn(v) => \"entry\"",
            "named :: fn(v) $barebody",
            "named := fn(v) => \"data\"",
            "variant pick :: fn(v :: $type) => \"entry\"",
            "type small = $type where $check",
            "o :: o $extension",
            "o :: twin",
            "Kind :: twin $extension",
            "used := Spare, use used",
            "used := twin, use used",
            "used := o, use used",
            "remove g",
        ],
    ),
    (
        "entry",
        &[
            "\n| entry\nimport harness\n$redefinition\n| entry\nimport harness",
            "\n| entry\nimport harness\n$redefinition\n$site\nwarm(3)\n| entry\nimport harness",
            "\n| entry\nimport harness\n$redefinition\n$site\nwarm(3)\nthrow \"given up\"\n| entry\nimport harness",
        ],
    ),
    // Sites, as the entries see them.
    ("object", &["o", "o", "o", "(v == 2 and twin or o)"]),
    ("entrance", &["first", "first", "second", "third", "$method", "pick"]),
    (
        "outside",
        &["$object.$data", "$object.$name", "$object.$method(v)", "$object + v", "$object[v]", "$object is Kind"],
    ),
    (
        "function",
        &[
            "fn(v) => $object.$entrance(v)",
            "fn(v) => $object.$entrance(v = v)",
            "o.$entrance",
            "o.$entrance",
            "o.closure()",
            "o.inner.inside",
            "fn(v) => $object.inner.inside(v)",
            "fn(v) => $outside",
            "fn(v) { $object.$data = v, return $outside }",
            "fn(v) { $object.$data += v, return $outside }",
            "fn(v) { $object.$added = v, bump(o.$data) }",
            "fn(v) $barebody",
            "fn(v) $barebody",
            "fn(v) $barebody",
            "fn(v) => named(v)",
            "resumer(o.spin)",
            "resumer(fn(v) { while true, v = yield(trap($store) and \"refused\" or $read), end })",
            "fn(v) => new Kind(v).$data",
            "fn(v) { t :: $type = v, u :: Kind = o, return [t, v is small] }",
        ],
    ),
    ("site", &["report(trap(site($function)))"]),
    ("heat", &["2", "3", "3", "10", "300"]),
    (
        "values",
        &["\"s\", 2.5, 3, 300", "2.5, 300, \"s\", 2", "300, 3, nothing, 2.0", "3, -1, 2.5, \"s\"", "2, \"s\", 3"],
    ),
    ("round", &["$site\n$site\nwarm($heat)\n$upset\nprobe([$values])"]),
    (
        "members",
        &["$qualifier x $typing
$qualifier y $typing
let w = [x]
f := fn(v) => v
m :: $leaf
n :: $leaf
plus :: $leaf
get_item :: $leaf
variant pick :: fn(v :: int) => x
variant pick :: fn(v) => y
first :: fn(v) $body
second :: fn(v) $body
closure :: fn() => fn(v) $body
spin :: fn(v) { while true, try, $ownstore, v = yield($ownread), catch e, v = yield(e.kind), end, end }
init :: fn(v = 1) { $ownstore, poke(self), $ownstore }
inner :: { $using, o := nothing, inside :: fn(v) $barebody }
list[1] :: $type, event signal :: number, local hidden $typing
$using
$construction"],
    ),
    (
        "subject",
        &[
            "| entry\n$opening\nBase :: {\n$members\n}\no :: Base : { third :: fn(v) $superbody }",
            "| entry\n$opening\nBase :: {\n$members\n}\no :: Base $join { third :: fn(v) $superbody }",
            "| entry\n$opening\nmake :: fn(g, extra :: $type) => {\n$members\n}\no :: make(1, 2) : { third :: fn(v) $superbody }",
            "| script subject\nuse script(\"harness.yalo\")\n$members\nthird :: fn(v) $body\n| entry\n$opening\nimport subject\no := subject",
        ],
    ),
    ("using", &["unused := 0", "unused := 0", "use lend()"]),
    ("join", &["with", "overlay"]),
    ("opening", &["import reflect, import harness, use harness\nfile := self\ntype small = int where it < 9\n$global"]),
    ("global", &["g $typing", "g $typing", ""]),
    ("start", &["", "change(o, fn(t) { t.extra := 5 })", "change(o, fn(t) { t.extra := 5, t.abs := fn(v) => 6 })"]),
];

/// `poke` gives 1, so that it can stand in the middle of an expression.
const SESSION: &str = "\
| script harness
sites := [], watched := nothing, pending := nothing, countdown := 0
g := 1, extra := 1
type small = int where it < 9
Spare :: { x := 8, y := 9, let w = 0, f := 0, m :: fn(v) => \"spare\", n :: fn(v) => 0, pick :: fn(v) => 0, o := 0 }
Other :: { extra := 6, g := 7, abs :: fn(v) => \"other\" }
lent := 0, lend :: fn() { lent += 1, return lent mod 2 == 0 and Spare or Other }
tally :: { total := 0, code, total = args[1], return total }
bump := { code, args[1] = args[1] + 1 }
report :: fn(error) { if error, println(\"failed: \", error.kind), end }
site :: fn(f) { sites.push(f) }
resumer :: fn(f) { fiber := new Fiber(f), return fn(v) => fiber.resume(v) }
change :: fn(t, how) { error := trap(how(t)), println(error and \"unchanged: \" + error.kind or \"changed\") }
later :: fn(delay, how) { countdown = delay, pending = how }
poke :: fn(t) { countdown -= 1, if countdown == 0 and t, change(t, pending), end, return 1 }
repeat :: fn(f, passes) { last := 0, for i in [1, passes], last = f(i mod 2 + 1), end, return last }
show :: fn(f, v) { try, print(\"gives \", f(v)), catch e, print(\"fails \", e.kind), end, println(\" \", trap(print(\" \", watched)) == nothing) }
reset :: fn() { if watched.x /= 1, watched.x = 1, end, if watched.y /= 1, watched.y = 1, end }
warm :: fn(passes) { for at, f in sites, trap(reset()), show(fn(n) => repeat(f, n), at + 2 > top(sites) and passes or 2), end }
probe :: fn(values) { for f in sites, trap(reset()), for v in values, show(f, v), end, end }
$subject
harness.watched = o
twin :: o, Kind :: o
use o
named :: fn(v) $barebody
$start
$site
$site
$site
$site
$round
$round
$round
$round
";

pub fn session(rng: &mut Rng) -> String {
    expand(rng, RULES, SESSION)
}
