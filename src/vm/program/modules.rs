//! Files as objects: building each script once, and the early check for undefined names.

use std::rc::Rc;

use gc_arena::{Collect, Gc};
use rustc_hash::{FxHashMap, FxHashSet};

use super::scripts::{Location, compile_source, compile_tree, find_script, hidden_module, read_script, undefined_name};
use super::workspace::Workspace;
use crate::compile::{ScriptName, Unit};
use crate::lineage::choices::{EarlyRead, Types};
use crate::lineage::{Symbol, overlay};
use crate::narrow::offset;
use crate::runtime::{
    Callable, Captures, Class, Closure, Effect, Heap, Native, Object, Outcome, Stack, Stop, Untraced, Value, fail,
};
use crate::syntax::diagnostic::Diagnostic;
use crate::syntax::source::{Place, Source};
use crate::typing::{Bindings, Typing};
use crate::vm::Vm;
use crate::vm::driver::host::Host;
use crate::vm::driver::library::{Library, RUNTIME};
use crate::vm::values::text::describe;

/// About how much memory the compiled form of one byte of source takes.
const BYTES_PER_SOURCE_BYTE: usize = 24;

#[derive(Clone, Copy, Collect)]
#[collect(no_drop)]
struct Module<'gc> {
    unit: Untraced<&'gc Unit>,
    template: Option<Value<'gc>>,
    object: Option<Value<'gc>>,
}

#[derive(Default, Collect)]
#[collect(no_drop)]
pub struct Modules<'gc> {
    all: Vec<Module<'gc>>,
    #[collect(require_static)]
    by_location: FxHashMap<Location, usize>,
    /// What each name was found to mean, by the address of the source that it is in.
    #[collect(require_static)]
    by_name: FxHashMap<(usize, ScriptName), usize>,
    core: FxHashMap<&'static str, Gc<'gc, Object<'gc>>>,
    /// The files that were imported in place of a standard module, each with that module's name.
    hiding: FxHashMap<usize, &'static str>,
    /// The chain of scripts that are being built.
    loading: Vec<usize>,
    any: Option<Value<'gc>>,
    /// What declared types have settled, under a model that has them.
    #[collect(require_static)]
    pub(in crate::vm) bindings: Bindings,
}

impl<'gc> Modules<'gc> {
    pub fn begin_loading(&mut self, module: usize) {
        self.loading.push(module);
    }

    pub fn finish_loading(&mut self, module: usize, result: Option<Value<'gc>>) {
        self.loading.retain(|&other| other != module);
        match result {
            Some(Value::Template(_)) => self.all[module].template = result,
            Some(_) => self.all[module].object = result,
            None => {}
        }
    }

    /// Compiles a script, and shows it to the host's reviewer. `is_entry` if it is one of the workspace.
    pub(in crate::vm) fn add(
        &mut self,
        heap: &Heap<'gc>,
        host: &mut Host,
        source: &Rc<Source>,
        is_entry: bool,
    ) -> Result<usize, Box<Diagnostic>> {
        let tree = crate::syntax::parse(source)?;
        let unit = compile_tree(source, &tree, host.model)?;
        let is_declared = host.model.types == Types::Declared;
        if (is_declared || host.model.early_read == EarlyRead::Zero) && !source.is_library() {
            // An entry may use the names of earlier ones.
            let is_global = |name: &str| is_entry || host.library.prelude_names().contains(&name);
            let typing = Typing::of(&unit, &tree, host.model, &is_global);
            if let Some(refusal) = typing.refusals.into_iter().next().filter(|_| is_declared) {
                return Err(refusal.into());
            }
            self.bindings.extend(typing.bindings);
        }
        host.reviewer.iter_mut().for_each(|review| review(&unit, &tree, is_entry));
        heap.charge_for_good(source.text.len() * BYTES_PER_SOURCE_BYTE);
        self.all.push(Module { unit: Untraced(heap.keep(unit)), template: None, object: None });
        Ok(self.all.len() - 1)
    }

    pub(in crate::vm) fn load(
        &mut self,
        heap: &Heap<'gc>,
        host: &mut Host,
        from: &Rc<Source>,
        name: &ScriptName,
    ) -> Result<usize, Box<Diagnostic>> {
        let key = (Rc::as_ptr(from) as usize, name.clone());
        if let Some(&known) = self.by_name.get(&key) {
            return Ok(known);
        }
        let (location, shown) = find_script(host.library, from, name, host.grants)?;
        let module = match self.by_location.get(&location) {
            Some(&known) => known,
            None => self.add(heap, host, &read_script(host.library, &location, &shown)?, false)?,
        };
        self.hiding.extend(hidden_module(host.library, name, &location).map(|hidden| (module, hidden)));
        self.by_location.insert(location, module);
        heap.charge_for_good(shown.len() + 64);
        self.by_name.insert(key, module);
        Ok(module)
    }

