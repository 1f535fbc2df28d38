//! Repeat audits, in which tags are called by their seats and the air at each reader is remembered.

use std::sync::Arc;
use std::time::Duration;

use async_trait::async_trait;
use rollcall_agent::{Agent, Radio, RadioError};
use rollcall_coordinator::audit::{Outcome, Series};
use rollcall_coordinator::hub::{Hub, Patience};
use rollcall_coordinator::inventory::Placement;
use rollcall_coordinator::protocol::Protocol::Auto;
use rollcall_proto::v1::{Lease, RadioInfo, Reply, Round, Stamp};
use rollcall_simulator::{Channel, Flaws, MemoryDial, Site, Stock, WorldRadio};
use tokio::task::JoinSet;
use tokio_util::sync::CancellationToken;

use crate::{clean_grid, exact_audit, grid, request};

/// The world's radio, or one built to the first release's docs, which refuses the opcodes that came later.
struct Fitted {
    radio: WorldRadio,
    is_released: bool,
}

#[async_trait]
impl Radio for Fitted {
    async fn describe(&self) -> Result<RadioInfo, RadioError> {
        let info = self.radio.describe().await?;
        Ok(if self.is_released { RadioInfo { firmware: "1.0".into(), ..info } } else { info })
    }

    async fn clock(&self) -> Result<Stamp, RadioError> {
        self.radio.clock().await
    }

    async fn open(&self, lease: Lease, batch: u32) -> Result<(), RadioError> {
        self.radio.open(lease, batch).await
    }

    async fn renew(&self, lease: Lease) -> Result<(), RadioError> {
        self.radio.renew(lease).await
    }

    async fn transmit(&self, round: Round) -> Result<Reply, RadioError> {
        if self.is_released && round.command[0] >> 4 > 10 {
            return Err(RadioError::BadRound("no such opcode".into()));
        }
        self.radio.transmit(round).await
    }

    async fn close(&self, turn: u64) -> Result<(), RadioError> {
        self.radio.close(turn).await
    }
}

struct Floor {
    site: Site,
    hub: Arc<Hub>,
    series: Series,
    seed: u64,
    _agents: JoinSet<()>,
}

impl Floor {
    fn new(site: Site) -> Self {
        Self::with_released_radios(site, |_| false)
    }

    fn with_released_radios(site: Site, is_released: impl Fn(usize) -> bool) -> Self {
        let mut patience = Patience::default();
        patience.earlier_leases = Duration::ZERO;
        patience.lease = Duration::from_secs(60);
        let hub = Arc::new(Hub::new(site.facility.clone(), patience));
        let mut agents = JoinSet::new();
        for (index, id) in site.facility.readers().iter().map(|reader| reader.id.as_str()).enumerate() {
            let radio = Fitted { radio: site.world.radio(id).unwrap(), is_released: is_released(index) };
            let agent = Agent::new(id, Arc::new(radio)).run(MemoryDial::new(hub.clone()), CancellationToken::new());
            agents.spawn(async { agent.await.unwrap() });
        }
        Self { site, hub, series: Series::default(), seed: 0, _agents: agents }
    }

    fn flawed(self, change: impl FnOnce(&mut Flaws)) -> Self {
        let mut flaws = Flaws::default();
        change(&mut flaws);
        self.site.world.set_flaws(flaws);
        self
    }

    /// An audit that must be complete and right, and find every unlisted tag.
    async fn audit(&mut self) -> Outcome {
        self.seed += 1;
        let mut request = request(&self.site, Auto, self.seed);
        request.trace = true;
        let outcome = self.series.run(&self.hub, request).await;
        let truth = self.site.check(&outcome);
        assert!(outcome.failed.is_empty() && outcome.counts().unverified == 0, "{:?}", outcome.failed);
        assert_eq!(
            (truth.wrong(), truth.invented, truth.unlisted_found),
            (0, 0, truth.unlisted),
            "audit {}",
            self.seed
        );
        outcome
    }

    async fn seconds(&mut self) -> f64 {
        self.audit().await.air().ms / 1000.0
    }

