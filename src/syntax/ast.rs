//! The tree that the parser gives. Types are ordinary expressions: `A or B` is a [`BinaryOp::Or`],
//! and it is the compiler that knows when one stands in a type's position.
//!
//! `enum`, `fn(self.x)` and `for {a, b}` are short forms, and the tree holds what they stand for.

use std::rc::Rc;

use super::source::Span;

pub type Block = Vec<Stmt>;

/// The name under which an `enum` reaches the layer that all enums begin with. No program can spell it.
pub const ENUM_BASE: &str = "core/Enum";

/// A name as written, with its place.
#[derive(Clone, Debug)]
pub struct Name {
    pub text: Rc<str>,
    pub span: Span,
}

impl Name {
    pub fn as_expr(&self) -> Expr {
        Expr { kind: ExprKind::Name(self.text.clone()), span: self.span }
    }
}

/// `{ constructor; body }`, or a whole file.
#[derive(Debug)]
pub struct Braces {
    pub constructor: Block,
    /// What follows `code` or `;`. A file never has one.
    pub body: Option<Block>,
    pub span: Span,
}

/// `fn(parameters) -> result when guard ensure check { body }`.
#[derive(Debug)]
pub struct Function {
    pub parameters: Vec<Parameter>,
    pub result: Option<Expr>,
    pub guard: Option<Expr>,
    /// Whether `else pend` follows the guard.
    pub pends: bool,
    /// Several `ensure` clauses are joined by `and`.
    pub ensure: Option<Expr>,
    /// `None` when abstract. `=> x` is a block of one `return x`.
    pub body: Option<Block>,
    /// From `fn` to the end of the heading.
    pub heading_span: Span,
    pub span: Span,
}

/// `name :: ty = default where check`, or `name...`.
#[derive(Debug)]
pub struct Parameter {
    pub name: Name,
    pub ty: Option<Expr>,
    pub default: Option<Expr>,
    pub check: Option<Expr>,
    pub is_rest: bool,
    /// Written `self.name`. The body then assigns the argument to that member, and removes the local.
    pub sets_member: bool,
}

#[derive(Debug)]
pub struct Stmt {
    pub kind: StmtKind,
    pub span: Span,
}

impl Stmt {
    /// Whether it is a call of `super.init`.
    pub fn is_super_init(&self) -> bool {
        let StmtKind::Expr(Expr { kind: ExprKind::Call(callee, _), .. }) = &self.kind else { return false };
        matches!(&callee.kind, ExprKind::Super(name) if &*name.text == "init")
    }
}

#[derive(Debug)]
pub enum StmtKind {
    Expr(Expr),
    Define(Box<Definition>),
    /// `a = b = value`, or with `op`, `a += value`. A target is a name, member, `super` member or index.
    Assign {
        targets: Vec<Expr>,
        op: Option<BinaryOp>,
        value: Expr,
    },
    /// `{a, b} = value`, or `{a, b} := value`, whose targets are all names.
    Unpack {
        targets: Vec<Expr>,
        defines: bool,
        value: Expr,
    },
    /// `remove x`, `remove o.x` or `remove o[i]`.
    Remove(Expr),
    /// `type name = ty where check`.
    Type {
        name: Name,
        ty: Expr,
        check: Option<Expr>,
    },
    Refine(Box<Refinement>),
    /// `local name`, which hides a borrowed member.
    Hide(Name),
    /// `require(a, b = default)`.
    Require(Vec<(Name, Option<Expr>)>),
    Include(Expr),
    Overlay(Expr),
    /// `import module as name`. The module's text has its dots, and with no `as`, the name is its last part.
    Import {
        module: Name,
        name: Name,
    },
    /// `use name` is an [`ExprKind::Name`]; anything else is evaluated.
    Use(Expr),
    Invariant(Expr),
    OneOf(Vec<Name>),
    /// `if` and each `elseif`, as a flat list so that a long chain makes no deep tree.
    If {
        branches: Vec<(Expr, Block)>,
        otherwise: Option<Block>,
    },
    While {
        condition: Expr,
        body: Block,
    },
    DoUntil {
        body: Block,
        condition: Expr,
    },
    ForRange {
        variable: Name,
        from: Expr,
        to: Expr,
        step: Option<Expr>,
        body: Block,
    },
    /// `for value in items`, or `for key, value in items`.
    ForEach {
        key: Option<Name>,
        value: Name,
        items: Expr,
        body: Block,
    },
    Try {
        body: Block,
        catches: Vec<Catch>,
        finally: Option<Block>,
    },
    Throw(Expr),
    Return(Option<Expr>),
    Break,
    Continue,
}

/// `catch name :: ty`; both parts are optional.
#[derive(Debug)]
pub struct Catch {
    pub name: Option<Name>,
    pub ty: Option<Expr>,
    pub body: Block,
}

#[derive(Debug)]
pub struct Definition {
    pub is_local: bool,
    pub is_override: bool,
    pub is_variant: bool,
    pub is_static: bool,
    pub qualifier: Option<Qualifier>,
    /// More than one only in `a :: b :: T`.
    pub targets: Vec<Target>,
    pub form: Form,
}

