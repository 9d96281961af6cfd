mod habits;
mod rendered;
