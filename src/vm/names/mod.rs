//! What a bare name, `self.name` and `super.name` mean to the running code.
//!
//! **It owns** no state. A lookup is worked out from the layouts around the code each time that it runs in full.
//!
//! **It may touch** `heap`, `stack`, `optimizer`, `host`, `classes`, `modules` and `workspace`.
//!
//! **What must stay true:** the [`lookup::Route`] of what is found claims no more than the search has shown. If
//! anything was passed over for a reason that shapes do not record, the route is `Unknown`, and no quick form is made.

pub mod access;
pub mod lookup;
pub mod protocols;
