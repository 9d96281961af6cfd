//! The variables and members of one file, and what each bare name means.

use rustc_hash::FxHashMap;

use super::sorts::Sort;
use crate::syntax::ast::{Expr, ExprKind, Function, Name, Stmt};
use crate::syntax::source::Span;

/// A position in [`Names::frames`].
pub type FrameId = usize;
/// A position in [`Names::variables`].
pub type VariableId = usize;
pub type SpellingId = usize;
pub const FILE: FrameId = 0;

/// A constructor, or a function's body.
#[derive(Default)]
pub struct Frame<'a> {
    pub parent: Option<FrameId>,
    pub is_function: bool,
    pub function: Option<&'a Function>,
    pub statements: &'a [Stmt],
    /// The operands that are joined to the left of these braces, or included by them.
    pub bases: Vec<&'a Expr>,
    /// The nearest braces with bases, these or ones around them.
    pub heir: Option<FrameId>,
    /// The first value that it returns, other than a written `nothing`.
    pub result: Option<&'a Expr>,
    pub returns_nothing: bool,
    pub reads_args: bool,
    /// One of its statements is a call, or assigns to a member or an element.
    pub has_effects: bool,
    pub has_warning: bool,
    /// Some caller asks whether its result is `nothing`.
    pub is_tested: bool,
}

#[derive(Clone, Copy)]
pub enum Origin<'a> {
    Parameter(Option<&'a Expr>),
    /// The variable of a `for`.
    Loop,
    Value(&'a Expr),
    Typed {
        ty: &'a Expr,
        value: Option<&'a Expr>,
    },
    /// `name :: fn`, or `name := fn`.
    Function(&'a Expr),
    Import,
    Other,
}

pub struct Variable<'a> {
    pub name: &'a str,
    spelled: SpellingId,
    pub span: Span,
    pub origin: Origin<'a>,
    pub frame: FrameId,
    pub is_member: bool,
    pub is_private: bool,
    /// How many blocks, and how many loops, are open around it.
    pub depth: u32,
    pub loops: u32,
    /// The variable that its name meant before.
    pub previous: Option<VariableId>,
    /// The walk has passed its definition.
    pub is_defined: bool,
    /// What all its values have in common, unless it is [changed](Spelling::changed) from outside.
    pub sort: Sort,
    pub is_assigned: bool,
    /// The value of its assignment, if it has just one.
    pub only_assigned: Option<&'a Expr>,
    pub last_read: Option<u32>,
    pub is_captured: bool,
    /// It is read by the condition of a `while`.
    pub steers_loop: bool,
    /// An assignment that no read has followed.
    pub unread_assignment: Option<&'a Stmt>,
    pub is_tested: bool,
    pub is_consumed: bool,
    /// Where one of its elements is changed in place, and whether one is ever replaced.
    pub changed_element: Option<Span>,
    pub replaces_element: bool,
}

/// What the file does with one name, whatever the scope or the object.
#[derive(Default)]
pub struct Spelling {
    /// How many pairs of braces have data, or a method, of this name.
    pub data: u32,
    pub methods: u32,
    pub last_method: Option<VariableId>,
    /// What is assigned to it other than through a bare name with a known meaning.
    pub changed: Option<Sort>,
    /// The file itself has it, or it is read where it may or may not be an inherited member.
    pub may_be_outer: bool,
    in_sight: Option<VariableId>,
}

#[derive(Default)]
pub struct Names<'a> {
    pub frames: Vec<Frame<'a>>,
    pub variables: Vec<Variable<'a>>,
    /// By where its braces or its `fn` start, or a `self` that stands for its object.
    pub frame_at: FxHashMap<u32, FrameId>,
    pub has_imports: bool,
    /// Its objects may have any members: it uses `reflect`, or a script that is not the standard library's.
    pub has_unknown_code: bool,
    /// It assigns to `args[i]`, and so may change any variable that is passed to a call.
    pub writes_back: bool,
    /// It has a `refine` that may widen the type of a method's parameter.
    pub refines_headings: bool,
    spelling_ids: FxHashMap<&'a str, SpellingId>,
    spellings: Vec<Spelling>,
    members: FxHashMap<(FrameId, SpellingId), VariableId>,
    /// One more than the variable that a bare name means, at half the offset of its start. No two names touch.
    meanings: Vec<u32>,
    /// The locals and members of the open blocks, each in order.
    open: Vec<VariableId>,
}

