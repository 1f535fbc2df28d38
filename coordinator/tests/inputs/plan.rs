//! Plans are proper colorings with few colors, and their cliques are real.

use std::collections::BTreeSet;
use std::path::PathBuf;

use fastrand::Rng;
use rollcall_coordinator::facility::{Facility, MAX_READERS, Point, Reader};
use rollcall_coordinator::plan::Plan;

/// Plans `readers`, and checks what must hold of any plan.
fn plan(readers: &[Reader]) -> Plan {
    let plan = Plan::new(&Facility::new("test", readers.to_vec()).unwrap());
    let mut batch_of = vec![None; readers.len()];
    for (number, batch) in plan.batches().iter().enumerate() {
        assert!(!batch.is_empty() && batch.is_sorted());
        batch.iter().for_each(|&reader| assert_eq!(batch_of[reader].replace(number), None));
    }
    assert!(readers.iter().zip(&batch_of).all(|(reader, batch)| reader.enabled == batch.is_some()));
    assert!(plan.edges().iter().all(|&(a, b)| batch_of[a] != batch_of[b]));
    for (rank, &a) in plan.clique().iter().enumerate() {
        assert!(plan.clique()[rank + 1..].iter().all(|&b| plan.edges().binary_search(&(a, b)).is_ok()));
    }
    plan
}

/// Readers without positions that interfere as `edges` say. They are numbered and ordered by lot.
fn surveyed(nodes: usize, edges: &[(usize, usize)], rng: &mut Rng) -> Vec<Reader> {
    let mut readers: Vec<Reader> = (0..nodes).map(|n| Reader::at(&format!("n{n}"), 0.0, 0.0, 6.0, 9.0)).collect();
    readers.iter_mut().for_each(|reader| reader.position = None);
    rng.shuffle(&mut readers);
    for &(a, b) in edges {
        let other = readers[b].id.clone();
        readers[a].interferes_with.push(other);
    }
    rng.shuffle(&mut readers);
    readers
}

fn scattered(count: usize, width: f64, depth: f64, rng: &mut Rng) -> Vec<Reader> {
    let reader = |n| {
        let read = 1.0 + 8.0 * rng.f64();
        Reader::at(&format!("r{n}"), width * rng.f64(), depth * rng.f64(), read, read * (1.0 + rng.f64()))
    };
    (0..count).map(reader).collect()
}

#[test]
fn any_grid_takes_four_colors_in_any_order() {
    let mut rng = Rng::with_seed(1);
    let small = (2..=12).flat_map(|cols| (2..=12).map(move |rows| (cols, rows)));
    for (cols, rows) in small.chain([(2, 64), (64, 3), (17, 41), (63, 63), (64, 64), (128, 128)]) {
        let mut readers = Facility::grid(cols, rows).unwrap().readers().to_vec();
        for _ in 0..3 {
            let plan = plan(&readers);
            assert_eq!((plan.batches().len(), plan.clique().len()), (4, 4), "{cols}x{rows}");
            assert_eq!(plan.edges().len() as u32, 4 * cols * rows + 2 - 3 * (cols + rows));
            rng.shuffle(&mut readers);
        }
    }
}

#[test]
fn a_surveyed_grid_takes_four_colors_without_positions_to_go_by() {
    let mut rng = Rng::with_seed(2);
    for (cols, rows) in [(2, 2), (3, 7), (10, 10), (21, 13), (2, 64), (32, 32), (64, 64)] {
        let grid = Plan::new(&Facility::grid(cols, rows).unwrap());
        for _ in 0..3 {
            let readers = surveyed((cols * rows) as usize, grid.edges(), &mut rng);
            assert_eq!(plan(&readers).batches().len(), 4, "{cols}x{rows}");
        }
    }
}

#[test]
fn the_sweep_finds_the_edges_that_comparing_all_pairs_does() {
    for seed in 0..30 {
        let mut rng = Rng::with_seed(seed);
        let (width, depth) = if seed % 2 == 0 { (150.0, 40.0) } else { (40.0, 150.0) };
        let mut readers = scattered(40, width, depth, &mut rng);
        for (n, reader) in readers.iter_mut().enumerate() {
            reader.enabled = rng.u8(..10) > 0;
            reader.position = reader.position.filter(|_| rng.u8(..10) > 0);
            reader.position.iter_mut().for_each(|at| at.z = 8.0 * rng.f64());
            reader.interferes_with.push(format!("r{}", (n + rng.usize(1..40)) % 40).as_str().into());
        }
        let disturbs = |a: &Reader, b: &Reader| {
            let near = |(p, q)| Point::distance(p, q) < a.interference_range + b.read_range;
            a.enabled
                && b.enabled
                && (a.interferes_with.contains(&b.id) || a.position.zip(b.position).is_some_and(near))
        };
        let pairs = (0..40).flat_map(|a| (a + 1..40).map(move |b| (a, b)));
        let expected: Vec<_> =
            pairs.filter(|&(a, b)| disturbs(&readers[a], &readers[b]) || disturbs(&readers[b], &readers[a])).collect();
        assert_eq!(plan(&readers).edges(), expected, "seed {seed}");
    }
}

