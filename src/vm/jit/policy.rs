//! When to watch, and what to compile.
//!
//! All of it goes by counts and none by the clock, so a program is treated alike on every run.

use std::rc::Rc;

use super::Jit;
use super::profile::Profile;
use super::units::Root;
use crate::runtime::{Frame, Outcome, Routine};
use crate::vm::Vm;
use crate::vm::driver::host::Compiling;

/// A sample is taken each time that the handlers pause, which is about every five microseconds.
pub struct Thresholds {
    /// The samples that a program must have given in all, and one place in it, before anything is watched.
    first_samples: i64,
    site_samples: u32,
    /// The instructions that a watch lasts.
    watch: usize,
    /// How often a loop or a routine must have run during the watch, and a call to be inlined.
    runs: u32,
    pub hot_calls: u32,
    /// The failed guards after which a unit is compiled again. It doubles each time.
    pub failures: u32,
    /// Whether code is compiled whatever that costs.
    pub is_eager: bool,
}

const USUAL: Thresholds = Thresholds {
    first_samples: 400,
    site_samples: 24,
    watch: 12_000,
    runs: 5,
    hot_calls: 20,
    failures: 1000,
    is_eager: false,
};
const SOON: Thresholds =
    Thresholds { first_samples: 0, site_samples: 1, watch: 300, runs: 2, hot_calls: 2, failures: 4, is_eager: true };
const AT_ONCE: Thresholds = Thresholds { watch: usize::MAX, runs: 1, hot_calls: 0, failures: 2, ..SOON };

/// Compiling one of Cranelift's instructions takes about as long as a sample, or as this many failed guards.
pub const FAILURES_IN_A_SAMPLE: u32 = 16;
/// The samples after a failed guard that are put down to it.
const BLAMED_SAMPLES: u32 = 4;
/// What a watch costs, in samples.
const WATCH_COST: i64 = 120;

pub const MOST_ATTEMPTS: u32 = 10;
/// How many frames, from the top, are searched for a loop.
const SEARCHED_FRAMES: usize = 48;
/// The instructions that are stepped through below native code for each sample.
const ERRANDS_IN_A_SAMPLE: u32 = 2000;

#[derive(Default)]
pub struct Heat {
    samples: u32,
    watches: u32,
}

pub struct Watch<'gc> {
    left: usize,
    /// It is to end in compiling what it has seen, and does not merely explain a failure.
    is_for_compiling: bool,
    pub touched: Vec<Rc<Profile<'gc>>>,
}

impl Watch<'_> {
    /// One that only shows what was different where a guard failed.
    pub fn after_failure(length: usize) -> Self {
        Watch { left: length, is_for_compiling: false, touched: Vec::new() }
    }
}

impl Thresholds {
    pub fn of(compiling: Compiling) -> Option<&'static Thresholds> {
        match compiling {
            Compiling::Never => None,
            Compiling::WhenHot => Some(&USUAL),
            Compiling::Soon => Some(&SOON),
            Compiling::AtOnce => Some(&AT_ONCE),
        }
    }

    fn always_watches(&self) -> bool {
        self.watch == usize::MAX
    }

    pub fn first_watch<'gc>(&self) -> Option<Watch<'gc>> {
        self.always_watches().then(|| Watch { left: self.watch, is_for_compiling: true, touched: Vec::new() })
    }
}

impl<'gc> Jit<'gc> {
    /// The handlers have paused at `position`. It gives whether a watch is to start there.
    pub fn sample(&mut self, routine: &'gc Routine<'gc>, position: usize) -> bool {
        self.credit += 1;
        if let Some((number, samples)) = self.blamed.take().filter(|&(_, samples)| samples < BLAMED_SAMPLES) {
            self.units
                .get_mut(number)
                .into_iter()
                .for_each(|unit| unit.failures = unit.failures.saturating_add(FAILURES_IN_A_SAMPLE));
            self.blamed = Some((number, samples + 1));
        }
        self.warm(routine, position, false)
    }

