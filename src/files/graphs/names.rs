//! The names of nodes and edges.

use std::collections::HashMap;

/// The columns that name an edge, the likeliest first.
pub(super) const LABELS: [&str; 10] =
    ["id", "edge_id", "gid", "link_id", "link", "edge", "fid", "osmid", "osm_id", "name"];

/// Named nodes, and the words that find them.
#[derive(Clone, Debug, Default)]
pub(super) struct NodeNames {
    pub names: Vec<String>,
    /// By each spelling that has been met.
    numbers: HashMap<String, u32>,
    aliases: HashMap<String, u32>,
    /// The first two spellings that were taken for one node.
    pub merged: Option<[String; 2]>,
}

impl NodeNames {
    /// The node with this name, which is added if it is new.
    pub fn intern(&mut self, name: &str) -> u32 {
        if let Some(&number) = self.numbers.get(name) {
            return number;
        }
        self.names.push(name.into());
        *self.numbers.entry(name.into()).or_insert(self.names.len() as u32 - 1)
    }

    /// As [`Self::intern`], but `2` and `2.0` are one node. pandas makes floats of a column with a gap in it.
    pub fn intern_number(&mut self, name: &str) -> u32 {
        if let Some(&number) = self.numbers.get(name) {
            return number;
        }
        let Some(other) = other_spelling(name).filter(|other| self.numbers.contains_key(other)) else {
            return self.intern(name);
        };
        let number = self.numbers[&other];
        self.numbers.insert(name.into(), number);
        self.names[number as usize] = name.strip_suffix(".0").unwrap_or(name).into();
        self.merged.get_or_insert([other, name.into()]);
        number
    }

    /// Lets a second name find each node, unless two nodes share it. Where the ids are igraph's own, `n0`, `n1`
    /// and so on, results use these names too.
    pub fn add_aliases(&mut self, aliases: &[Option<&str>]) {
        let mut found = HashMap::new();
        for (alias, number) in aliases.iter().zip(0..).filter_map(|(alias, number)| Some(((*alias)?, number))) {
            found.entry(alias).and_modify(|node| *node = None).or_insert(Some(number));
        }
        self.aliases = found.into_iter().filter_map(|(alias, node)| Some((alias.to_owned(), node?))).collect();
        let are_made_up = self.names.iter().enumerate().all(|(number, name)| *name == format!("n{number}"));
        let is_free = |alias: &String| !self.numbers.contains_key(alias);
        if are_made_up && self.aliases.len() == self.names.len() && self.aliases.keys().all(is_free) {
            self.aliases.iter().for_each(|(alias, &node)| self.names[node as usize] = alias.clone());
        }
    }

    pub fn find(&self, name: &str) -> Option<u32> {
        self.numbers
            .get(name)
            .or_else(|| self.aliases.get(name))
            .or_else(|| self.numbers.get(&other_spelling(name)?))
            .copied()
    }
}

/// `2.0` for `2`, and `2` for `2.0`.
fn other_spelling(name: &str) -> Option<String> {
    let whole = name.strip_suffix(".0");
    whole.unwrap_or(name).parse::<i64>().ok().map(|_| whole.map_or_else(|| format!("{name}.0"), str::to_owned))
}

/// The column that names each edge, if there is one.
pub(super) fn label_column(columns: &[String]) -> Option<usize> {
    LABELS.iter().find_map(|label| columns.iter().position(|name| name.eq_ignore_ascii_case(label)))
}
