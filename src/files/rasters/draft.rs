//! A raster as its own file gives it, and what it takes to finish one.

use super::masks::Masks;
use super::raster::Raster;
use super::sample_type::SampleType;
use super::sidecars::{self, JOINT_NO_DATA, Metadata};
use super::values::Values;
use crate::files::base::{Problem, Purpose, Source, VOID_HEIGHTS};
use crate::files::coordinates::{Crs, Hints, settle_height_unit, settle_units, unit_named};
use crate::terrain::{Bounds, Grid, Position};

pub(super) struct Draft {
    pub size: [usize; 2],
    pub values: Values,
    /// The type that the file stores them in, where that is narrower than a float.
    pub sample_type: SampleType,
    /// A no-data value that even an `.aux.xml` does not override.
    pub fixed_no_data: Option<f64>,
    pub masks: Masks,
    pub transform: Option<[f64; 6]>,
    pub crs: Crs,
    pub metadata: Metadata,
    /// Full white, if the values can be shades.
    pub white: Option<f64>,
    /// Whether they are shades, unless the file gives a scale.
    pub is_image: bool,
}

impl Draft {
    /// Values that lie nowhere, with NaN where the file declares one missing.
    pub fn new(width: usize, height: usize, values: impl Into<Values>) -> Self {
        let (masks, crs, metadata) = Default::default();
        Self {
            size: [width, height],
            values: values.into(),
            sample_type: SampleType::Double,
            fixed_no_data: None,
            masks,
            transform: None,
            crs,
            metadata,
            white: None,
            is_image: false,
        }
    }

    /// The same values, which were stored in this type unless colours spell them.
    pub fn stored_as(self, sample_type: SampleType, source: &Source<'_>) -> Self {
        if source.settings.colour_code.is_some() { self } else { Self { sample_type, ..self } }
    }

    pub fn finish(mut self, source: &mut Source<'_>) -> Result<Raster, Problem> {
        if source.settings.purpose != Purpose::Stored {
            self.metadata = sidecars::auxiliary(source)?.or(std::mem::take(&mut self.metadata));
            self.masks.own.extend(sidecars::mask(source, self.size)?);
            if self.metadata.has_joint_no_data {
                source.warn(format!(
                    "{JOINT_NO_DATA} is ignored, so other cells may be missing than in GDAL; \
                     `gdal_translate -mask mask -a_nodata none -mo {JOINT_NO_DATA}=` makes a mask of it"
                ));
            }
        }
        let (masks, no_data) = (std::mem::take(&mut self.masks), self.void(source));
        self.warn_of_hidden_cells(&masks, no_data, source);
        self.values = masks.applied(self.values, no_data, source.settings.purpose);
        if source.settings.purpose.is_for_a_vrt() {
            return self.for_a_vrt(source);
        }
        self.take_its_place(source)?;
        let Metadata { factor, offset, ref unit, .. } = self.metadata;
        if let Some(name) =
            unit.as_deref().filter(|_| source.settings.height_scale.is_none() && !source.settings.is_layer())
        {
            match unit_named(name) {
                Some(metres) => self.crs.vertical = Some(metres.copysign(self.crs.vertical.unwrap_or(1.0))),
                None => source
                    .warn(format!("its values are in {name:?}, which is no known unit of height (set height-scale)")),
            }
        }
        let grid = self.grid(source)?;

        // Without a place on a map, whole numbers with a height scale are an image's shades.
        let are_shades = self.is_image || self.transform.is_none() && source.settings.height_scale.is_some();
        let metres = match self.white.filter(|_| are_shades && factor.is_none()) {
            _ if source.settings.is_layer() => {
                drop_undeclared_voids(&mut self.values, source);
                None
            }
            Some(white) => source.settings.height_scale.map(|metres| metres / white),
            None => {
                drop_undeclared_voids(&mut self.values, source);
                Some(settle_height_unit(source, &self.crs, grid.units()))
            }
        };
        let (scale, is_placed) = ([factor.unwrap_or(1.0), offset.unwrap_or(0.0)], self.transform.is_some());
        Ok(Raster { path: source.path.into(), grid, crs: self.crs, is_placed, values: self.values, scale, metres })
    }