#[test]
fn at_the_boundary_only_readers_that_could_share_a_tag_interfere() {
    let edges = |apart, interference| {
        let pair = [Reader::at("a", 0.0, 0.0, 6.0, interference), Reader::at("b", apart, 0.0, 6.0, interference)];
        plan(&pair).edges().len()
    };
    assert_eq!([edges(14.99, 9.0), edges(15.0, 9.0), edges(12.0, 6.0), edges(12.01, 6.0)], [1, 0, 1, 0]);
}

#[test]
fn the_order_of_readers_does_not_change_who_shares_a_batch() {
    let mut rng = Rng::with_seed(3);
    let mut readers = scattered(200, 100.0, 100.0, &mut rng);
    let batches = |readers: &[Reader]| -> BTreeSet<BTreeSet<_>> {
        plan(readers).batches().iter().map(|batch| batch.iter().map(|&n| readers[n].id.clone()).collect()).collect()
    };
    let before = batches(&readers);
    rng.shuffle(&mut readers);
    assert_eq!(batches(&readers), before);
}

#[test]
fn the_search_ends_when_the_bound_cannot_be_reached() {
    let ring = plan(&surveyed(5, &[(0, 1), (1, 2), (2, 3), (3, 4), (4, 0)], &mut Rng::with_seed(4)));
    assert_eq!((ring.batches().len(), ring.clique().len()), (3, 2));
}

#[test]
fn readers_on_one_spot_get_a_batch_each_up_to_a_limit() {
    let heap = |count| scattered(count, 0.0, 0.0, &mut Rng::with_seed(5));
    let plan = plan(&heap(600));
    assert_eq!((plan.batches().len(), plan.clique().len()), (600, 600));
    let error = Facility::new("heap", heap(MAX_READERS)).unwrap_err();
    assert_eq!(error.cause(), "more than 10000000 pairs of readers interfere");
}

#[test]
fn a_reader_that_nothing_relates_to_the_others_gets_a_warning() {
    let readers = surveyed(3, &[(0, 1)], &mut Rng::with_seed(6));
    let plan = plan(&readers);
    let alone = (0..3).find(|n| !plan.clique().contains(n)).unwrap();
    assert_eq!(plan.warnings().len(), 1);
    assert!(plan.warnings()[0].starts_with(&format!("reader `{}` has no position", readers[alone].id)));
}

/// Reads `coloring/NAME.col`, a graph in DIMACS form.
fn dimacs(name: &str) -> (usize, Vec<(usize, usize)>) {
    let folder =
        std::env::var_os("ROLLCALL_TEST_DATA").expect("set ROLLCALL_TEST_DATA to the folder that has coloring/");
    let text = std::fs::read_to_string(PathBuf::from(folder).join(format!("coloring/{name}.col"))).unwrap();
    let (mut nodes, mut edges) = (0, Vec::new());
    for line in text.lines() {
        match line.split_whitespace().collect::<Vec<_>>()[..] {
            ["p", _, count, _] => nodes = count.parse().unwrap(),
            ["e", a, b] => edges.push((a.parse::<usize>().unwrap() - 1, b.parse::<usize>().unwrap() - 1)),
            _ => {}
        }
    }
    (nodes, edges)
}

#[test]
#[ignore = "needs the DIMACS graphs in $ROLLCALL_TEST_DATA/coloring"]
fn outside_data_sparse_geometric_graphs_get_their_optimum_and_the_rest_a_proper_coloring() {
    let sparse = [("r125.1", 5), ("r250.1", 8), ("r1000.1", 20), ("DSJR500.1", 12), ("miles250", 8), ("miles500", 20)];
    let others = [("r125.5", 36), ("le450_5a", 5), ("le450_15a", 15), ("queen6_6", 7), ("myciel5", 6)];
    for (name, optimum) in sparse.into_iter().chain(others) {
        let (nodes, edges) = dimacs(name);
        let distinct: BTreeSet<_> = edges.iter().map(|&(a, b)| (a.min(b), a.max(b))).collect();
        let must_be_optimal = sparse.contains(&(name, optimum));
        for seed in 0..if must_be_optimal { 20 } else { 2 } {
            let plan = plan(&surveyed(nodes, &edges, &mut Rng::with_seed(seed)));
            let (bound, colors) = (plan.clique().len(), plan.batches().len());
            println!("{name}: {colors} colors, optimum {optimum}, lower bound {bound}");
            assert_eq!(plan.edges().len(), distinct.len());
            assert!(bound <= optimum && optimum <= colors);
            assert!(colors == optimum || !must_be_optimal, "{name}, seed {seed}: {colors} colors");
        }
    }
}
