//! The kinds of warning. Programs name them in `| allow:` comments, so a name never changes.

use crate::syntax::diagnostic::Diagnostic;

macro_rules! slips {
    ($($slip:ident $name:literal)*) => {
        #[derive(Clone, Copy, PartialEq, Eq, Hash)]
        pub enum Slip { $($slip),* }

        impl Slip {
            pub const ALL: &[Slip] = &[$(Slip::$slip),*];

            pub fn name(self) -> &'static str {
                match self { $(Slip::$slip => $name),* }
            }
        }
    };
}

slips! {
    AmbiguousVariant "ambiguous-variant"
    ArrowBraces "arrow-braces"
    BarComment "bar-comment"
    CommaList "comma-list"
    ConstantCondition "constant-condition"
    FinallyJump "finally-jump"
    ForeignMethod "foreign-method"
    ForeignPlaceholder "foreign-placeholder"
    HiddenVariable "hidden-variable"
    LostAssignment "lost-assignment"
    MisreadRange "misread-range"
    MissingReturn "missing-return"
    NoResult "no-result"
    ReservedWord "reserved-word"
    ReusedObject "reused-object"
    SelfAssignment "self-assignment"
    ShadowedField "shadowed-field"
    SharedElement "shared-element"
    StraySemicolon "stray-semicolon"
    UncalledFunction "uncalled-function"
    UnknownWarning "unknown-warning"
    UnreachableCode "unreachable-code"
    UntypedCatch "untyped-catch"
    UnusedValue "unused-value"
    ZeroIndex "zero-index"
}

impl Slip {
    pub fn named(name: &str) -> Option<Slip> {
        Slip::ALL.iter().copied().find(|slip| slip.name() == name)
    }

    pub fn warning(self, message: impl Into<String>) -> Box<Diagnostic> {
        let mut warning = Diagnostic::error(self.name(), message);
        warning.is_warning = true;
        warning
    }
}
