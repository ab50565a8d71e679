//! Between metres on the ground, and the columns and rows of a grid.

/// The metres east and north of one column, and of one row.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Basis(pub [[f64; 2]; 2]);

impl Basis {
    /// The metres east and north of so many columns and rows.
    pub fn on_ground(&self, offset: [impl Into<f64>; 2]) -> [f64; 2] {
        let [across, down] = offset.map(Into::into);
        [0, 1].map(|axis| across * self.0[0][axis] + down * self.0[1][axis])
    }

    /// The columns and rows of so many metres east and north.
    #[inline]
    pub fn on_grid(&self, [east, north]: [f64; 2]) -> [f64; 2] {
        let [[a, d], [b, e]] = self.0;
        let determinant = a * e - b * d;
        [(e * east - b * north) / determinant, (a * north - d * east) / determinant]
    }

    /// The metres to the place so many columns and rows away.
    pub fn distance(&self, offset: [i32; 2]) -> f64 {
        let [east, north] = self.on_ground(offset);
        (east * east + north * north).sqrt()
    }

    /// The radians from east to that place.
    pub fn bearing(&self, offset: [i32; 2]) -> f64 {
        let [east, north] = self.on_ground(offset);
        north.atan2(east)
    }

    /// The metres of a column or of a row, whichever is less.
    pub fn spacing(&self) -> f64 {
        self.distance([1, 0]).min(self.distance([0, 1]))
    }

    /// The most columns, and the most rows, that one metre spans.
    pub fn per_metre(&self) -> [f64; 2] {
        let [east, north] = [[1.0, 0.0], [0.0, 1.0]].map(|way| self.on_grid(way));
        [0, 1].map(|axis| east[axis].hypot(north[axis]))
    }
}