    fn take_away(&self, share: f64) -> Vec<Placement> {
        let mut tags = self.site.world.placements();
        fastrand::Rng::with_seed(self.seed).shuffle(&mut tags);
        let gone = tags.split_off(tags.len() - (tags.len() as f64 * share) as usize);
        self.site.world.rearrange(tags);
        gone
    }

    fn bring(&self, tags: Vec<Placement>) {
        self.site.world.rearrange([self.site.world.placements(), tags].concat());
    }
}

/// As crowded as 400 readers with a million tags, and with as many batches.
fn crowded(channel: Channel, unlisted: f64) -> Site {
    grid(4, 40_000, Stock { unlisted, ..Stock::default() }, channel)
}

fn uses(outcome: &Outcome, kind: &str) -> bool {
    outcome.trace.iter().any(|line| line.kind == kind)
}

#[tokio::test]
async fn a_repeat_keeps_its_ceiling_and_needs_no_caveat() {
    for (moved, loss, ceiling) in [(0.0, 0.0, 0.6), (0.001, 0.0, 1.0), (0.01, 0.0, 1.7), (0.0, 0.01, 0.9)] {
        let floor = Floor::new(crowded(Channel { loss, ..Channel::default() }, 0.0));
        let mut floor = floor.flawed(|flaws| flaws.tag_memory = Some(Duration::from_secs(2)).filter(|_| moved > 0.0));
        let first = floor.audit().await;
        assert!(first.caveat.is_none() && (moved + loss > 0.0 || first.air().ms <= 16_000.0), "{:?}", first.air());
        floor.take_away(0.02);
        floor.site.move_tags(moved, 0);
        let repeat = floor.audit().await;
        assert!(repeat.air().ms <= ceiling * 1000.0, "{moved} moved, {loss} loss: {:?}", repeat.air());
        assert_eq!((repeat.counts().missing, repeat.caveat), (800, None));
    }
}

#[tokio::test]
async fn every_write_is_charged_and_the_trace_adds_up() {
    let outcome = Floor::new(clean_grid(1, 500, 0.1, 0)).audit().await;
    let seat = outcome.trace.iter().find(|line| line.kind == "seat").unwrap();
    let bits_ms = f64::from((seat.header_bits + seat.payload_bits).div_ceil(96)) * 2.4;
    let slots_ms = f64::from(seat.slots) * (0.375 + 0.025 * f64::from(seat.slot_bits));
    assert!(seat.write_ms == 20.0 && (seat.ms - bits_ms - slots_ms - 20.0).abs() < 1e-6, "{seat:?}");
    assert!((outcome.trace.iter().map(|line| line.ms).sum::<f64>() - outcome.air().ms).abs() < 1e-6);
}

#[tokio::test]
async fn no_dirt_gives_a_wrong_verdict() {
    let each = [[0.01, 0.0, 0.0, 0.0], [0.0, 0.001, 0.0, 0.0], [0.0, 0.0, 0.01, 0.0], [0.0, 0.0, 0.0, 0.05]];
    for [command_loss, noise, loss, unlisted] in each.into_iter().chain([[0.01, 0.001, 0.01, 0.05]]) {
        let site = crowded(Channel { loss, capture: loss, ..Channel::default() }, unlisted);
        let mut floor = Floor::new(site).flawed(|flaws| {
            flaws.command_loss = command_loss;
            flaws.noise = noise;
        });
        floor.audit().await;
        for _ in 0..3 {
            floor.take_away(0.05);
            floor.site.move_tags(0.01, floor.seed);
            assert!(floor.seconds().await < 8.0);
        }
    }
}

#[tokio::test]
async fn noise_that_begins_later_is_noticed_in_that_audit() {
    let mut floor = Floor::new(crowded(Channel::default(), 0.0));
    floor.audit().await;
    let quiet = floor.seconds().await;
    floor = floor.flawed(|flaws| flaws.noise = 0.01);
    floor.take_away(0.2);
    floor.audit().await;
    assert!(floor.seconds().await > quiet * 1.5);
}

