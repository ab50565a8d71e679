//! Graphs as other programs write them, from the file to the routes.

use pareto_hull::files::{Export, Reader};
use pareto_hull::router::{Request, Router, Setup};

use crate::samples::{self, Folder};
use crate::support::assert_says;

/// The costs, the nodes and the edges of the shortest route, and the warnings. Or the error.
fn shortest_with(setup: Setup, name: &str, contents: impl AsRef<[u8]>, from: &str, to: &str) -> String {
    let folder = Folder::new();
    let routes = Router::open(&[folder.put(name, contents)], &setup).and_then(|router| {
        let track = router.plan(&Request::new(from, to).hull(0.0, 0.0))?.tracks().next().unwrap();
        let (nodes, edges) = (track.names().join("-"), track.edges().join("+"));
        Ok(format!("{} at {:.2} by {nodes} on {edges}. {:?}", track.length(), track.risk(), router.warnings()))
    });
    routes.unwrap_or_else(|error| error.to_string())
}

fn shortest(name: &str, contents: impl AsRef<[u8]>, from: &str, to: &str) -> String {
    shortest_with(Setup::new(), name, contents, from, to)
}

#[test]
fn code_pages_and_gzip_are_read() {
    let text = b"from,to,length,risk\nZ\xfcrich,Caf\xe9,3,1\n";
    assert_says(shortest("a.csv.gz", samples::gzip(text), "Zürich", "Café"), &["3 at 1.00", "windows-1252"]);
    let polish = Setup::new().reader(Reader::new().encoding("windows-1250"));
    assert_says(
        shortest_with(polish, "a.csv", b"from,to,length,risk\n\xa3\xf3d\x9f,b,3,1\n", "Łódź", "b"),
        &["3 at 1.00", "[]"],
    );
}

#[test]
fn marks_for_thousands_are_told_from_decimal_marks() {
    for table in [
        "from;to;length;risk\na;b;1.200;0,5\n",
        "from,to,length,risk\na,b,\"1,200\",0.5\n",
        "from\tto\tlength\trisk\na\tb\t1 200,0\t0,5\n",
        "from;to;length;risk\na;b;1'200;0.5\n",
    ] {
        assert_says(shortest("a.csv", table, "a", "b"), &["1200 at 0.50"]);
    }
    assert_says(shortest("a.csv", "from,to,length,risk\na,b,1,200,5\nb,c,1,1\n", "a", "b"), &["line 2", "5 fields"]);
}

#[test]
fn columns_are_found_in_any_order_and_spelling() {
    for table in [
        "Risk,Length (m),To Node,From Node\n0.5,7,b,a\n",
        ",source,target,key,risk_score,length_m\n0,a,b,0,0.5,7\n",
        "from,to,\"length\n(m)\",risk\na,b,7,0.5\n",
        "\"from\" \"to\" \"length\" \"risk\"\n\"1\" \"a\" \"b\" 7 0.5\n\"2\" \"b\" \"New York\" 1 1\n",
        "from,to,survival,length\na,b,0.6065,7\n",
    ] {
        assert_says(shortest("a.csv", table, "a", "b"), &["7 at 0.50"]);
    }
    let named = Setup::new().costs("length", "survival");
    assert_says(
        shortest_with(named, "a.csv", "from,to,length,survival\na,b,7,0.6065\n", "a", "b"),
        &["7 at 0.50", "chance"],
    );
}

#[test]
fn an_open_quote_does_not_swallow_rows() {
    let table = "from,to,length,risk,name\na,c,9,9,Ring\na,b,1,1,\"Main St\nb,c,1,1,Oak\n";
    assert_says(shortest("a.csv", table, "a", "c"), &["line 3", "not closed"]);
    assert_says(shortest("a.csv", table.replace("St\n", "\nSt\"\n"), "a", "c"), &["2 at 2.00"]);
}

#[test]
fn pandas_networkx_and_igraph_keep_their_nodes() {
    assert_says(shortest("a.csv", "u,v,length,risk\n1,2.0,1,1\n2,3.0,2,2\n", "1", "3"), &["3 at 3.00 by 1-2-3.0"]);
    assert_says(shortest("a.txt", "1 2 1 1\n2 3 2 2\n", "1", "3"), &["3 at 3.00", "no header"]);
    assert_says(shortest("a.edgelist", samples::NETWORKX, "a", "(0, 1)"), &["3.5 at 0.50 by a-b-(0, 1) on 1+x, y"]);
    let igraph = r#"<graphml><key id="n" for="node" attr.name="name"/><key id="length" for="edge"/><key id="risk" for="edge"/><graph>
        <node id="n0"><data key="n">old mill</data></node><node id="n1"><data key="n">inn</data></node>
        <edge source="n0" target="n1"><data key="length">2</data><data key="risk">1</data></edge></graph></graphml>"#;
    assert_says(shortest("a.graphml", igraph, "inn", "n0"), &["by inn-old mill on 1"]);
}

#[test]
fn a_reverse_cost_leads_back_unless_it_is_negative() {
    assert_says(shortest("a.csv", samples::PGROUTING, "1", "3"), &["1210 at 1.00 by 1-2-3 on 7+8"]);
    assert_says(shortest("a.csv", samples::PGROUTING, "3", "2"), &["5 at 1.00 by 3-2 on 8"]);
    assert_says(shortest("a.csv", samples::PGROUTING, "2", "1"), &["no route"]);
    // The signs of the costs also close the road when another column is the length.
    let one_way = "source,target,length,risk,cost,reverse_cost\n1,2,4,0,-1,9\n";
    assert_says(
        shortest("a.csv", one_way, "2", "1") + &shortest("a.csv", one_way, "1", "2"),
        &["4 at 0.00", "no route"],
    );
}

#[test]
fn a_graph_with_coordinates_takes_places_and_gives_shapes() {
    let folder = Folder::new();
    let router = Router::open(&[folder.put("a.csv", samples::PGROUTING)], &Setup::new()).unwrap();
    let tracks: Vec<_> = router.plan(&Request::new((5.01, 4.0), (3.0, 3.9))).unwrap().tracks().collect();
    assert_says(Export::new(&tracks, router.crs()).geojson(), &["[[5.0,4.0,0.0],[3.5", r#""edges":["8"]"#]);
    assert_says(router.plan(&Request::new((2.0, 5.0), "2")).unwrap_err(), &["the start", "outside"]);
    assert_says(router.plan(&Request::new((4.0, 1.0), "2")).unwrap_err(), &["longitude before the latitude", "1,4"]);
}

#[test]
fn queries_may_have_a_header_and_names_with_spaces() {
    let folder = Folder::new();
    let queries = Reader::new().queries(folder.put("q.csv", "From,To\n# none\nDepot,São Paulo\n\n1,2,3,4\n")).unwrap();
    assert_eq!(queries, [(3, "Depot".into(), "São Paulo".into()), (5, "1,2".into(), "3,4".into())]);
}
