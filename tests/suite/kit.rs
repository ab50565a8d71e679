//! Each check of the test kit passes sound code and catches faulty code.

use std::cell::Cell;

use pareto_hull::learn::Model;
use pareto_hull::terrain::*;
use pareto_hull::testkit::*;
use pareto_hull::{BoxError, Graph, successors};

use crate::support::{assert_says, graph, rough_grid};

/// A road from 0 to 4 in steps of 2, beside a bypass from 0 to 4 of 9, with one thing wrong.
struct Road(&'static str);

impl Graph<u32, u32> for Road {
    type Node = u32;
    type Edge = ();

    fn outgoing(&self, node: u32) -> impl Iterator<Item = (u32, (), u32, u32)> {
        [(node < 4).then_some((node + 1, (), 2, 0)), (node == 0).then_some((4, (), 9, 0))].into_iter().flatten()
    }

    fn incoming(&self, node: u32) -> Option<impl Iterator<Item = (u32, (), u32, u32)>> {
        let step = node.checked_sub(1).map(|from| (from, (), if (self.0, node) == ("mirror", 3) { 1 } else { 2 }, 0));
        Some([step, (node == 4).then_some((0, (), 9, 0))].into_iter().flatten())
    }

    fn index_bound(&self) -> Option<usize> {
        Some(5)
    }

    fn index_of(&self, node: u32) -> Option<usize> {
        Some(if self.0 == "index" { node / 2 } else { node } as usize)
    }

    fn node_at(&self, index: usize) -> Option<u32> {
        Some(index as u32)
    }

    fn lower_bound(&self, from: u32, to: u32) -> Option<(u32, u32)> {
        Some((to.saturating_sub(from) * if self.0 == "bound" { 5 } else { 2 }, 0))
    }
}

#[test]
fn faulty_graphs_are_caught() {
    check_graph(&Road("nothing"), 0).unwrap();
    assert_says(check_graph(&Road("mirror"), 0).unwrap_err(), &["not mirrored", "graph.incoming(3)"]);
    assert_says(check_graph(&Road("index"), 0).unwrap_err(), &["graph.index_of(1)"]);
    assert_says(check_graph(&Road("bound"), 0).unwrap_err(), &["not consistent", "graph.lower_bound(0, 1)"]);
    assert_says(check_graph(&successors(|x: i32| [(x + 1, 1, 2 - x)]), 0).unwrap_err(), &["from 3 to 4", "negative"]);
    let calls = Cell::new(0);
    assert_says(
        check_graph(&successors(|x: u8| [(x, calls.replace(calls.get() + 1), 0)]), 0).unwrap_err(),
        &["not repeatable"],
    );
}

#[test]
fn a_broken_promise_is_caught() {
    check_promises(&Road("nothing"), 0, 4).unwrap();
    assert_says(check_promises(&Road("bound"), 0, 4).unwrap_err(), &["weighs 9, against 8"]);
}

#[test]
fn a_faulty_cost_function_shrinks_to_a_case_that_can_be_pasted() {
    let costs = |&slope: &i32| (1, f64::from(10 - slope).sqrt());
    assert_says(check_costs(0..100, costs).unwrap_err(), &["NaN", "let case = Case::new(0, 0, vec![(0, 0, 11)]);"]);
    let case = Case::new(0, 0, vec![(0, 0, 11)]);
    assert!(check_graph(&case.graph(costs), 0).is_err());
    assert_says(check_costs(0..200u8, |&cost| (cost, 0)).unwrap_err(), &["overflows"]);
}

#[test]
fn faulty_estimators_are_caught() {
    struct Hasty;
    impl RiskEstimator for Hasty {
        fn probability(&self, patch: &Patch<'_>) -> Result<f64, BoxError> {
            Ok(patch.pose().heading.cos().abs())
        }
        fn probabilities(&self, patches: &[Patch<'_>]) -> Result<Vec<f64>, BoxError> {
            Ok(vec![self.probability(&patches[0])?; patches.len()])
        }
    }
    let (plain, height) = (Claims::new(), |patch: &Patch| patch.height(0.0, 0.0).unwrap_or(0.0));
    let unbounded = check_estimator(&|patch: &Patch| 1.0 - height(patch), plain).unwrap_err();
    assert_says(unbounded, &["from 0 to 1", "let ground = Ground::new(2.0, vec![vec![-0.03125]]);"]);
    assert_says(check_estimator(&Hasty, plain).unwrap_err(), &["a batch gives"]);

    let (by_altitude, by_compass) =
        (|patch: &Patch| 1.0 / (1.0 + height(patch).abs()), |patch: &Patch| patch.pose().heading.cos().abs());
    check_estimator(&by_altitude, plain.turns_with_map()).unwrap();
    assert_says(check_estimator(&by_altitude, plain.ignores_height()).unwrap_err(), &["8 m higher"]);
    check_estimator(&by_compass, plain.ignores_height()).unwrap();
    assert_says(check_estimator(&by_compass, plain.turns_with_map()).unwrap_err(), &["turned by 90°"]);
}

#[test]
fn a_cost_that_is_nan_only_on_an_edge_of_no_length_is_caught() {
    let by_slope = |length: f64, rise: f64| (length, length * (rise / length).abs());
    let length_first = check_costs((0.0..500.0, 1.0..20.0), |&(length, rise)| by_slope(length, rise));
    assert_says(length_first.unwrap_err(), &["NaN", "vec![(0, 1, (0.0, "]);
    // With no rise either, this one is sound.
    let guarded = |&(rise, length): &(f64, f64)| if rise == 0.0 { (length, 0.0) } else { by_slope(length, rise) };
    assert_says(check_costs((0.0..20.0, 0.0..500.0), guarded).unwrap_err(), &["NaN", ", 0.0))]"]);
    check_costs((0.0..20.0, 0.1..500.0), guarded).unwrap();
}

#[test]
fn an_estimator_that_looks_beyond_its_patch_is_caught() {
    struct FarSighted(f64);
    impl RiskEstimator for FarSighted {
        fn probability(&self, patch: &Patch<'_>) -> Result<f64, BoxError> {
            let rise = patch.height(1.5, 0.0).zip(patch.height(0.0, 0.0)).map(|(ahead, here)| ahead - here);
            Ok(if rise.is_some_and(|rise| rise > 1.0) { 0.1 } else { 1.0 })
        }
        fn patch_size(&self) -> f64 {
            self.0
        }
    }
    assert_says(
        check_estimator(&FarSighted(1.2), Claims::new()).unwrap_err(),
        &["beyond its patch of 1.2 m", "patch_size"],
    );
    check_estimator(&FarSighted(3.0), Claims::new()).unwrap();
}

#[test]
fn the_crate_passes_its_own_checks() {
    let claims = Claims::new().ignores_height().turns_with_map();
    check_estimator(&Geometric::new(), claims).unwrap();
    check_estimator(&Model::pioneer_3at().and(Geometric::new().falls_only()), claims).unwrap();
    check_graph(&graph(&rough_grid(9, 0)), 0).unwrap();
    let grids = [
        ([0.3, 0.1, 0.0, 0.2, -0.5, 9.0], Units::METRES),
        ([0.5, 0.0, 0.0, 0.0, -0.5, 2.0], Units::Degrees),
        ([9.0, 0.0, 0.0, 0.0, -9.0, 70.0], Units::Degrees),
    ];
    for (transform, units) in grids {
        let map = HeightMap::from_fn(Grid::with_transform(9, 8, transform, units).unwrap(), |at| {
            Some(at.x.sin()).filter(|&z| z < 0.99).unwrap_or(f64::NAN)
        });
        let graph = TerrainGraph::new(&map, &|patch: &Patch| 0.5 + 0.1 * patch.pose().heading).unwrap();
        check_graph(&graph, graph.node_at(0).unwrap()).unwrap();
    }
}
