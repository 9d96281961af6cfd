//! Asking a VM that has stopped about the objects that it still holds.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::statements::shortened;
use crate::lineage::variants::{self, Version};
use crate::lineage::{DefId, Layout, Lineage, Subject, Symbol, Type};
use crate::runtime::{Foreign, ForeignKind, Native, Value};
use crate::syntax::diagnostic::Diagnostic;
use crate::syntax::source::Source;
use crate::syntax::suggest;
use crate::vm::{Ending, Machine, Stage, Vm, describe, existing_object, members_by_position, stage_of};

/// How many values are looked at in the search for objects.
const LONGEST_SEARCH: usize = 100_000;
const LONGEST_VALUE: usize = 32;

static ANSWER: ForeignKind = ForeignKind { name: "answer", methods: &[] };

/// `subject` is a parameter's position, `true` for the result, or `nothing` for the member itself.
static STATED_TYPE: Native = Native::new("explain", &["object", "definition", "subject"], |vm, arguments| {
    let &[Value::Object(object), Value::Int(definition), subject] = arguments else { return Ok(Value::Nothing) };
    let subject = match subject {
        Value::Int(position) => Subject::Parameter(position as usize),
        Value::True => Subject::Result,
        _ => Subject::Member,
    };
    let ty = vm.stated_type(object, definition as usize, subject, false)?;
    Ok(Foreign::value(&vm.heap, &ANSWER, ty, size_of::<Type>()))
});

static GET_MEMBER: Native = Native::new("explain", &["owner", "name"], |vm, arguments| {
    let member = vm.get_member(arguments[0], Symbol::new(arguments[1].as_str().unwrap_or_default()))?;
    Ok(vm.object_of(member)?.map_or(member, Value::Object))
});

/// An object that is kept from the collector for as long as its [`Inspector`] lives.
#[derive(Clone)]
pub struct Held {
    handle: usize,
    pub layout: Rc<Layout>,
    /// It is a class, under a model in which defining one runs none of its code.
    pub is_unbuilt: bool,
}

/// What an object holds, beyond what its layout says.
pub struct State {
    /// By slot. `None` where the definition has not run.
    pub values: Vec<Option<String>>,
    /// By member.
    pub is_removed: Vec<bool>,
    pub added: Vec<(Symbol, usize)>,
}

/// Why a method's versions are not known.
pub enum Unsettled {
    Refused(Box<Diagnostic>),
    /// A type in a heading is a value that the run never made, or no longer holds.
    UnknownType,
}

impl From<Box<Diagnostic>> for Unsettled {
    fn from(refusal: Box<Diagnostic>) -> Unsettled {
        Unsettled::Refused(refusal)
    }
}

pub struct Inspector<'a> {
    machine: &'a mut Machine,
    handles_before: usize,
    /// The file's own object. Without one, names are the workspace's.
    file: Option<Held>,
    /// One object of each lineage that is within reach, with the name of the first member that holds one.
    pub objects: Vec<(Option<Symbol>, Held)>,
    /// For each code, one of `objects` that has it, and its layer there.
    by_code: FxHashMap<u64, (usize, usize)>,
    types: FxHashMap<(usize, DefId, Subject), Option<Type>>,
}

impl Drop for Inspector<'_> {
    fn drop(&mut self) {
        let count = self.handles_before;
        self.machine.with(|vm| vm.handles.truncate(count));
    }
}

fn hold<'gc>(vm: &mut Vm<'gc>, value: Value<'gc>) -> Option<Held> {
    let object = existing_object(value)?;
    vm.handles.push(Value::Object(object));
    let is_unbuilt = stage_of(object) == Stage::Deferred;
    Some(Held { handle: vm.handles.len() - 1, layout: object.shape.get().layout.clone(), is_unbuilt })
}