    /// Adds to the error for a missing `name` that a file hides a standard module: the file whose object is
    /// `owner`, or with none, a file whose module has that name.
    pub(in crate::vm) fn blame_hiding_file(
        &self,
        library: &dyn Library,
        error: Box<Diagnostic>,
        name: Symbol,
        owner: Option<Value<'gc>>,
    ) -> Box<Diagnostic> {
        let is_at_fault = |&(&module, &hidden): &(&usize, &&str)| match owner {
            Some(owner) => self.all[module].object.is_some_and(|file| file.address() == owner.address()),
            None => compile_source(&library.source(hidden)).is_ok_and(|unit| unit.names.defined.contains(&name)),
        };
        let Some((&module, hidden)) = self.hiding.iter().find(is_at_fault) else { return error };
        let file = &self.all[module].unit.source.name;
        error
            .note(format!("`{hidden}` is the file `{file}` here, which hides the standard module of that name"))
            .help(format!("to use the standard module, rename `{file}`"))
    }

    fn with_import_chain(&self, mut error: Box<Diagnostic>, last: Option<usize>) -> Stop {
        let chain: Vec<&str> =
            self.loading.iter().chain(&last).map(|&module| &*self.all[module].unit.source.name).collect();
        if chain.len() > 1 && error.kind == "import" {
            error.message = format!("{}: {}", error.message, chain.join(" -> "));
        }
        Stop::Error(error)
    }

    pub(in crate::vm) fn is_defined_in_running_file(&self, stack: &Stack<'gc>, name: Symbol) -> bool {
        let is_running =
            |unit: &Unit| stack.frame().routine.plan.proto.is_some_and(|proto| Rc::ptr_eq(&proto.source, &unit.source));
        self.all.iter().any(|module| is_running(module.unit.0) && module.unit.names.defined.contains(&name))
    }

    /// Reports a name that nothing defines: not the program, the library, or a script that it names.
    fn check_names(
        &mut self,
        heap: &Heap<'gc>,
        host: &mut Host,
        workspace: &Workspace<'gc>,
        main: usize,
    ) -> Result<(), Box<Diagnostic>> {
        let (mut modules, mut next) = (vec![main], 0);
        while let Some(unit) = modules.get(next).map(|&module| self.all[module].unit.0) {
            if unit.names.has_computed_path {
                return Ok(());
            }
            for (name, _) in &unit.names.scripts {
                // What cannot be loaded is reported when it is reached, and might define anything.
                let Ok(module) = self.load(heap, host, &unit.source, name) else { return Ok(()) };
                modules.extend((!modules.contains(&module)).then_some(module));
            }
            next += 1;
        }
        let units: Vec<&Unit> = modules.iter().map(|&module| self.all[module].unit.0).collect();
        let defined: FxHashSet<Symbol> =
            units.iter().flat_map(|unit| unit.names.defined.iter().copied()).chain(workspace.global_names()).collect();
        for unit in units.iter().filter(|unit| !unit.source.is_library()) {
            let is_undefined =
                |(name, _): &&(Symbol, _)| !defined.contains(name) && !host.library.is_known_name(name.as_str());
            if let Some(&(name, span)) = unit.names.free.iter().filter(is_undefined).min_by_key(|(_, span)| span.start)
            {
                let mut known: Vec<&str> = unit.names.defined.iter().map(|name| name.as_str()).collect();
                known.sort_unstable();
                let mut error =
                    undefined_name(host.library, name.as_str(), Place::new(&unit.source, span), known.into_iter());
                crate::syntax::habits::advise(&mut error);
                return Err(self.blame_hiding_file(host.library, error, name, None));
            }
        }
        Ok(())
    }
}

static RUN_FILE: Native = Native::new("run", &["module"], |vm, arguments| {
    let Value::Int(module) = arguments[0] else { unreachable!("`start_module` passes a module") };
    match vm.script(offset(module), true)? {
        Value::Object(file) if file.shape.get().lineage.awaits_base() => {
            let layout = &file.shape.get().layout;
            Err(overlay::unbuilt_mixin(layout).at(layout.code(0).opening()).into())
        }
        file => {
            vm.finish_tasks(vm.workspace.is_newest(offset(module)))?;
            vm.commit_entry(offset(module), file)
        }
    }
});

impl<'gc> Vm<'gc> {
    /// Compiles a program, checks its names, and starts it. Its result is the file's object.
    pub fn start_file(&mut self, source: &Rc<Source>) -> Result<(), Box<Diagnostic>> {
        let module = self.modules.add(&self.heap, &mut self.host, source, false)?;
        if let Some(path) = source.path.as_ref().and_then(|path| path.canonicalize().ok()) {
            self.modules.by_location.insert(Location::File(path), module);
        }
        self.modules.check_names(&self.heap, &mut self.host, &self.workspace, module)?;
        self.start_module(module);
        Ok(())
    }

    pub(super) fn start_module(&mut self, module: usize) {
        self.start(Value::Native(&RUN_FILE), &[module.into()]);
    }