/// Who may assign to a member. Only `refine` spells out `var`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Qualifier {
    #[default]
    Var,
    Readonly,
    Const,
}

/// `name`, `owner.name`, or either followed by `[size]...`.
#[derive(Debug)]
pub struct Target {
    pub owner: Option<Expr>,
    pub name: Name,
    pub dimensions: Vec<Expr>,
}

#[derive(Debug)]
pub enum Form {
    /// `:= value`
    Value(Expr),
    /// `:: ty = value where check`, or with `unset`, `*:: ty where check`. `*` is the name `any`.
    Typed { ty: Expr, value: Option<Expr>, check: Option<Expr>, unset: bool },
    /// `let name = value`
    Let(Expr),
    /// `event name :: ty`
    Event(Expr),
}

/// `refine const name :: ty = value where check`. For a method, `ty` is an [`ExprKind::Function`].
#[derive(Debug)]
pub struct Refinement {
    pub name: Name,
    pub qualifier: Option<Qualifier>,
    pub ty: Option<Expr>,
    pub value: Option<Expr>,
    pub check: Option<Expr>,
}

#[derive(Debug)]
pub struct Expr {
    pub kind: ExprKind,
    pub span: Span,
}

impl Expr {
    /// Whether it is the object that an `enum` defines.
    pub fn is_enum(&self) -> bool {
        let ExprKind::Join(_, base, _) = &self.kind else { return false };
        matches!(&base.kind, ExprKind::Name(name) if &**name == ENUM_BASE)
    }
}

#[derive(Debug)]
pub enum ExprKind {
    Nothing,
    Bool(bool),
    Int(i64),
    Double(f64),
    Str(Rc<str>),
    /// The pieces of a string with `\( )` in it, literal ones as [`ExprKind::Str`].
    Interpolation(Vec<Expr>),
    /// Any bare name, `top` and `it` included.
    Name(Rc<str>),
    SelfObject,
    /// `super.name`
    Super(Name),
    Args,
    That,
    Array(Vec<Expr>),
    Map(Vec<(Expr, Expr)>),
    Braces(Box<Braces>),
    Function(Box<Function>),
    Unary(UnaryOp, Box<Expr>),
    Binary(BinaryOp, Box<Expr>, Box<Expr>),
    Join(JoinOp, Box<Expr>, Box<Expr>),
    Opens(Box<Expr>),
    /// `T?`
    Optional(Box<Expr>),
    /// `value is ty`
    Is(Box<Expr>, Box<Expr>),
    Member(Box<Expr>, Name),
    Index(Box<Expr>, Box<Expr>),
    /// `items[from, to]`
    Slice(Box<Expr>, Box<Expr>, Box<Expr>),
    Call(Box<Expr>, Vec<Argument>),
    /// `new T(arguments)`; `new T` has none.
    New(Box<Expr>, Vec<Argument>),
    Trap(Block),
    /// `if a then b elseif c then d else e`: each condition with its value, and the value after `else`.
    If(Vec<(Expr, Expr)>, Box<Expr>),
    /// `throw error`, where a value is expected.
    Throw(Box<Expr>),
}

/// `value`, `name = value` or `value...`.
#[derive(Debug)]
pub struct Argument {
    pub name: Option<Name>,
    pub value: Expr,
    pub is_spread: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum UnaryOp {
    Negate,
    Not,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum BinaryOp {
    Or,
    Xor,
    And,
    Equal,
    NotEqual,
    Less,
    LessEqual,
    Greater,
    GreaterEqual,
    Same,
    NotSame,
    BitOr,
    BitXor,
    BitAnd,
    ShiftLeft,
    ShiftRight,
    Add,
    Subtract,
    Multiply,
    Divide,
    FloorDivide,
    Modulo,
    Power,
}

impl BinaryOp {
    pub fn symbol(self) -> &'static str {
        match self {
            BinaryOp::Or => "or",
            BinaryOp::Xor => "xor",
            BinaryOp::And => "and",
            BinaryOp::Equal => "==",
            BinaryOp::NotEqual => "/=",
            BinaryOp::Less => "<",
            BinaryOp::LessEqual => "<=",
            BinaryOp::Greater => ">",
            BinaryOp::GreaterEqual => ">=",
            BinaryOp::Same => "==@",
            BinaryOp::NotSame => "/=@",
            BinaryOp::BitOr => "bor",
            BinaryOp::BitXor => "bxor",
            BinaryOp::BitAnd => "band",
            BinaryOp::ShiftLeft => "shl",
            BinaryOp::ShiftRight => "shr",
            BinaryOp::Add => "+",
            BinaryOp::Subtract => "-",
            BinaryOp::Multiply => "*",
            BinaryOp::Divide => "/",
            BinaryOp::FloorDivide => "div",
            BinaryOp::Modulo => "mod",
            BinaryOp::Power => "^",
        }
    }
}

/// The inheritance operators.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum JoinOp {
    /// `:`
    Concat,
    With,
    Overlay,
}

impl JoinOp {
    pub fn symbol(self) -> &'static str {
        match self {
            JoinOp::Concat => ":",
            JoinOp::With => "with",
            JoinOp::Overlay => "overlay",
        }
    }
}
