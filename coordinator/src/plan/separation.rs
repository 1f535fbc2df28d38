//! Finds the pairs of readers that cost a batch, by planning again as if one pair did not interfere.

use super::graph::Graph;
use super::{Plan, clique, colorwave};

/// No new pair is tried after this many steps.
const MAX_STEPS: usize = 200_000_000;
/// The steps that one pair may spend on dropping colors.
const STEPS_FOR_A_PAIR: usize = 20_000_000;
/// Copying a graph and coloring it in order take about this many walks over it.
const WALKS_FOR_A_PAIR: usize = 8;
const MOST_PAIRS: usize = 20;

/// Pairs of readers, any one of which saves a batch if it no longer interferes.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Separations {
    /// Indices in the facility, lower first, in ascending order.
    pub pairs: Vec<(usize, usize)>,
    /// Whether every other pair is proven to save none.
    pub is_complete: bool,
}

impl Separations {
    /// What was found, as a sentence that the pairs follow.
    pub fn in_words(&self) -> &'static str {
        match (self.pairs.is_empty(), self.is_complete) {
            (true, true) => "No single pair of readers would save a batch if it were separated.",
            (true, false) => {
                "No single pair of readers was found whose separation saves a batch, though not all were ruled out."
            }
            (false, true) => "Separating any one of these pairs of readers would save a batch:",
            (false, false) => "Separating any one of these pairs of readers would save a batch, and others may too:",
        }
    }
}

enum Trial {
    Saves,
    /// These nodes still need a batch each, as many as there are now.
    Blocked(Vec<usize>),
    Undecided,
}

pub(super) fn find(plan: &Plan) -> Separations {
    let graph = &plan.graph;
    let batches = plan.batches.len();
    // A pair that saves a batch is in every clique that has a reader for each batch.
    let is_tight = plan.clique.len() == batches;
    let may_matter = |node| !is_tight || plan.clique.binary_search(&graph.reader(node)).is_ok();
    let mut is_suspect: Vec<bool> = (0..graph.node_count()).map(may_matter).collect();

    let mut found = Separations { pairs: Vec::new(), is_complete: true };
    let mut steps = 0;
    let edges = (0..graph.node_count()).flat_map(|a| graph.neighbours(a).map(move |b| (a, b)));
    for (a, b) in edges.filter(|(a, b)| a < b) {
        if !(is_suspect[a] && is_suspect[b]) {
            continue;
        }
        if steps > MAX_STEPS || found.pairs.len() == MOST_PAIRS {
            found.is_complete = false;
            break;
        }
        match try_with_fewer(&graph.without(a, b), batches, &mut steps) {
            Trial::Saves => {
                let readers = [graph.reader(a), graph.reader(b)];
                found.pairs.push((readers[0].min(readers[1]), readers[0].max(readers[1])));
            }
            Trial::Blocked(mut clique) => {
                clique.sort_unstable();
                for (node, is_suspect) in is_suspect.iter_mut().enumerate() {
                    *is_suspect &= clique.binary_search(&node).is_ok();
                }
            }
            Trial::Undecided => found.is_complete = false,
        }
    }
    found.pairs.sort_unstable();
    found
}

/// Takes the steps of [`Plan::new`], only fewer of them, so that a saving found here is one that a plan finds too.
fn try_with_fewer(graph: &Graph, batches: usize, steps: &mut usize) -> Trial {
    *steps += WALKS_FOR_A_PAIR * (graph.arc_count() + graph.node_count());
    let first = colorwave::in_order(graph);
    if first.count < batches {
        return Trial::Saves;
    }
    let clique = clique::find(graph, batches, steps);
    if clique.len() >= batches {
        return Trial::Blocked(clique);
    }
    let coloring = colorwave::improve(graph, first, batches - 1, STEPS_FOR_A_PAIR, steps);
    if coloring.count < batches { Trial::Saves } else { Trial::Undecided }
}