    fn warm(&mut self, routine: &'gc Routine<'gc>, position: usize, is_urgent: bool) -> bool {
        let Some(thresholds) = self.thresholds else { return false };
        let heat = self.heat.entry((std::ptr::from_ref(routine).addr(), position)).or_default();
        heat.samples = heat.samples.saturating_add(1);
        let needed = u64::from(thresholds.site_samples) << (2 * heat.watches + self.discards).min(31);
        let is_hot = u64::from(heat.samples) >= needed
            && (is_urgent || self.credit >= thresholds.first_samples)
            && self.watch.is_none();
        if is_hot {
            *heat = Heat { samples: 0, watches: heat.watches + 1 };
            self.credit = if thresholds.is_eager {
                0
            } else {
                self.credit.min(4 * thresholds.first_samples) - (WATCH_COST << self.idle_watches.min(8))
            };
            self.watch = Some(Watch { left: thresholds.watch, is_for_compiling: true, touched: Vec::new() });
        }
        is_hot
    }

    /// An instruction of `frame` is being stepped through for native code. It gives whether that is to leave for a watch.
    #[inline]
    pub(super) fn count_errand(&mut self, frame: Frame<'gc>) -> bool {
        self.errands = self.errands.wrapping_add(1);
        let is_sampled = self.errands.is_multiple_of(ERRANDS_IN_A_SAMPLE);
        if is_sampled || self.wants_to_watch() {
            frame.routine.code.is_called_natively.set(true);
        }
        // Stepping is so slow that ending it is worth a debt.
        self.wants_to_watch() || is_sampled && self.warm(frame.routine, 0, true)
    }

    /// Whether a callee that has no native code should be left to the watch that is under way.
    #[inline]
    pub(super) fn wants_to_watch(&self) -> bool {
        self.watch.as_ref().is_some_and(|watch| watch.is_for_compiling)
            && self.thresholds.is_some_and(|it| !it.is_eager)
    }

