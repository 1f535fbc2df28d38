//! Seeded sites that change at random, marked against what is really on their floors. `.ci/mutants` shows that this
//! fails without the rules on verdicts.

use std::collections::{BTreeSet, HashMap};

use fastrand::Rng;
use rollcall_common::{Epc, Promise};
use rollcall_coordinator::facility::Point;
use rollcall_coordinator::inventory::Mode;
use rollcall_coordinator::report::{Filter, Verdict};

use super::yard::{Post, Told, Yard, epc};

const SITES: u64 = 300;
const STEPS: usize = 50;
const TAGS: usize = 48;
const HOUR_MS: i64 = 3_600_000;

/// What the store should know.
#[derive(Clone, Default)]
struct Known {
    listed: BTreeSet<usize>,
    last_heard_at: HashMap<Epc, Point>,
}

struct Model {
    seed: u64,
    rng: Rng,
    yard: Yard,
    known: Known,
    backup: Option<Known>,
    has_plain_tags: bool,
}

impl Model {
    /// Readers in a row, some near enough to share tags. A quarter of the sites have a commodity reader among them.
    fn new(seed: u64) -> Self {
        let mut rng = Rng::with_seed(seed);
        let has_plain_tags = seed.is_multiple_of(4);
        let mut x = 0.0;
        let mut posts = Vec::new();
        for number in 0..rng.usize(2..=4) {
            x += rng.choice([8.0, 40.0]).unwrap();
            let mut post = Post::at(&format!("r{number}"), x).with_reference(epc(900 + number));
            post.installed = number == 0 || rng.u8(..4) > 0;
            let is_commodity = has_plain_tags && (number == 0 || rng.u8(..4) == 0);
            posts.push(if is_commodity { post.with_llrp(|_, _| ()) } else { post });
        }
        let mut yard = Yard::new(posts, seed);
        // No tag is weak, and none is so much further from one reader than from another as to answer more rarely.
        yard.options.promise = Promise::new(0.4, 1_000_000).unwrap();
        Self { seed, rng, yard, known: Known::default(), backup: None, has_plain_tags }
    }

    fn some_tags(&mut self) -> BTreeSet<usize> {
        let most = self.rng.choice([2, 6, TAGS]).unwrap();
        (0..self.rng.usize(1..=most)).map(|_| self.rng.usize(..TAGS)).collect()
    }

    fn scatter(&mut self, tags: BTreeSet<usize>) {
        for tag in tags {
            let near = self.rng.choice(&self.yard.posts).unwrap().reader.position.unwrap();
            self.yard.place([tag], near.x + self.rng.f64() * 7.0 - 3.5, 3.0 + self.rng.f64());
            self.yard.floor.get_mut(&epc(tag)).unwrap().plain = self.has_plain_tags && tag % 3 == 0;
        }
    }

    async fn change_the_list(&mut self, mode: Mode, tags: BTreeSet<usize>) {
        self.known.listed = match mode {
            Mode::Add => &self.known.listed | &tags,
            Mode::Remove => &self.known.listed - &tags,
            _ => tags.clone(),
        };
        self.yard.import(mode, tags).await;
    }

    fn change_a_reader(&mut self) {
        let index = self.rng.usize(..self.yard.posts.len());
        let before = self.yard.posts[index].clone();
        let post = &mut self.yard.posts[index];
        match self.rng.u8(..6) {
            0 | 1 => post.installed ^= true,
            2 => post.reader.enabled ^= true,
            3 => post.up ^= true,
            4 => post.dead ^= 1,
            _ => mend(post),
        }
        if !self.yard.posts.iter().any(|post| post.installed && post.reader.enabled) {
            self.yard.posts[index] = before;
        }
    }

    async fn step(&mut self) {
        let tags = self.some_tags();
        match self.rng.u8(..20) {
            0 | 1 => self.scatter(tags),
            2 => self.yard.take_away(tags),
            3 | 4 => {
                let mode = self.rng.choice([Mode::Add, Mode::Add, Mode::Remove, Mode::Replace]).unwrap();
                self.change_the_list(mode, tags).await;
            }
            5..=9 => self.change_a_reader(),
            10 => self.back_up_or_restore().await,
            11 => self.yard.options.clock.step(self.rng.choice([-48, -1, 1, 48, 87_600]).unwrap() * HOUR_MS),
            _ => drop(self.audit().await),
        }
    }

    async fn back_up_or_restore(&mut self) {
        match self.backup.take() {
            Some(known) => {
                self.yard.restore().await;
                self.known = known;
            }
            None => {
                self.yard.back_up().await;
                self.backup = Some(self.known.clone());
            }
        }
    }

    async fn audit(&mut self) -> Told {
        let told = self.yard.audit().await;
        let seed = self.seed;
        for tag in told.report.tags(&Filter::new(&Verdict::ALL)) {
            let lies_at = self.yard.floor.get(tag.epc).map(|placed| placed.at);
            let is_unmoved = lies_at.is_some() && lies_at == self.known.last_heard_at.get(tag.epc).copied();
            match (tag.verdict, lies_at) {
                (Verdict::Missing, _) => assert!(!is_unmoved, "seed {seed}: an unmoved tag was called missing"),
                (Verdict::Unverified, _) => assert!(tag.doubt.is_some(), "seed {seed}: a doubt was not named"),
                (_, Some(at)) => drop(self.known.last_heard_at.insert(tag.epc.clone(), at)),
                (_, None) => panic!("seed {seed}: a gone tag was heard"),
            }
        }
        told
    }

    async fn ends_exact(&mut self) {
        for post in &mut self.yard.posts {
            mend(post);
        }
        let told = self.audit().await;
        let on_floor: BTreeSet<_> = (0..TAGS).filter(|&tag| self.yard.floor.contains_key(&epc(tag))).collect();
        let listed = &self.known.listed;
        let expected = [listed & &on_floor, listed - &on_floor, BTreeSet::new(), &on_floor - listed];
        assert_eq!(told.counts(), expected.map(|tags| tags.len() as u64), "seed {}", self.seed);
        assert_eq!(told.report.summary.doubts, [], "seed {}", self.seed);
    }
}

fn mend(post: &mut Post) {
    post.installed = true;
    post.reader.enabled = true;
    post.up = true;
    post.dead = 0;
}

#[tokio::main(flavor = "current_thread", start_paused = true)]
async fn play(seed: u64) {
    let mut model = Model::new(seed);
    model.scatter((0..TAGS).collect());
    model.change_the_list(Mode::Replace, (0..TAGS - 4).collect()).await;
    for _ in 0..STEPS {
        model.step().await;
    }
    model.ends_exact().await;
}

#[test]
fn no_change_to_a_site_gives_a_wrong_verdict() {
    for seed in 0..SITES {
        play(seed);
    }
}
