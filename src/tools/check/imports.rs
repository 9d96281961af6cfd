//! Scripts that are missing, cannot be compiled, or import each other.

use super::Checker;
use super::index::{Import, ScopeKind};
use super::program::{MAIN, ScriptId};
use crate::syntax::diagnostic::Diagnostic;

impl Checker<'_> {
    pub(super) fn check_imports(&mut self) {
        let (index, scripts) = (self.analysis.index, &self.analysis.program.scripts);
        self.found.extend(scripts[MAIN].errors.iter().cloned());
        for import in index.imports.iter().filter(|import| !self.caught.excuses(import.standing)) {
            match self.imported(import) {
                Some(Ok(script)) => self.found.extend(scripts[script].errors.iter().cloned()),
                Some(Err(error)) => self.found.push(*error.at(self.analysis.place(import.standing.scope, import.span))),
                None => {}
            }
        }
        // A script's layers are joined before it is built, so the two kinds of import make separate cycles.
        for is_built in [true, false] {
            self.seek_cycle(&mut vec![MAIN], &mut vec![false; scripts.len()], is_built);
        }
    }

    pub(super) fn imported(&self, import: &Import) -> Option<Result<ScriptId, Box<Diagnostic>>> {
        let from = self.analysis.index.scopes[import.standing.scope].script;
        self.analysis.program.scripts[from].imports.get(&import.name).cloned()
    }

    fn seek_cycle(&mut self, chain: &mut Vec<ScriptId>, is_seen: &mut [bool], is_built: bool) {
        let (index, scripts) = (self.analysis.index, &self.analysis.program.scripts);
        let from = chain[chain.len() - 1];
        is_seen[from] = true;
        for import in index.imports.iter().filter(|import| !import.standing.is_trapped) {
            let scope = &index.scopes[import.standing.scope];
            let is_sure = match scope.kind {
                ScopeKind::Outside => !is_built,
                _ => is_built && import.is_built && index.is_file(import.standing.scope),
            };
            let Some(Ok(script)) = (is_sure && scope.script == from).then(|| self.imported(import)).flatten() else {
                continue;
            };
            let closes_cycle = chain.contains(&script);
            chain.push(script);
            if closes_cycle {
                let names: Vec<&str> = chain.iter().map(|&script| &*scripts[script].source.name).collect();
                let message = format!("scripts import each other in a cycle: {}", names.join(" -> "));
                let error = Diagnostic::error("import", message).help("move what they both need into a third script");
                self.found.push(*error.at(self.analysis.place(import.standing.scope, import.span)));
            } else if !is_seen[script] {
                crate::syntax::with_stack(|| self.seek_cycle(chain, is_seen, is_built));
            }
            chain.pop();
        }
    }
}
