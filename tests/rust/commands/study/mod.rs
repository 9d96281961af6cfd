//! `yalo compare`, `yalo explain` and `--trace`.

mod browser;
mod compare;
mod explain;
mod trace;
