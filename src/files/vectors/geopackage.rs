//! The layers of features in a GeoPackage.

use super::sqlite::{Database, Table, Value};
use super::{Features, Shape, System, naming_field, warn_of_layers};
use crate::files::base::{Problem, Remedy, Source, geometry};
use crate::files::coordinates::Crs;

pub(super) fn read(bytes: &[u8], source: &mut Source<'_>) -> Result<Vec<Features>, Problem> {
    refuse_if_open(source)?;
    let database = Database::open(bytes)?;
    let systems = database
        .table("gpkg_spatial_ref_sys")?
        .ok_or_else(|| Problem::unsupported("an SQLite file that is no GeoPackage"))?;
    let Some(list) = database.table("gpkg_geometry_columns")?.filter(|list| !list.rows.is_empty()) else {
        return Err(source.refuse("a GeoPackage without features", Remedy::Translate("")));
    };
    let [name, column, system] = [list.column("table_name")?, list.column("column_name")?, list.column("srs_id")?];
    warn_of_layers(&Vec::from_iter(list.rows.iter().map(|row| row[name].text())), source);
    let layer = |row: &Vec<Value>| {
        let table =
            database.table(&row[name].text())?.ok_or_else(|| Problem::invalid("it lacks a table that it lists"))?;
        let shapes = shapes_of(&table, table.column(&row[column].text())?);
        let shapes =
            shapes.map_err(|problem| problem.mended_by(Remedy::Convert("-nlt CONVERT_TO_LINEAR"), source.path))?;
        let crs = crs_of(&systems, &row[system])
            .map_err(|problem| problem.mended_by(Remedy::Convert("-t_srs EPSG:4326"), source.path))?;
        Ok(Features { shapes, system: System::of(crs) })
    };
    list.rows.iter().map(layer).collect()
}

/// While a program has it open, its latest changes lie in a file beside it.
fn refuse_if_open(source: &Source<'_>) -> Result<(), Problem> {
    let has_changes = |ending: &str| {
        let mut path = source.path.as_os_str().to_owned();
        path.push(ending);
        std::fs::metadata(path).is_ok_and(|file| file.len() > 0)
    };
    match ["-wal", "-journal"].into_iter().find(|ending| has_changes(ending)) {
        Some(ending) => {
            Err(Problem::unsupported(format!("a GeoPackage that a GIS has open, with changes in its {ending} file,")))
        }
        None => Ok(()),
    }
}

fn shapes_of(table: &Table, geometry: usize) -> Result<Vec<Shape>, Problem> {
    let naming = naming_field(table.columns.iter().map(String::as_str));
    let shape = |(row, number): (&Vec<Value>, usize)| {
        let name = naming.map(|column| row[column].text()).filter(|name| !name.is_empty());
        let parts = match &row[geometry] {
            Value::Blob(blob) => geometry::from_geopackage(blob)?,
            Value::Null => Vec::new(),
            _ => return Err(Problem::invalid("the geometry of a feature is damaged")),
        };
        Ok(Shape { name: name.unwrap_or_else(|| number.to_string()), parts })
    };
    table.rows.iter().zip(1..).map(shape).collect()
}

/// The system with this id: by its EPSG code, or else by its text. The ids 0 and -1 are for none.
fn crs_of(systems: &Table, id: &Value) -> Result<Option<Crs>, Problem> {
    let key = systems.column("srs_id")?;
    let Some(row) = systems.rows.iter().find(|row| row[key] == *id && !matches!(id, Value::Whole(..=0))) else {
        return Ok(None);
    };
    let field = |name: &str| systems.column(name).map_or(String::new(), |column| row[column].text());
    let code =
        field("organization_coordsys_id").parse().ok().filter(|_| field("organization").eq_ignore_ascii_case("EPSG"));
    let text = [field("definition"), field("definition_12_063")].into_iter().find(|text| text.contains('['));
    match (code.and_then(Crs::from_epsg), text) {
        (Some(crs), _) => Ok(Some(crs)),
        (None, Some(text)) => Crs::parse(&text).map(Some),
        (None, None) => Err(Problem::unsupported(format!("the system {} {}", field("organization"), id.text()))),
    }
}
