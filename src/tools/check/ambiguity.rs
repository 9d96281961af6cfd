//! Variants between which only their order decides.

use super::Checker;
use super::analysis::ObjectId;
use crate::lineage::contract::Contract;
use crate::lineage::variants::{Candidate, Version, choose};
use crate::lineage::{Layout, Type};
use crate::syntax::diagnostic::Diagnostic;
use crate::tools::slips::Slip;

/// How many calls are tried on one pair of versions.
const MOST_CALLS: usize = 32;

/// A version with no guard, and the type of each of its parameters.
struct Signature<'v> {
    version: &'v Version,
    contract: &'v Contract,
    parameters: Vec<Parameter>,
}

struct Parameter {
    ty: Type,
    /// Types that an argument may have: its own alternatives, and the known lineages that are one of them.
    examples: Vec<Type>,
}

impl<'v> Signature<'v> {
    fn parameter_at(&self, position: usize) -> &Parameter {
        &self.parameters[position.min(self.parameters.len() - 1)]
    }

    fn candidate_for(&self, call: &[Type]) -> Option<Candidate<'v>> {
        let fits = self.contract.takes_count(call.len())
            && call.iter().enumerate().all(|(position, argument)| self.parameter_at(position).ty.accepts(argument));
        let types = || (0..call.len()).map(|position| self.parameter_at(position).ty.clone()).collect();
        fits.then(|| Candidate { version: self.version, types: types() })
    }
}

impl Checker<'_> {
    pub(super) fn warn_of_ambiguity(&mut self, object: ObjectId, layout: &Layout, versions: &[Version]) {
        if versions.len() < 2 {
            return;
        }
        let mut signatures = Vec::new();
        for version in versions.iter().filter(|version| !version.is_guarded()) {
            let Some(contract) = &version.contract else { return };
            let stated = &mut |definition, subject| self.analysis.stated_type(object, definition, subject);
            let types = (0..contract.parameters.len()).map(|position| contract.argument_type(position, stated));
            // A version that cannot be read might be the one that settles a call.
            let Ok(types) = types.collect::<Result<Vec<_>, _>>() else { return };
            let parameters = types.into_iter().map(|ty| {
                let known = self.multiply_inherited.iter().filter(|known| ty.accepts(known));
                Parameter { examples: ty.alternatives().iter().chain(known).cloned().collect(), ty }
            });
            signatures.push(Signature { version, contract, parameters: parameters.collect() });
        }
        for (position, later) in signatures.iter().enumerate() {
            let tie = signatures[..position].iter().find_map(|earlier| {
                let calls = shared_calls(earlier, later);
                calls.iter().find_map(|call| tie(layout, &signatures, [earlier, later], call))
            });
            tie.into_iter().for_each(|warning| self.warn(warning));
        }
    }
}

/// The argument types of calls that both versions take.
fn shared_calls(a: &Signature, b: &Signature) -> Vec<Vec<Type>> {
    let count = a.contract.required_count().max(b.contract.required_count());
    let shared = |position| {
        let (a, b) = (a.parameter_at(position), b.parameter_at(position));
        let in_both = |from: &Parameter, other: &Parameter| -> Vec<Type> {
            from.examples.iter().filter(|ty| other.ty.accepts(ty)).take(MOST_CALLS).cloned().collect()
        };
        let mut found = in_both(a, b);
        found.extend(in_both(b, a));
        found
    };
    if !a.contract.takes_count(count) || !b.contract.takes_count(count) {
        return Vec::new();
    }
    let mut calls = Vec::new();
    for position in 0..count {
        let shared = shared(position);
        if shared.is_empty() {
            return Vec::new();
        }
        let shorter = if position == 0 { vec![Vec::new()] } else { calls };
        let longer = shorter.iter().flat_map(|call| shared.iter().map(|ty| [call, std::slice::from_ref(ty)].concat()));
        calls = longer.take(MOST_CALLS).collect();
    }
    if count == 0 { vec![Vec::new()] } else { calls }
}

fn tie(layout: &Layout, all: &[Signature], pair: [&Signature; 2], call: &[Type]) -> Option<Diagnostic> {
    let pair = [pair[0].candidate_for(call)?, pair[1].candidate_for(call)?];
    if pair[0].is_more_specific_than(&pair[1]) || pair[1].is_more_specific_than(&pair[0]) {
        return None;
    }
    let candidates: Vec<Candidate> = all.iter().filter_map(|signature| signature.candidate_for(call)).collect();
    if candidates.iter().any(|other| pair.iter().any(|own| other.is_more_specific_than(own))) {
        return None;
    }
    let [earlier, later] = [&pair[0], &pair[1]].map(|candidate| candidate.version.definition);
    let winner = pair[choose(layout, &pair, &[0, 1])?].version.definition;
    let marker = |definition| if definition == winner { "this one is preferred" } else { "this one fits as well" };
    let name = layout.declaration(later).label();
    let arguments = call.iter().map(Type::to_string).collect::<Vec<_>>().join(", ");
    let message = format!("two variants of `{name}` fit a call with `({arguments})`, and neither is more specific");
    let warning = Slip::AmbiguousVariant
        .warning(message)
        .at(layout.place(later))
        .marked(marker(later))
        .related(layout.place(earlier), marker(earlier))
        .note("only their order decides: the rightmost layer, and then the first written")
        .help("add a variant for exactly those types, or give one of the two a `when` guard");
    Some(*warning)
}