    /// The outermost loop around `position` that has run often enough during the watch, and has no native code.
    fn loop_around(&self, profile: &Profile<'gc>, position: usize, runs: u32) -> Option<Root<'gc>> {
        let seen = profile.seen.borrow();
        let loops = || profile.loops.iter().filter(|range| seen[range.end].recent >= runs);
        let position = super::flow::rank(profile.routine, position).0;
        let start =
            loops().filter(|range| (range.start..=range.end).contains(&position)).map(|range| range.start).min()?;
        let end = loops().filter(|range| range.start == start).map(|range| range.end).max();
        Some(Root { routine: profile.routine, position: start, end }).filter(|root| self.may_compile(root))
    }

    fn may_compile(&self, root: &Root<'gc>) -> bool {
        self.units.entry(root.routine, root.position).is_none()
            && self.attempts.get(&root.key()).is_none_or(|&count| count < MOST_ATTEMPTS)
    }

    /// What has done the most work during the watch, when no loop that is running has.
    fn busiest(&self, touched: &[Rc<Profile<'gc>>], runs: u32) -> Option<Root<'gc>> {
        let root_in = |profile: &Rc<Profile<'gc>>| {
            let seen = profile.seen.borrow();
            let (position, _) = seen.iter().enumerate().max_by_key(|(_, seen)| seen.recent)?;
            let whole = Root { routine: profile.routine, position: 0, end: None };
            let whole =
                Some(whole).filter(|root| seen[0].recent >= runs && profile.is_callable() && self.may_compile(root));
            let root = whole.or_else(|| self.loop_around(profile, position, runs))?;
            Some((seen.iter().map(|seen| u64::from(seen.recent)).sum::<u64>(), root))
        };
        touched.iter().filter_map(root_in).max_by_key(|&(work, _)| work).map(|(_, root)| root)
    }
}

impl<'gc> Vm<'gc> {
    /// Runs instructions one at a time, until the watch is over or the driver is needed.
    pub(in crate::vm) fn watch(&mut self) -> Outcome<()> {
        self.discard_stale_code();
        let (fuel, mut is_at_native_code) = (self.budget.fuel(), false);
        self.begin_burst(fuel);
        let mut profile = self.jit.profiles.of(self.stack.frame().routine);
        let outcome = loop {
            if !std::ptr::eq(profile.routine, self.stack.frame().routine) {
                profile = self.jit.profiles.of(self.stack.frame().routine);
            }
            let Some(watch) = self.jit.watch.as_mut().filter(|watch| watch.left > 0) else { break Ok(()) };
            watch.left -= 1;
            if watch.is_for_compiling && !profile.is_touched.replace(true) {
                profile.seen.borrow_mut().iter_mut().for_each(|seen| seen.recent = 0);
                watch.touched.push(profile.clone());
            }
            match self.watch_one(&profile) {
                Ok(stepped) if stepped.must_pause || self.optimizer.native_is_stale => break Ok(()),
                Ok(stepped) if stepped.is_at_native_code || self.compile_at_once() => {
                    is_at_native_code = true;
                    break Ok(());
                }
                Ok(_) => {}
                Err(stop) => break Err(stop),
            }
        };
        self.budget.burn(fuel - self.dispatch.burst);
        let is_over = |watch: &mut Watch| watch.left == 0 || is_at_native_code && !watch.is_for_compiling;
        if let Some(watch) = self.jit.watch.take_if(is_over).filter(|watch| watch.is_for_compiling) {
            self.compile_watched(&watch.touched);
        }
        if is_at_native_code { self.run_native() } else { outcome }
    }

    /// Under test, compiles the routine or the loop that is about to start, if it has run before.
    fn compile_at_once(&mut self) -> bool {
        if !self.jit.thresholds.is_some_and(Thresholds::always_watches) {
            return false;
        }
        let Frame { routine, pc, .. } = self.stack.frame();
        let (position, profile) = (routine.position_of(pc), self.jit.profiles.of(routine));
        let ends = profile.loops.iter().filter(|range| range.start == position).map(|range| range.end);
        let root = Root { routine, position, end: ends.max() };
        let has_run = profile.seen.borrow()[root.end.unwrap_or(position)].runs > 0;
        let is_start = root.end.is_some() || position == 0 && profile.is_callable();
        is_start && has_run && self.jit.may_compile(&root) && self.compile(root).is_some()
    }

    fn compile_watched(&mut self, touched: &[Rc<Profile<'gc>>]) {
        self.discard_stale_code();
        let Some(&Thresholds { runs, .. }) = self.jit.thresholds else { return };
        let running = self.stack.frames.iter().skip(self.stack.frames.len().saturating_sub(SEARCHED_FRAMES));
        let mut loops = running.filter_map(|frame| {
            let profile = self.jit.profiles.get(frame.routine).filter(|profile| profile.is_touched.get())?;
            let root = self.jit.loop_around(profile, frame.position(), runs)?;
            // A routine that is called often is compiled whole, loops and all.
            let whole = Root { position: 0, end: None, ..root };
            let is_called = profile.seen.borrow()[0].recent >= runs && root.position > 0 && profile.is_callable();
            if is_called { Some(whole).filter(|whole| self.jit.may_compile(whole)).or(Some(root)) } else { Some(root) }
        });
        let mut wanted = Vec::from_iter(loops.next().or_else(|| self.jit.busiest(touched, runs)));
        let is_stepped = |profile: &&Rc<Profile<'gc>>| {
            profile.routine.code.is_called_natively.get()
                && profile.is_callable()
                && profile.seen.borrow()[0].recent >= runs
        };
        wanted.splice(
            0..0,
            touched.iter().filter(is_stepped).map(|it| Root { routine: it.routine, position: 0, end: None }),
        );
        let units = self.jit.units.next_number();
        while let Some(root) = wanted.pop() {
            let called = if self.jit.may_compile(&root) { self.compile(root) } else { None };
            let is_busy = |routine: &&Routine<'gc>| {
                self.jit
                    .profiles
                    .get(routine)
                    .is_some_and(|it| it.is_touched.get() && it.seen.borrow()[0].recent >= runs)
            };
            wanted.extend(called.into_iter().flatten().filter(is_busy).map(|routine| Root {
                routine,
                position: 0,
                end: None,
            }));
        }
        self.jit.idle_watches = if self.jit.units.next_number() == units { self.jit.idle_watches + 1 } else { 0 };
        touched.iter().for_each(|profile| profile.is_touched.set(false));
    }
}