    /// The sample that marks a missing cell, unless the values are wanted as they are stored.
    fn void(&self, source: &mut Source<'_>) -> Option<f64> {
        let no_data =
            self.fixed_no_data.or(self.metadata.no_data).filter(|_| source.settings.purpose != Purpose::Stored)?;
        self.sample_type.void(no_data, source)
    }

    fn warn_of_hidden_cells(&self, masks: &Masks, no_data: Option<f64>, source: &mut Source<'_>) {
        if source.settings.purpose.is_for_a_vrt() {
            return;
        }
        let count = masks.hidden_beyond_first(&self.values, no_data);
        if count > 0 {
            source.warn(format!(
                "{count} cells count as missing by a mask, a no-data value or transparency that GDAL does not heed here"
            ));
        }
    }

    /// The bare values, since the VRT says where they lie and what they mean.
    fn for_a_vrt(self, source: &Source<'_>) -> Result<Raster, Problem> {
        let (path, grid, crs) = (source.path.into(), Grid::new(self.size[0], self.size[1], 1.0)?, Crs::default());
        Ok(Raster { path, grid, crs, is_placed: false, values: self.values, scale: [1.0, 0.0], metres: None })
    }

    /// As in GDAL, an `.aux.xml` overrides the file, and a world file or a `.prj` fills in what it lacks.
    fn take_its_place(&mut self, source: &mut Source<'_>) -> Result<(), Problem> {
        self.transform = match self.metadata.transform.or(self.transform) {
            None => sidecars::world_file(source)?,
            known => known,
        };
        if let Some(crs) = self.metadata.system.take().and_then(|text| Crs::parse_or_warn(&text, source)) {
            self.crs = crs;
        } else if !self.crs.is_known() && self.transform.is_some() {
            self.crs = Crs::beside(source)?.unwrap_or(std::mem::take(&mut self.crs));
        }
        Ok(())
    }

    fn grid(&mut self, source: &mut Source<'_>) -> Result<Grid, Problem> {
        let Some(transform) = self.transform else {
            let vertical = std::mem::take(&mut self.crs).vertical;
            self.crs.vertical = vertical;
            return plain_grid(source, self.size[0], self.size[1]);
        };
        if source.settings.cell_size.is_some() && !source.settings.lies_on_map {
            source.warn("the file gives its own cell size, so cell-size is ignored");
        }
        placed_grid(source, &mut self.crs, self.size, transform)
    }
}

/// The grid of a raster that does not say where it lies.
pub(super) fn plain_grid(source: &mut Source<'_>, width: usize, height: usize) -> Result<Grid, Problem> {
    if source.settings.cell_size.is_none() && !source.settings.lies_on_map {
        source.warn("the file does not give its cell size; assumed 1 m (set cell-size to change that)");
    }
    Ok(Grid::new(width, height, source.settings.cell_size.unwrap_or(1.0))?)
}

pub(super) fn placed_grid(
    source: &mut Source<'_>,
    crs: &mut Crs,
    [width, height]: [usize; 2],
    transform: [f64; 6],
) -> Result<Grid, Problem> {
    let [a, b, c, d, e, f] = transform;
    let corners = [[0, 0], [width, 0], [0, height], [width, height]].map(|corner| corner.map(|at| at as f64));
    let bounds =
        Bounds::around(corners.map(|[column, row]| Position::new(a * column + b * row + c, d * column + e * row + f)));
    let bounds = bounds.filter(|_| transform.iter().all(|part| part.is_finite()));
    let bounds = bounds.ok_or_else(|| Problem::invalid(format!("its place is not finite: {transform:?}")))?;
    let units = settle_units(source, crs, bounds, Hints::Step(a.hypot(d).max(b.hypot(e))))?;
    Ok(Grid::with_transform(width, height, transform, units)?)
}

fn drop_undeclared_voids(values: &mut Values, source: &mut Source<'_>) {
    let (mut count, mut example) = (0, 0.0);
    values.drop_voids(|value| {
        let is_void = value < -9000.0 && VOID_HEIGHTS.contains(&value) || value.abs() > 1e30;
        if is_void {
            (count, example) = (count + 1, value);
        }
        is_void
    });
    if count > 0 {
        source.warn(format!(
            "{count} cells hold {example:?}, which the file does not declare as no-data; they count as missing"
        ));
    }
}