#[tokio::test]
async fn remembered_noise_never_stands_in_for_a_tag_behind_a_released_radio() {
    for seed in 0..30 {
        let site = grid(
            1,
            3000,
            Stock { missing_rate: 0.1, seed, ..Stock::default() },
            Channel { seed, ..Channel::default() },
        );
        let mut floor = Floor::with_released_radios(site, |_| true).flawed(|flaws| flaws.noise = 0.001);
        floor.audit().await;
        let second = floor.audit().await;
        assert!(second.caveat.is_none() && second.trace.iter().all(|line| line.pass == 0), "seed {seed}");
    }
}

#[tokio::test]
async fn care_is_taken_while_commands_are_missed_and_given_up_afterwards() {
    let mut floor = Floor::with_released_radios(clean_grid(1, 3000, 0.1, 0), |_| true);
    floor.audit().await;
    let clean = floor.seconds().await;
    floor = floor.flawed(|flaws| flaws.command_loss = 0.01);
    let surprised = floor.seconds().await;
    let prepared = floor.seconds().await;
    floor = floor.flawed(|_| ());
    for _ in 0..4 {
        floor.audit().await;
    }
    assert!(clean * 2.0 < prepared && prepared < surprised && floor.seconds().await < clean * 1.1);
}

#[tokio::test]
async fn tags_that_forget_at_once_take_a_cold_audit_at_most_2_2_times_as_long() {
    for (side, tags) in [(2, 4000), (2, 40_000), (4, 40_000)] {
        let site = clean_grid(side, tags, 0.02, 0);
        let lasting = exact_audit(&site, request(&site, Auto, 0)).await.air().ms;
        let floor = Floor::new(site).flawed(|flaws| flaws.tag_memory = Some(Duration::from_millis(1)));
        let fading = exact_audit(&floor.site, request(&floor.site, Auto, 0)).await.air().ms;
        assert!(fading > lasting * 1.05 && fading <= lasting * 2.2, "{tags} tags: {fading} against {lasting}");
    }
}

#[tokio::test]
async fn tags_that_forget_between_roll_and_sweep_stay_where_they_were() {
    let mut floor = Floor::new(clean_grid(2, 4000, 0.02, 0)).flawed(|flaws| flaws.tag_memory = Some(Duration::ZERO));
    let first = floor.audit().await;
    let second = floor.audit().await;
    assert!(first.findings == second.findings && second.caveat.is_none() && !uses(&second, "seat"));
}

#[tokio::test]
async fn a_lone_stranger_is_found_in_every_audit() {
    for seed in 0..40 {
        let site =
            grid(1, 2000, Stock { missing_rate: 0.3, unlisted: 0.0005, seed, ..Stock::default() }, Channel::default());
        let mut floor = Floor::new(site);
        for _ in 0..3 {
            assert_eq!(floor.audit().await.unexpected.len(), 1);
        }
    }
}

#[tokio::test]
async fn tags_return_after_many_audits_to_seats_that_nobody_else_has_had() {
    let mut floor = Floor::new(clean_grid(2, 1000, 0.0, 0));
    let mut away = vec![floor.take_away(0.3)];
    let mut renewals = 0;
    for audit in 0..150 {
        let outcome = floor.audit().await;
        renewals += usize::from(!uses(&outcome, "roll"));
        away.push(floor.take_away(0.01));
        floor.site.move_tags(0.05, audit);
        if audit % 3 == 2 {
            floor.bring(away.swap_remove(audit as usize * 7 % away.len()));
        }
    }
    floor.bring(away.concat());
    assert_eq!(floor.audit().await.counts().present, 1000);
    assert!((2..15).contains(&renewals), "{renewals}");
}

#[tokio::test]
async fn tags_that_lose_their_seats_get_new_ones() {
    for every in [1, 2, 50] {
        let mut floor = Floor::new(clean_grid(2, 4000, 0.02, 0));
        floor.audit().await;
        floor.site.world.wipe_seats(|epc| epc.as_bytes()[11] % every == 0);
        assert!(uses(&floor.audit().await, "seat"));
        assert!(!uses(&floor.audit().await, "seat"));
    }
}

