mod prelude;
mod system;
