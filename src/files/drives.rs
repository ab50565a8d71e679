//! Tables of recorded drives.

use std::collections::HashMap;
use std::f64::consts::TAU;
use std::path::Path;
use std::sync::Arc;

use super::base::text::quote;
use super::base::{Columns, FileError, Problem, Role, Source, Table};
use super::loaded::Loaded;
use super::reader::Reader;
use crate::learn::Drives;
use crate::terrain::{HeightMap, Pose, Position};

const ROLES: [Role<'_>; 5] = [
    Role { key: "map", names: &["map"], words: &["map"] },
    Role { key: "x", names: &["x", "easting"], words: &["x"] },
    Role { key: "y", names: &["y", "northing"], words: &["y"] },
    Role { key: "heading", names: &["heading", "yaw", "theta"], words: &["heading", "yaw"] },
    Role { key: "traversed", names: &["traversed"], words: &["traversed"] },
];
const RUN: Role<'_> = Role { key: "run", names: &["run", "runid"], words: &["run", "drive", "episode"] };

impl Reader {
    /// Reads a table with a row for each pose of a drive, and the maps that it names.
    ///
    /// The columns are `map` (a path from the table's folder), `x`, `y`, `heading` (radians, unless its unit says degrees) and
    /// `traversed` (1 or 0). A column `run` names the drive of each pose, whose rows must then be in order of
    /// time. Others are ignored.
    ///
    /// # Errors
    /// Any [`Problem`] of the table or of a map, and the line of a pose that is not on its map.
    pub fn drives(&self, path: impl AsRef<Path>) -> Result<Loaded<Drives>, FileError> {
        self.open(path.as_ref(), |bytes, source| {
            let text = source.text(bytes)?;
            self.read_drives(&Table::parse(&text, source)?, source)
        })
    }

    fn read_drives(&self, table: &Table<'_>, source: &mut Source<'_>) -> Result<Drives, Problem> {
        let mut header = Columns::new(&table.header);
        let columns = ROLES.iter().map(|&role| header.require(role, source)).collect::<Result<Vec<_>, _>>()?;
        let (mut drives, mut maps, mut numbers, mut beyond_a_turn) =
            (Drives::new(), HashMap::new(), table.numbers(), 0);
        let run = header.take(RUN, source)?;
        let is_in_degrees =
            table.unit(columns[3]).is_some_and(|unit| unit.contains('°') || unit.to_lowercase().contains("deg"));
        table.rows(1 + columns.iter().max().unwrap_or(&0), |line, fields| {
            let [name, outcome] = [0, 4].map(|at| fields[columns[at]]);
            if !maps.contains_key(name) {
                maps.insert(
                    name.to_owned(),
                    self.map_of_drives(name, source).map_err(|error| Problem::at(line, error))?,
                );
            }
            let [x, y, heading] = [1, 2, 3].map(|at| numbers[columns[at]].read(fields[columns[at]], line));
            let pose = Pose::new(Position::new(x?, y?), if is_in_degrees { heading?.to_radians() } else { heading? });
            beyond_a_turn += usize::from(pose.heading.abs() > TAU + 0.01);
            let (map, traversed) = (&maps[name], was_traversed(outcome, line)?);
            let pushed = match run.and_then(|run| fields.get(run)).filter(|run| !run.is_empty()) {
                Some(run) => drives.push_in_run(map, run, pose, traversed),
                None => drives.push(map, pose, traversed),
            };
            pushed.map_err(|error| Problem::at(line, error))
        })?;
        if beyond_a_turn > 0 {
            source.warn(format!(
                "{beyond_a_turn} of {} headings are beyond 2π, as degrees would be; they are read as radians, counter-clockwise from east",
                drives.len()
            ));
        }
        Ok(drives)
    }

    fn map_of_drives(&self, name: &str, source: &mut Source<'_>) -> Result<Arc<HeightMap>, FileError> {
        let map = self.height_map(source.resolve(name))?;
        map.warnings().iter().for_each(|warning| source.warn(warning));
        source.files.extend_from_slice(map.files());
        Ok(Arc::new(map.into_content()))
    }
}

fn was_traversed(word: &str, line: usize) -> Result<bool, Problem> {
    match &*word.to_lowercase() {
        "1" | "1.0" | "1,0" | "true" | "yes" => Ok(true),
        "0" | "0.0" | "0,0" | "false" | "no" => Ok(false),
        _ => Err(Problem::at(line, format!("`traversed` is {}; it must be 1 or 0", quote(word)))),
    }
}