    pub(in crate::vm) fn import(
        &mut self,
        from: &Rc<Source>,
        name: &ScriptName,
        is_built: bool,
    ) -> Outcome<Value<'gc>> {
        let module = self.modules.load(&self.heap, &mut self.host, from, name).or_else(|error| {
            let library = self.host.library;
            library.make_room_for_files(self)?;
            Err(self.modules.with_import_chain(error, None))
        })?;
        self.script(module, is_built)
    }

    pub(in crate::vm) fn import_path(
        &mut self,
        from: &Rc<Source>,
        path: Value<'gc>,
        is_built: bool,
    ) -> Outcome<Value<'gc>> {
        let path = path
            .as_str()
            .ok_or_else(|| fail("type-mismatch", format!("a script's path is a string, not {}", describe(path))))?;
        self.import(from, &ScriptName::Path(path.into()), is_built)
    }

    /// A script's one object, or with `is_built` false, its template.
    fn script(&mut self, module: usize, is_built: bool) -> Outcome<Value<'gc>> {
        let Module { unit: Untraced(unit), template, object } = self.modules.all[module];
        if let Some(done) = if is_built { object } else { template } {
            return Ok(done);
        }
        if self.modules.loading.contains(&module) {
            self.wait_for_other_task(Effect::Load(module))?;
            let error = Diagnostic::error("import", "scripts import each other in a cycle")
                .help("move what they both need into a third script");
            return Err(self.modules.with_import_chain(error, Some(module)));
        }
        let Some(Value::Template(template)) = template else {
            let routine = self.routines.part(&self.heap, &unit.main, None, Captures::InCallee);
            return Err(self.callbacks.call_first(
                Callable::method(routine, Value::Nothing),
                &[],
                Effect::Load(module),
            ));
        };
        let file = self.once(|vm| vm.own_object(template).map(Value::Object)).map_err(|stop| at_file(stop, unit))?;
        let Value::Object(object) = file else { unreachable!("made above") };
        self.workspace.begin(module, object);
        self.check_types(object).map_err(|stop| at_file(stop, unit))?;
        let Some(routine) = object.shape.get().class.linked().builder.get() else {
            self.modules.all[module].object = Some(file);
            return Ok(file);
        };
        object.set_unfinished(object.shape.get().has_invariants);
        Err(self.callbacks.call_first(Callable::method(routine, file), &[Value::Nothing], Effect::Load(module)))
    }

    /// An object with a class to itself.
    fn own_object(&mut self, template: Gc<'gc, Closure<'gc>>) -> Outcome<Gc<'gc, Object<'gc>>> {
        let shared = template.class.get().expect("a template has a class");
        let class = Class::new(&self.heap, shared.lineage.clone(), shared.layers.clone());
        let linked = self.link(class)?;
        let object = self.unbuilt(linked, template);
        self.heap.pin(Value::Object(object));
        class.owner.set(Some(object));
        Ok(object)
    }

    /// The object of a file in `stdlib/core`. No constructor is run: it has its methods and its constants.
    pub fn library_object(&mut self, name: &'static str) -> Gc<'gc, Object<'gc>> {
        if let Some(&known) = self.modules.core.get(name) {
            return known;
        }
        let source = self.host.library.source(name);
        let module = self
            .modules
            .add(&self.heap, &mut self.host, &source, false)
            .unwrap_or_else(|error| panic!("the library does not compile: {error}"));
        let blueprint = self.modules.all[module].unit.0.blueprints.last().expect("a file is a code");
        let class = self.classes.single_class(&self.heap, blueprint, None);
        let object = self
            .own_object(Closure::new(&self.heap, (None, Some(class)), None, 0, |_| Value::Nothing))
            .expect("one layer joins nothing");
        for (index, constant) in blueprint.constants.iter().flatten() {
            object
                .shape
                .get()
                .layout
                .slot_of(*index)
                .into_iter()
                .for_each(|slot| object.slots.set(&self.heap, slot, self.heap.constant(constant)));
        }
        self.modules.core.insert(name, object);
        object
    }

    /// `Any`: the object with no layers.
    pub fn any_object(&mut self) -> Value<'gc> {
        if let Some(any) = self.modules.any {
            return any;
        }
        let lineage = self.classes.empty_lineage();
        let class = self.classes.class(&self.heap, lineage, Vec::new());
        let any = self
            .allocate(Closure::list(&self.heap, class, 0, |_| unreachable!()))
            .expect("no rule refuses an empty lineage");
        *self.modules.any.insert(self.heap.pin(Value::Object(any)))
    }

    pub(in crate::vm) fn runtime_function(&mut self, name: &str) -> Outcome<Callable<'gc>> {
        let runtime = self.library_object(RUNTIME);
        Ok(self
            .protocol(Value::Object(runtime), Symbol::new(name))?
            .expect("the runtime defines what the VM asks of it"))
    }
}

/// No statement is running while a file's own layers are joined, so a refusal points at its definition there.
fn at_file(stop: Stop, unit: &Unit) -> Stop {
    let Stop::Error(mut error) = stop else { return stop };
    if let Some(last) = error.related.iter().rposition(|(place, _)| Rc::ptr_eq(&place.source, &unit.source)) {
        let (place, marker) = error.related.remove(last);
        error = error.at(place).marked(marker);
    }
    Stop::Error(error)
}