impl<'a> Names<'a> {
    pub fn for_text(text: &str) -> Names<'a> {
        Names { meanings: vec![0; text.len() / 2 + 1], ..Names::default() }
    }

    pub fn intern(&mut self, name: &'a str) -> SpellingId {
        *self.spelling_ids.entry(name).or_insert_with(|| {
            self.spellings.push(Spelling::default());
            self.spellings.len() - 1
        })
    }

    pub fn add(
        &mut self,
        (name, span): (&'a str, Span),
        spelled: SpellingId,
        origin: Origin<'a>,
        home: Home,
    ) -> VariableId {
        let (id, spelling) = (self.variables.len(), &mut self.spellings[spelled]);
        let previous = spelling.in_sight.replace(id);
        self.open.push(id);
        let Home { frame, depth, loops, is_member } = home;
        spelling.may_be_outer |= is_member && frame == FILE;
        if is_member && frame != FILE {
            self.members.insert((frame, spelled), id);
            match origin {
                Origin::Function(_) => (spelling.methods, spelling.last_method) = (spelling.methods + 1, Some(id)),
                _ => spelling.data += 1,
            }
        }
        self.variables.push(Variable {
            name,
            spelled,
            span,
            origin,
            frame,
            is_member,
            depth,
            loops,
            previous,
            is_private: false,
            is_defined: false,
            sort: Sort::Unknown,
            is_assigned: false,
            only_assigned: None,
            last_read: None,
            is_captured: false,
            steers_loop: false,
            unread_assignment: None,
            is_tested: false,
            is_consumed: false,
            changed_element: None,
            replaces_element: false,
        });
        id
    }

    /// Takes the variables of the block at `depth` out of sight.
    pub fn close(&mut self, depth: u32) {
        while let Some(id) = self.open.pop_if(|id| self.variables[*id].depth >= depth) {
            self.spellings[self.variables[id].spelled].in_sight = self.variables[id].previous;
        }
    }

    pub fn find(&self, name: &str, frame: FrameId) -> Option<VariableId> {
        self.find_spelled(*self.spelling_ids.get(name)?, frame)
    }

    /// A frame's own statements see a name only from its definition on; nested code sees it at once.
    pub fn find_spelled(&self, spelled: SpellingId, frame: FrameId) -> Option<VariableId> {
        let mut id = self.spellings[spelled].in_sight?;
        while !self.variables[id].is_defined && self.variables[id].frame == frame {
            id = self.variables[id].previous?;
        }
        Some(id)
    }

    /// The variable of this name that the block at `depth` has already.
    pub fn in_block(&self, spelled: SpellingId, depth: u32) -> Option<VariableId> {
        self.spellings[spelled].in_sight.filter(|&id| self.variables[id].depth == depth)
    }

    pub fn member(&self, braces: FrameId, name: &str) -> Option<&Variable<'a>> {
        self.members.get(&(braces, *self.spelling_ids.get(name)?)).map(|&id| &self.variables[id])
    }

    /// The variable that a bare name which has been walked surely means.
    pub fn meaning(&self, name: &Expr) -> Option<&Variable<'a>> {
        self.meaning_id(name).map(|id| &self.variables[id])
    }

    pub fn meaning_id(&self, name: &Expr) -> Option<VariableId> {
        let ExprKind::Name(_) = name.kind else { return None };
        (self.meanings[name.span.start as usize / 2] as usize).checked_sub(1)
    }

    pub fn set_meaning(&mut self, name: &Expr, id: VariableId) {
        self.meanings[name.span.start as usize / 2] = id as u32 + 1;
    }

    pub fn change(&mut self, name: &'a str, sort: Sort) {
        let changed = &mut self.spelling_mut(name).changed;
        *changed = Some(changed.map_or(sort, |earlier| earlier.and(sort)));
    }

    /// `owner.name := value`
    pub fn add_from_outside(&mut self, name: &'a Name) {
        self.spelling_mut(&name.text).data += 1;
        self.change(&name.text, Sort::Unknown);
    }

    pub fn spelling(&self, name: &str) -> &Spelling {
        const UNUSED: &Spelling =
            &Spelling { data: 0, methods: 0, last_method: None, changed: None, may_be_outer: false, in_sight: None };
        self.spelling_ids.get(name).map_or(UNUSED, |&spelled| &self.spellings[spelled])
    }

    pub fn spelling_of(&self, variable: &Variable) -> &Spelling {
        &self.spellings[variable.spelled]
    }

    pub fn spelling_mut(&mut self, name: &'a str) -> &mut Spelling {
        let spelled = self.intern(name);
        &mut self.spellings[spelled]
    }

    pub fn all_spellings(&self) -> &[Spelling] {
        &self.spellings
    }

    /// Whether the variable always has the value that it is defined with.
    pub fn is_fixed(&self, variable: &Variable) -> bool {
        !(variable.is_assigned || variable.is_member && self.spelling_of(variable).changed.is_some())
    }

    /// The body of the function that a variable always holds.
    pub fn body_of(&self, variable: &Variable) -> Option<FrameId> {
        let Origin::Function(function) = variable.origin else { return None };
        self.frame_at.get(&function.span.start).copied().filter(|_| self.is_fixed(variable))
    }
}

impl Spelling {
    pub fn is_member(&self) -> bool {
        self.data + self.methods > 0
    }
}

/// Where a variable is defined.
#[derive(Clone, Copy)]
pub struct Home {
    pub frame: FrameId,
    pub depth: u32,
    pub loops: u32,
    pub is_member: bool,
}

/// Whether it holds a value, as opposed to being the name of a function, a script or a template.
pub fn is_data(variable: &Variable) -> bool {
    match variable.origin {
        Origin::Parameter(_) | Origin::Loop | Origin::Value(_) => true,
        Origin::Typed { ty, .. } => !matches!(ty.kind, ExprKind::Braces(_) | ExprKind::Join(..)),
        Origin::Function(_) | Origin::Import | Origin::Other => false,
    }
}