#[tokio::test]
async fn an_old_backup_gives_no_seat_a_second_time() {
    let mut floor = Floor::new(clean_grid(2, 2000, 0.0, 0));
    let early = floor.take_away(0.2);
    let late = floor.take_away(0.25);
    floor.audit().await;
    let backup = floor.series.backup();
    let settled = floor.site.world.placements();
    floor.bring(early.clone());
    floor.audit().await;

    floor.series = backup;
    floor.site.world.rearrange([&settled[..], &late].concat());
    floor.audit().await;
    floor.site.world.rearrange([settled, early].concat());
    assert_eq!(floor.audit().await.counts().missing, late.len() as u64);
}

#[tokio::test]
async fn tags_that_were_seated_at_another_site_are_found_and_seated_here() {
    let mut floor = Floor::new(clean_grid(2, 2000, 0.0, 0));
    let visitors = floor.take_away(0.5);
    floor.audit().await;
    let here = std::mem::take(&mut floor.series);
    floor.site.world.rearrange(visitors);
    // The other site has the same readers, list and seeds.
    floor.seed = 0;
    floor.audit().await;
    floor.series = here;
    floor.take_away(0.1);
    assert_eq!(floor.audit().await.counts().present, 900);
}

#[tokio::test]
async fn tags_and_radios_with_and_without_seats_share_a_floor() {
    for (seatless, released_every) in [(0.03, 99), (0.5, 99), (1.0, 99), (0.0, 2), (0.5, 3)] {
        let site = clean_grid(3, 18_000, 0.02, 0);
        let cold = exact_audit(&site, request(&site, Auto, 0)).await.air().ms;
        let floor = Floor::with_released_radios(site, |reader| reader % released_every == 1);
        let mut floor = floor.flawed(|flaws| flaws.seatless = seatless);
        for _ in 0..3 {
            floor.audit().await;
        }
        floor.take_away(0.02);
        let settled = floor.audit().await;
        assert!(!uses(&settled, "seat") && settled.air().ms < cold * 1.15, "{seatless}: {:?} {cold}", settled.air());
    }
}

#[tokio::test]
async fn a_thorough_audit_takes_no_seat_on_trust_and_the_next_gives_out_new_ones() {
    let mut floor = Floor::new(clean_grid(1, 500, 0.1, 0));
    floor.audit().await;
    let mut thorough = request(&floor.site, Auto, 9);
    thorough.tuning.thorough = true;
    thorough.trace = true;
    let outcome = floor.series.run(&floor.hub, thorough).await;
    assert_eq!(["roll", "seat", "check"].map(|kind| uses(&outcome, kind)), [false, false, true]);
    let next = floor.audit().await;
    assert_eq!(["roll", "seat"].map(|kind| uses(&next, kind)), [false, true]);
}

#[tokio::test]
async fn faint_noise_that_begins_at_a_small_site_or_with_many_gone_stands_in_for_no_tag() {
    for (tags, gone) in [(600, 0.03), (6000, 0.3)] {
        for seed in 0..30 {
            let site = grid(1, tags, Stock { seed, ..Stock::default() }, Channel { seed, ..Channel::default() });
            let mut floor = Floor::new(site);
            floor.audit().await;
            floor = floor.flawed(|flaws| flaws.noise = 0.002);
            floor.take_away(gone);
            floor.audit().await;
        }
    }
}

#[tokio::test]
async fn noise_that_has_ended_is_forgotten() {
    let mut floor =
        Floor::with_released_radios(clean_grid(1, 3000, 0.1, 0), |_| true).flawed(|flaws| flaws.noise = 0.005);
    floor.audit().await;
    floor = floor.flawed(|_| ());
    let wary = floor.seconds().await;
    for _ in 0..8 {
        floor.audit().await;
    }
    assert!(floor.seconds().await < wary / 2.0);
}

/// Some readers then hear noise while others are shown to be quiet, which must not run the pass again and again.
#[tokio::test]
async fn very_faint_noise_ends_every_audit() {
    for seed in 0..4 {
        let site = grid(3, 9000, Stock { seed, ..Stock::default() }, Channel { seed, ..Channel::default() });
        let mut floor = Floor::new(site).flawed(|flaws| {
            flaws.noise = 0.00005;
            flaws.seatless = 0.5;
        });
        for _ in 0..4 {
            assert!(floor.audit().await.trace.iter().all(|line| line.pass < 6));
        }
    }
}
