//! Tables of recorded drives, and the models fitted to them.

use std::collections::HashMap;
use std::path::Path;

use super::table::Table;
use super::text::{decode, quote};
use super::{FileError, Loaded, Problem, Reader};
use crate::learn::{Drives, Model};
use crate::terrain::{Pose, Position};

impl Reader {
    /// Reads a saved [`Model`].
    ///
    /// # Errors
    /// If the file cannot be read, is damaged, or comes from a later release.
    pub fn model(&self, path: impl AsRef<Path>) -> Result<Model, FileError> {
        let model = self.bytes(path.as_ref()).and_then(|bytes| match decode(&bytes) {
            Ok(text) => text.parse().map_err(Problem::invalid),
            Err(problem) => Err(Problem::invalid(format!("the model file is damaged: {problem}"))),
        });
        model.map_err(|problem| problem.of(path.as_ref()))
    }

    /// Reads a table with a row for each pose of a drive, and the maps that it names.
    ///
    /// The columns are `map` (a path from the table's folder), `x`, `y`, `heading` (radians) and
    /// `traversed` (1 or 0). Others are ignored.
    ///
    /// # Errors
    /// Any [`Problem`] of the table or of a map, and the line of a pose that is not on its map.
    pub fn drives(&self, path: impl AsRef<Path>) -> Result<Loaded<Drives>, FileError> {
        let (path, mut drives, mut warnings) = (path.as_ref(), Drives::new(), Vec::new());
        let mut read = || {
            let bytes = self.bytes(path)?;
            let text = decode(&bytes)?;
            let table = Table::parse(&text)?;
            let columns = ["map", "x", "y", "heading", "traversed"]
                .map(|name| table.require(name))
                .into_iter()
                .collect::<Result<Vec<_>, _>>()?;
            let (mut maps, mut numbers) = (HashMap::new(), table.numbers());
            table.rows(1 + columns.iter().max().unwrap_or(&0), |line, fields| {
                let [name, x, y, heading, outcome] = std::array::from_fn(|at| fields[columns[at]]);
                if !maps.contains_key(name) {
                    let map = self
                        .height_map(path.with_file_name("").join(name.replace('\\', "/")))
                        .map_err(|error| Problem::at(line, error))?;
                    warnings.extend(map.warnings().iter().cloned());
                    maps.insert(name.to_owned(), std::sync::Arc::new(map.into_content()));
                }
                let pose = Pose::new(
                    Position::new(numbers.read(x, line)?, numbers.read(y, line)?),
                    numbers.read(heading, line)?,
                );
                let traversed = match &*outcome.to_lowercase() {
                    "1" | "1.0" | "1,0" | "true" | "yes" => true,
                    "0" | "0.0" | "0,0" | "false" | "no" => false,
                    _ => {
                        return Err(Problem::at(line, format!("`traversed` is {}; it must be 1 or 0", quote(outcome))));
                    }
                };
                drives.push(&maps[name], pose, traversed).map_err(|error| Problem::at(line, error))
            })
        };
        read().map_err(|problem| problem.of(path))?;
        warnings.sort();
        warnings.dedup();
        Ok(Loaded::new(drives, warnings, None))
    }
}
