//! Variants between which only their order decides.

use super::Checker;
use super::analysis::ObjectId;
use crate::lineage::contract::Contract;
use crate::lineage::variants::{Candidate, Version, choose};
use crate::lineage::{Layout, Type};
use crate::syntax::diagnostic::Diagnostic;

/// How many calls are tried on one pair of versions.
const MOST_CALLS: usize = 32;

/// A version with no guard, and the type of each of its parameters.
struct Signature<'v> {
    version: &'v Version,
    contract: &'v Contract,
    types: Vec<Type>,
}

impl<'v> Signature<'v> {
    fn type_at(&self, position: usize) -> &Type {
        &self.types[position.min(self.types.len() - 1)]
    }

    fn candidate_for(&self, call: &[Type]) -> Option<Candidate<'v>> {
        let fits = self.contract.takes_count(call.len())
            && call.iter().enumerate().all(|(position, argument)| self.type_at(position).accepts(argument));
        let types = || (0..call.len()).map(|position| self.type_at(position).clone()).collect();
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
            let Ok(types) = types.collect() else { return };
            signatures.push(Signature { version, contract, types });
        }
        for (position, later) in signatures.iter().enumerate() {
            let tie = signatures[..position].iter().find_map(|earlier| {
                let calls = self.shared_calls(earlier, later);
                calls.iter().find_map(|call| tie(layout, &signatures, [earlier, later], call))
            });
            tie.into_iter().for_each(|warning| self.warn(warning));
        }
    }

    /// The argument types of calls that both versions take.
    fn shared_calls(&self, a: &Signature, b: &Signature) -> Vec<Vec<Type>> {
        let count = a.contract.required_count().max(b.contract.required_count());
        if !a.contract.takes_count(count) || !b.contract.takes_count(count) {
            return Vec::new();
        }
        let mut calls = vec![Vec::new()];
        for position in 0..count {
            let shared = self.shared_types(a.type_at(position), b.type_at(position));
            let longer = calls.iter().flat_map(|call| shared.iter().map(|ty| [&call[..], &[ty.clone()]].concat()));
            calls = longer.take(MOST_CALLS).collect();
        }
        calls
    }

    fn shared_types(&self, a: &Type, b: &Type) -> Vec<Type> {
        let is_shared = |ty: &Type| a.accepts(ty) && b.accepts(ty);
        let mut shared: Vec<Type> =
            a.alternatives().iter().chain(b.alternatives()).filter(|ty| is_shared(ty)).cloned().collect();
        if shared.is_empty() {
            let known = self.multiply_inherited.iter().map(|lineage| Type::Object(lineage.clone()));
            shared.extend(known.filter(is_shared).take(MOST_CALLS));
        }
        shared
    }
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
    let warning = Diagnostic::error("ambiguous-variant", message)
        .at(layout.place(later))
        .marked(marker(later))
        .related(layout.place(earlier), marker(earlier))
        .note("only their order decides: the rightmost layer, and then the first written")
        .help("add a variant for exactly those types, or give one of the two a `when` guard");
    Some(*warning)
}
