//! `index`, and `plan --index`.

use std::fs::{read, read_to_string};

use crate::command::{json_of, run};
use crate::samples::Folder;
use crate::support::{assert_says, rough_grid};

/// Three streets, one of whose nodes has a name that JSON must escape.
fn town() -> Folder {
    let folder = Folder::new();
    folder.put(
        "town.csv",
        "from,to,length,stress,noise\na,\"b\"\"\",100,9,1\na,\"b\"\"\",300,1,2\n\"b\"\"\",c,100,0,3\n",
    );
    run(&folder, "index town.csv --costs length,stress --out town.index", 0);
    folder
}

#[test]
fn a_plan_with_an_index_is_the_plan_without() {
    let (folder, plan) = (town(), "plan town.csv --costs length,stress --from a --to c");
    let answer = json_of(&folder, &format!("{plan} --index town.index"));
    assert_eq!(answer, json_of(&folder, plan));
    assert_eq!(
        [&answer["routes"][1]["path"], &answer["routes"][1]["rows"]],
        [&serde_json::json!(["a", "b\"", "c"]), &[2, 3].into()]
    );
}

#[test]
fn an_index_that_does_not_fit_is_refused_and_none_is_overwritten() {
    let folder = town();
    let bytes = read(folder.path("town.index")).unwrap();
    folder.put("cut.index", &bytes[..bytes.len() - 1]);
    folder.put("level.asc", crate::samples::ASCII_GRID);
    for (line, says) in [
        (
            "plan town.csv --costs length,noise --from a --to c --index town.index",
            &["town.index", "the second cost"][..],
        ),
        ("plan town.csv --costs length,stress --undirected --from a --to c --index town.index", &["another graph"]),
        ("plan town.csv --costs length,stress --from a --to c --index cut.index", &["cut.index", "truncated"]),
        ("plan town.csv --costs length,stress --from a --to c --index town.csv", &["does not start as an index"]),
        ("plan town.csv --costs length,stress --from a --to c --index town.index --csv town.index", &["same file"]),
        ("index town.csv --costs length,stress --out town.csv", &["same file"]),
        ("index level.asc --out town.index", &["for a graph file"]),
    ] {
        assert_says(run(&folder, line, 2).1, says);
    }
    assert_says(
        run(&folder, "index town.csv --costs length,noise --out town.index --timeout 1e-9", 1).1,
        &["no index is written"],
    );
    assert!(
        read(folder.path("town.index")).unwrap() == bytes
            && read_to_string(folder.path("town.csv")).unwrap().starts_with("from")
    );
}

#[test]
fn on_a_grid_it_says_that_it_does_not_pay_and_plans_go_on() {
    let (folder, rows) =
        (Folder::new(), rough_grid(90, 1).into_iter().map(|(a, b, c1, c2)| format!("{a},{b},{c1},{c2}\n")));
    folder.put("grid.csv", format!("from,to,length,risk\n{}", rows.collect::<String>()));
    assert_says(run(&folder, "index grid.csv --out grid.index", 0).1, &["does not pay", "as a grid does"]);
    let (out, notes) = run(&folder, "plan grid.csv --from 0 --to 500 --index grid.index", 0);
    assert_says(notes, &["the index is empty"]);
    assert_eq!(out, run(&folder, "plan grid.csv --from 0 --to 500", 0).0);
}

#[test]
fn long_numbers_are_printed_as_they_are() {
    let folder = Folder::new();
    for name in ["a.gr", "b.gr"] {
        folder.put(name, "p sp 1000000 4\na 1 10 9007199254740993\na 10 10000 0\na 10000 90807 0\na 90807 1000000 0\n");
    }
    let route = &json_of(&folder, "plan a.gr b.gr --from 1 --to 1000000")["routes"][0];
    assert_eq!(route["path"], serde_json::json!([1, 10, 10_000, 90_807, 1_000_000]));
    assert_says(run(&folder, "reach a.gr b.gr --from 1 --json", 0).0, &["\"90807\":9007199254740993"]);
}