/// Searches breadth first, so that a lineage is known by the file's own name for it.
fn reachable_objects(vm: &mut Vm, file: &Held) -> Vec<(Option<Symbol>, Held)> {
    let root = vm.handles[file.handle];
    let Value::Object(object) = root else { return Vec::new() };
    let members = file.layout.members.iter().filter_map(|member| Some((member.name, object.slots.get(member.slot?))));
    let mut queue: Vec<_> = members.chain([(None, root)]).collect();
    let (mut visited, mut positions) = (FxHashSet::default(), FxHashMap::<Lineage, usize>::default());
    let (mut found, mut next) = (Vec::<(Option<Symbol>, Held)>::new(), 0);
    while let Some(&(name, value)) = queue.get(next) {
        next += 1;
        if !value.address().is_some_and(|address| visited.insert(address)) {
            continue;
        }
        let room = LONGEST_SEARCH.saturating_sub(queue.len());
        match value {
            Value::Object(object) => {
                let position = *positions.entry(object.shape.get().lineage.clone()).or_insert(found.len());
                match found.get_mut(position) {
                    None => found.extend(hold(vm, value).map(|held| (name, held))),
                    // An instance has values to show, where its class has none.
                    Some((_, class)) if class.is_unbuilt => *class = hold(vm, value).unwrap_or_else(|| class.clone()),
                    Some(_) => {}
                }
                queue.extend(object.slots.iter().take(room).map(|value| (None, value)));
            }
            Value::Array(array) => queue.extend(array.elements().iter().take(room).map(|&value| (None, value))),
            Value::Map(map) => queue.extend(map.entries().take(room).map(|(_, value)| (None, value))),
            _ => {}
        }
    }
    found
}

/// A value in a few words. It runs no script, so that looking changes nothing.
fn brief<'gc>(value: Value<'gc>) -> Option<String> {
    let mut text = String::new();
    match value {
        Value::Unset => text.push_str("unset"),
        _ if value.is_hole() => return None,
        Value::Int(int) => text = int.to_string(),
        Value::Double(double) => crate::vm::double_text(&mut text, double.get()),
        Value::Str(string) => text = format!("{:?}", shortened(string.as_str(), LONGEST_VALUE)),
        Value::Array(array) => text = format!("an array of {}", array.len()),
        Value::Map(map) => text = format!("a map of {}", map.len()),
        _ => text = describe(value).replace('`', ""),
    }
    Some(text)
}

