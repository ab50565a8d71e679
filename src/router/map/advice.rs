//! What a person should know of a map, or of an answer on it.

use super::Map;
use crate::files::{Crs, turn_of};
use crate::router::ends::Ends;
use crate::router::{Request, RouterError};
use crate::terrain::{Grid, HeightMap, Makeup};
use crate::{Limits, RiskEstimator};

/// A learned estimator is warned of on cells over so many times as large as those that it has learnt from.
const COARSEST: f64 = 5.0;

/// The search that tells why there is no route scores at most so many bytes of ground.
const MEMORY_FOR_A_CAUSE: usize = 256 << 20;

/// A warning, if an estimator has learnt from cells far finer than a map's.
pub(in crate::router) fn too_coarse(map: &HeightMap, estimator: &dyn RiskEstimator) -> Option<String> {
    let learnt =
        estimator.makeup().find(&mut |part| if let Makeup::Learned(cell) = part { Some(cell) } else { None })?;
    let cell = map.grid().cell_size()[0].max(map.grid().cell_size()[1]);
    (cell > COARSEST * learnt * 1.001).then(|| {
        format!(
            "the estimator has learnt from cells of about {learnt:.3} m, and this map's are {cell:.3} m. It cannot see the \
             steps and stones that it judges by, so its survivals mean little; the geometric estimator suits coarse cells"
        )
    })
}

/// A warning, if the heights of a map may be a classifier's output.
pub(in crate::router) fn looks_like_probabilities(map: &HeightMap) -> Option<String> {
    let known = || map.heights().iter().filter(|height| !height.is_nan());
    (known().all(|height| (0.0..=1.0).contains(height)) && known().any(|&height| height >= 0.8)).then(|| {
        "all heights lie from 0 to 1 m, as probabilities do; if they are probabilities, give the file as --probability-raster"
            .into()
    })
}

/// A warning, if a map goes all round the globe.
pub(in crate::router) fn has_a_seam(grid: &Grid) -> Option<String> {
    let (bounds, turn) = (grid.bounds(), turn_of(grid.units())?);
    (bounds.size()[0] > 0.999 * turn).then(|| {
        format!(
            "the map goes round the globe, but routes do not wrap across its seam at longitude {}; `gdalwarp -te {} {} {} {} MAP \
             centred.tif` moves the seam to the other side",
            bounds.max.x,
            bounds.centre().x,
            bounds.min.y,
            bounds.centre().x + turn,
            bounds.max.y
        )
    })
}

impl Map {
    /// Adds to the error that there is no route that the vehicle lacks room to turn, if a point that turns freely has one,
    /// and any limit on the grade.
    pub(super) fn with_cause(
        &self,
        mut error: RouterError,
        request: &Request,
        crs: &Crs,
        limits: &Limits,
    ) -> RouterError {
        let steering = self.planners().graph().graph.steering();
        if let RouterError::NoRoute { cause, .. } = &mut error
            && steering.has_heading()
            && self.has_a_way(request, crs, limits) == Some(true)
        {
            let help = match steering.prices_of_backing() {
                None if steering.radius().is_some() => "a smaller radius, reversing or other headings at the ends",
                None => "a smaller body or other headings at the ends",
                Some(_) => "a smaller radius or other headings at the ends",
            };
            *cause = format!("; there is a way, but not enough room to turn on it: {help} may help");
        }
        let limit =
            self.planners().graph().graph.lattice().weighing().pricing().and_then(|pricing| pricing.max_percent());
        if let (RouterError::NoRoute { cause, .. }, Some(percent)) = (&mut error, limit) {
            *cause += &format!("; the limit of {percent} % on the grade may be the cause");
        }
        error
    }

    fn has_a_way(&self, request: &Request, crs: &Crs, limits: &Limits) -> Option<bool> {
        let planners = self.planners();
        let ground = planners.graph();
        let point = self.on(ground.graph.with_eight_neighbours(&*ground.estimator).ok()?);
        let (ends, _): (Ends<_>, _) = point.locate(request, crs).ok()?;
        let limits = Limits { memory: limits.memory.or(Some(MEMORY_FOR_A_CAUSE)), ..limits.clone() };
        let routes = point.planners().lend(&ground.counted_in(&limits), 1, |planner| ends.trip(planner).best(0.0));
        Some(!routes.ok()?.is_empty())
    }
}
