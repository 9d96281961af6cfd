//! Making each routine once, and remembering the types that routines have given.

use gc_arena::{Collect, Gc, GcWeak};
use rustc_hash::FxHashMap;

use crate::compile::Proto;
use crate::runtime::{Captures, Closure, Glue, Heap, Plan, Role, Routine, Scope, TypeValue, Untraced};

/// The addresses of the proto and the class, the layer, and where the captures are.
type RoutineKey = (usize, usize, usize, Captures);

/// The type that a routine gave when it last ran.
#[derive(Clone, Copy, Collect)]
#[collect(no_drop)]
enum KnownType<'gc> {
    Everywhere(Gc<'gc, TypeValue<'gc>>),
    /// It holds for these surroundings, and must not keep them alive.
    Within(GcWeak<'gc, TypeValue<'gc>>, GcWeak<'gc, Closure<'gc>>),
}

#[derive(Default, Collect)]
#[collect(no_drop)]
pub struct Routines<'gc> {
    known: Untraced<FxHashMap<RoutineKey, &'gc Routine<'gc>>>,
    all: Untraced<Vec<&'gc Routine<'gc>>>,
    callback: Untraced<Option<&'gc Routine<'gc>>>,
    task: Untraced<Option<&'gc Routine<'gc>>>,
    types: Vec<KnownType<'gc>>,
}

impl<'gc> Routines<'gc> {
    pub(in crate::vm) fn new_routine(&mut self, heap: &Heap<'gc>, plan: Plan<'gc>) -> &'gc Routine<'gc> {
        let routine = Routine::new(heap, plan);
        self.all.push(routine);
        routine
    }

    /// The one routine for `proto` in `scope`. `plan` is asked only the first time.
    pub(in crate::vm) fn routine_for(
        &mut self,
        heap: &Heap<'gc>,
        proto: &'gc Proto,
        scope: Option<Scope<'gc>>,
        captures: Captures,
        plan: impl FnOnce(Plan<'gc>) -> Plan<'gc>,
    ) -> &'gc Routine<'gc> {
        let (class, layer) = scope.map_or((0, 0), Scope::key);
        let key = (std::ptr::from_ref(proto) as usize, class, layer, captures);
        if let Some(known) = self.known.get(&key) {
            return known;
        }
        let routine = self.new_routine(heap, plan(Plan::new(Some(proto), scope, captures, Role::Part)));
        self.known.insert(key, routine);
        routine
    }

    pub(in crate::vm) fn part(
        &mut self,
        heap: &Heap<'gc>,
        proto: &'gc Proto,
        scope: Option<Scope<'gc>>,
        captures: Captures,
    ) -> &'gc Routine<'gc> {
        self.routine_for(heap, proto, scope, captures, |plan| plan)
    }

    /// The routine at the bottom of every callback: it makes the call, and files the result.
    pub(in crate::vm) fn for_callbacks(&mut self, heap: &Heap<'gc>) -> &'gc Routine<'gc> {
        let routine = self.callback.unwrap_or_else(|| {
            let glue = vec![Glue::Perform, Glue::Answered];
            self.new_routine(heap, Plan { glue, ..Plan::new(None, None, Captures::InCallee, Role::Callback) })
        });
        self.callback.insert(routine)
    }

    /// The routine at the bottom of every task. A callback would do, but would be a tenth of a waiting task's memory.
    pub(in crate::vm) fn for_tasks(&mut self, heap: &Heap<'gc>) -> &'gc Routine<'gc> {
        let routine = self.task.unwrap_or_else(|| {
            let glue = vec![Glue::StartTask, Glue::EndTask];
            self.new_routine(heap, Plan { glue, ..Plan::new(None, None, Captures::InCallee, Role::Part) })
        });
        self.task.insert(routine)
    }

    /// The type that `routine` gave before, if that holds in these surroundings.
    pub(in crate::vm) fn known_type(
        &self,
        heap: &Heap<'gc>,
        routine: &Routine<'gc>,
        surroundings: Option<Gc<'gc, Closure<'gc>>>,
    ) -> Option<Gc<'gc, TypeValue<'gc>>> {
        match self.types[routine.known_type.get()?] {
            KnownType::Everywhere(ty) => Some(ty),
            KnownType::Within(ty, known_for) => {
                heap.upgrade(ty).filter(|_| surroundings.is_some_and(|now| Gc::as_ptr(now) == known_for.as_ptr()))
            }
        }
    }

    /// With `surroundings`, the type holds only there.
    pub(in crate::vm) fn remember_type(
        &mut self,
        routine: &Routine<'gc>,
        ty: Gc<'gc, TypeValue<'gc>>,
        surroundings: Option<Gc<'gc, Closure<'gc>>>,
    ) {
        let within = |surroundings| KnownType::Within(Gc::downgrade(ty), Gc::downgrade(surroundings));
        let known = surroundings.map_or(KnownType::Everywhere(ty), within);
        let position = routine.known_type.get().unwrap_or(self.types.len());
        self.types.resize(self.types.len().max(position + 1), known);
        self.types[position] = known;
        routine.known_type.set(Some(position));
    }

    /// Forgets the types that the program's own routines have given, and gives those routines.
    pub(in crate::vm) fn forget_program_types(&mut self) -> Vec<&'gc Routine<'gc>> {
        let is_programs = |routine: &&Routine| routine.plan.proto.is_none_or(|proto| !proto.source.is_library());
        self.all.iter().copied().filter(is_programs).inspect(|routine| routine.known_type.set(None)).collect()
    }
}
