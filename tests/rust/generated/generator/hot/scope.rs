//! The variables that the line being written can see.
//!
//! A kind says what a variable usually holds. Some kinds, such as `loop`, only say what may be written here.

#[derive(Default)]
pub struct Scope {
    entries: Vec<Entry>,
}

struct Entry {
    /// Without one, the entry hides all earlier ones of its kind.
    name: Option<String>,
    kind: &'static str,
    assignable: bool,
    /// It ends at the first line that is indented less.
    indent: usize,
}

impl Scope {
    pub fn add_variable(&mut self, name: String, kind: &'static str, indent: usize) {
        self.entries.retain(|entry| entry.name.as_ref() != Some(&name));
        self.entries.push(Entry { name: Some(name), kind, assignable: true, indent });
    }

    pub fn add_parameter(&mut self, name: String, kind: &'static str, indent: usize) {
        self.entries.push(Entry { name: Some(name), kind, assignable: false, indent: indent + 1 });
    }

    pub fn hide(&mut self, kind: &'static str, indent: usize) {
        self.entries.push(Entry { name: None, kind, assignable: false, indent: indent + 1 });
    }

    pub fn start_line(&mut self, indent: usize) {
        self.entries.retain(|entry| entry.indent <= indent);
    }

    pub fn size(&self) -> usize {
        self.entries.len()
    }

    /// Ends the parameters and the hiding that came after the scope had this size.
    pub fn end_parameters(&mut self, size: usize) {
        let newer = self.entries.split_off(size.min(self.entries.len()));
        self.entries.extend(newer.into_iter().filter(|entry| entry.assignable));
    }

    /// The newest comes first.
    pub fn of_kind(&self, kind: &str, assigned: bool) -> Vec<&str> {
        let entries = self.entries.iter().rev().filter(|entry| entry.kind == kind);
        let visible = entries.map_while(|entry| Some((entry.name.as_deref()?, entry.assignable)));
        visible.filter(|&(_, assignable)| assignable || !assigned).map(|(name, _)| name).collect()
    }

    pub fn assignable(&self) -> impl Iterator<Item = &str> {
        self.entries.iter().filter(|entry| entry.assignable).filter_map(|entry| entry.name.as_deref())
    }
}
