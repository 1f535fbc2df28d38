//! Advice on a plan is true: its gaps are out of reach, and its pairs do save a batch.

use std::f64::consts::PI;

use fastrand::Rng;
use rollcall_coordinator::facility::{Facility, Reader};
use rollcall_coordinator::plan::{Advice, Plan};

fn advise(facility: &Facility) -> Advice {
    Advice::new(facility, &Plan::new(facility))
}

/// Readers without positions that interfere as `edges` say.
fn surveyed(nodes: usize, edges: &[(usize, usize)]) -> Facility {
    let mut readers: Vec<Reader> = (0..nodes).map(|n| Reader::at(&format!("n{n}"), 0.0, 0.0, 6.0, 9.0)).collect();
    for reader in &mut readers {
        reader.position = None;
    }
    for &(a, b) in edges {
        readers[a].interferes_with.push(format!("n{b}").as_str().into());
    }
    Facility::new("test", readers).unwrap()
}

#[test]
fn the_pairs_are_those_without_which_the_plan_is_shorter() {
    let mut rng = Rng::with_seed(1);
    let mut with_pairs = 0;
    let mut proven_without = 0;
    for _ in 0..150 {
        let nodes = rng.usize(2..9);
        let all = (0..nodes).flat_map(|a| (a + 1..nodes).map(move |b| (a, b)));
        let edges: Vec<_> = all.filter(|_| rng.bool()).collect();
        let batches = |edges: &[(usize, usize)]| Plan::new(&surveyed(nodes, edges)).batches().len();
        let saves = |pair: &(usize, usize)| {
            let rest: Vec<_> = edges.iter().copied().filter(|edge| edge != pair).collect();
            batches(&rest) < batches(&edges)
        };
        let found = advise(&surveyed(nodes, &edges)).separations;
        assert_eq!(found.pairs, edges.iter().copied().filter(saves).collect::<Vec<_>>(), "{edges:?}");
        with_pairs += usize::from(!found.pairs.is_empty());
        proven_without += usize::from(found.pairs.is_empty() && found.is_complete);
    }
    assert!(with_pairs > 20 && proven_without > 20, "{with_pairs} {proven_without}");
}

#[test]
fn no_pair_is_said_to_be_ruled_out_unless_it_is() {
    let grid = advise(&Facility::grid(8, 8).unwrap()).separations;
    assert!(grid.pairs.is_empty() && grid.is_complete);

    // An odd ring needs three batches, though no three readers all interfere.
    let ring = |first: usize, length: usize| (0..length).map(move |n| (first + n, first + (n + 1) % length));
    let two = advise(&surveyed(10, &ring(0, 5).chain(ring(5, 5)).collect::<Vec<_>>())).separations;
    assert!(two.pairs.is_empty() && !two.is_complete);
    let long = advise(&surveyed(31, &ring(0, 31).collect::<Vec<_>>())).separations;
    assert_eq!((long.pairs.len(), long.is_complete), (20, false));
}

#[test]
fn each_floor_has_its_own_gaps() {
    let mut text = "[[floor]]\nid = 'drawn'\nimage = 'a.png'\nwidth = 56\n[[floor]]\nid = 'bare'\n".to_owned();
    text += "[[reader]]\nid = 'corner'\nfloor = 'drawn'\nx = 0\ny = 0\nread_range = 10\n";
    text += "[[reader]]\nid = 'off'\nfloor = 'drawn'\nx = 30\ny = 20\nenabled = false\n";
    text += "[[reader]]\nid = 'surveyed'\n";
    text += "[[reader]]\nid = 'square'\nfloor = 'bare'\nread_range = 5.1\n";
    for (port, (x, y)) in (1..).zip([(-10, 0), (0, 0), (-10, 10), (0, 10)]) {
        text += &format!("[[reader.antenna]]\nport = {port}\nx = {x}\ny = {y}\n");
    }
    let parse = |text: &str| {
        let drawing = include_bytes!("../../../examples/warehouse/ground.png");
        advise(&Facility::parse_with("f.toml", text, |_| Ok(drawing.to_vec())).unwrap())
    };
    let advice = parse(&text);
    let [drawn, bare] = &advice.coverage[..] else { panic!("expected two floors") };
    let is_near = |found: f64, wanted: f64| (found - wanted).abs() < 0.5;
    assert!(is_near(drawn.area, 56.0 * 33.0) && is_near(drawn.area - drawn.uncovered_area, PI * 25.0), "{drawn:?}");
    assert!(is_near(drawn.gaps[0].worst[0], 56.0) && is_near(drawn.gaps[0].worst[1], 33.0));
    assert!(is_near(bare.area, 100.0) && is_near(bare.uncovered_area, 18.8), "{bare:?}");
    assert!(is_near(bare.gaps[0].worst[0], -5.0) && is_near(bare.gaps[0].worst[1], 5.0));
    assert_eq!((drawn.gap_count, bare.gap_count, advice.unplaced_readers), (1, 1, 1));
    assert_eq!(parse(&text.replace("5.1", "7.2")).coverage[1].gap_count, 0);
}

#[test]
fn a_vast_or_flat_site_gets_advice_too() {
    let site = |x: f64, y: f64, range: f64| {
        let readers = vec![Reader::at("a", -x, -y, range, range), Reader::at("b", x, y, range, range)];
        advise(&Facility::new("test", readers).unwrap()).coverage
    };
    assert_eq!(site(1e9, 1e9, 6.0)[0].gap_count, 1);
    assert_eq!(site(10.0, 10.0, 1e300)[0].gap_count, 0);
    assert!(site(10.0, 0.0, 6.0).is_empty() && site(f64::MAX, f64::MAX, 6.0).is_empty());
}