impl<'a> Inspector<'a> {
    pub fn of_workspace(machine: &'a mut Machine) -> Inspector<'a> {
        let handles_before = machine.with(|vm| vm.handles.len());
        let (by_code, types) = Default::default();
        Inspector { machine, handles_before, file: None, objects: Vec::new(), by_code, types }
    }

    pub fn of_file(machine: &'a mut Machine, source: &Rc<Source>) -> Inspector<'a> {
        let mut inspector = Inspector::of_workspace(machine);
        (inspector.file, inspector.objects) = inspector.machine.with(|vm| {
            let is_main =
                |lineage: &Lineage| lineage.layers().iter().any(|layer| Rc::ptr_eq(&layer.code.place.source, source));
            let file = vm.classes.file_objects().find(|file| is_main(&file.shape.get().lineage));
            let file = file.and_then(|file| hold(vm, Value::Object(file)));
            let objects = file.as_ref().map(|file| reachable_objects(vm, file));
            (file, objects.unwrap_or_default())
        });
        for (position, (_, held)) in inspector.objects.iter().enumerate() {
            for (layer, entry) in held.layout.lineage.layers().iter().enumerate() {
                if !held.layout.lineage.awaits_base() {
                    inspector.by_code.entry(entry.code.id).or_insert((position, layer));
                }
            }
        }
        inspector
    }

    pub fn file_layout(&self) -> Option<Rc<Layout>> {
        self.file.as_ref().map(|file| file.layout.clone())
    }

    /// The public members of the file that hold objects, each with its number of layers. No script runs.
    #[cfg(feature = "unstable-playground")]
    pub fn named_objects(&mut self) -> Vec<(&'static str, usize)> {
        let Some(file) = &self.file else { return Vec::new() };
        self.machine.with(|vm| {
            let Value::Object(root) = vm.handles[file.handle] else { return Vec::new() };
            let public = file.layout.members.iter().filter(|member| member.is_public());
            let named = public.filter_map(|member| {
                let Value::Object(object) = root.slots.get(member.slot?) else { return None };
                let layers = object.shape.get().lineage.layers();
                let is_own = layers.iter().any(|layer| !layer.code.place.source.is_library());
                is_own.then_some((member.name?.as_str(), layers.len()))
            });
            named.collect()
        })
    }

    pub fn object_with(&self, lineage: &Lineage) -> Option<&(Option<Symbol>, Held)> {
        self.objects.iter().find(|(_, held)| held.layout.lineage == *lineage)
    }

    /// The object that a name, or a path such as `shop.till`, means.
    pub fn find(&mut self, path: &str) -> Result<Held, Box<Diagnostic>> {
        let mut owner = self.holder_of(path.split('.').next().unwrap_or_default())?;
        for name in path.split('.') {
            self.machine.with(|vm| {
                let arguments = [vm.handles[owner.handle], vm.heap.string(name)];
                vm.start(Value::Native(&GET_MEMBER), &arguments);
            });
            if let Ending::Failed(error) = self.machine.run(None) {
                return Err(error);
            }
            owner = self.machine.with(|vm| {
                hold(vm, vm.result).ok_or_else(|| {
                    let message = format!("`{name}` is {}, which has no layers", describe(vm.result));
                    Diagnostic::error("not-composite", message).help("name an object, or a function written in Yalo")
                })
            })?;
        }
        Ok(owner)
    }

    fn holder_of(&mut self, name: &str) -> Result<Held, Box<Diagnostic>> {
        let symbol = Symbol::new(name);
        let (holder, mut known) = match &self.file {
            Some(file) => {
                let public = file.layout.members.iter().filter(|member| member.is_public());
                let known: Vec<&str> = public.filter_map(|member| Some(member.name?.as_str())).collect();
                (known.contains(&name).then(|| file.clone()), known)
            }
            None => self
                .machine
                .with(|vm| (vm.workspace.holder(symbol).and_then(|holder| hold(vm, holder)), vm.workspace.all_names())),
        };
        holder.ok_or_else(|| {
            known.sort_unstable();
            let help = match suggest::closest(name, known) {
                Some(similar) => format!("did you mean `{similar}`?"),
                None => "name an object that is defined at the top level, or a path such as `shop.till`".to_owned(),
            };
            Diagnostic::error("undefined-name", format!("there is no `{name}` to explain")).help(help)
        })
    }

    pub fn state(&mut self, held: &Held) -> Option<State> {
        self.machine.with(|vm| {
            let value = vm.handles[held.handle];
            let object = existing_object(value)?;
            let added = members_by_position(value).ok()?.into_iter().filter(|position| position.member.is_none());
            Some(State {
                values: object.slots.iter().map(|value| brief(value)).collect(),
                is_removed: (0..held.layout.members.len()).map(|id| object.shape.get().is_removed(id)).collect(),
                added: added.filter_map(|position| position.name.zip(position.slot)).collect(),
            })
        })
    }

    /// A type that a definition states. Without an object of the lineage, any that has the same code is asked.
    fn stated(&mut self, (layout, own): (&Layout, Option<&Held>), id: DefId, subject: Subject) -> Option<Type> {
        let (handle, id) = match own {
            Some(own) => (own.handle, id),
            None => {
                let &(position, layer) = self.by_code.get(&layout.code_of(id).id)?;
                let (_, other) = &self.objects[position];
                (other.handle, other.layout.definition_at(layer, layout.definitions[id].index))
            }
        };
        let machine = &mut *self.machine;
        let ask = || {
            machine.with(|vm| {
                let subject = match subject {
                    Subject::Parameter(position) => position.into(),
                    Subject::Result => Value::True,
                    Subject::Member => Value::Nothing,
                };
                vm.start(Value::Native(&STATED_TYPE), &[vm.handles[handle], id.into(), subject]);
            });
            let Ending::Finished = machine.run(None) else { return None };
            machine.with(|vm| match vm.result {
                Value::Foreign(answer) => answer.data.borrow().downcast_ref::<Type>().cloned(),
                _ => None,
            })
        };
        self.types.entry((handle, id, subject)).or_insert_with(ask).clone()
    }

    /// The versions that a method has once `last` is in place, by the linker's own rule.
    pub fn versions(&mut self, of: (&Layout, Option<&Held>), last: DefId) -> Result<Vec<Version>, Unsettled> {
        variants::versions(of.0, last, &mut |id, subject| self.stated(of, id, subject).ok_or(Unsettled::UnknownType))
    }
}
