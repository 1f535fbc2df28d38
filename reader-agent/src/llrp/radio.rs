//! An LLRP reader as a radio: stays connected to it, and scans only within a lease.

use std::sync::{Arc, Mutex};
use std::time::Duration;

use async_trait::async_trait;
use rollcall_proto::v1::{Lease, RadioInfo, RadioKind, Reply, Round, ScanLimits, Stamp};
use tokio::sync::watch;
use tokio::time::{Instant, sleep, sleep_until};
use tokio_util::task::AbortOnDropHandle;

use super::reader::Reader;
use super::{Connect, Settings, down, lock};
use crate::{Radio, RadioError, SteadyClock};

const FIRST_RETRY: Duration = Duration::from_millis(200);
const LONGEST_RETRY: Duration = Duration::from_secs(5);
/// A ROSpec is planned to end this long before the lease, for the time that it takes to set up and start.
const LEASE_MARGIN: Duration = Duration::from_millis(500);
/// Of that margin, this much must be left when the reader is told to start.
const START_MARGIN: Duration = Duration::from_millis(100);

/// `None` until the first attempt to connect has ended.
type Link = Option<Result<Arc<Reader>, RadioError>>;

#[derive(Clone)]
struct Field {
    turn: u64,
    /// A turn stays with one connection, since reads may be lost between two.
    reader: Arc<Reader>,
    opened: Instant,
    until: Instant,
}

/// A commodity reader. It reads IDs, and takes only rounds that are scans.
pub struct LlrpRadio {
    settings: Settings,
    clock: SteadyClock,
    link: watch::Receiver<Link>,
    field: Mutex<Option<Field>>,
    _connecting: AbortOnDropHandle<()>,
}

impl LlrpRadio {
    /// Starts connecting, and reconnects for as long as the radio exists.
    pub fn start(reader: impl Connect, settings: Settings) -> Self {
        let (announce, link) = watch::channel(None);
        let connecting = AbortOnDropHandle::new(tokio::spawn(stay_connected(reader, settings.clone(), announce)));
        Self { settings, clock: SteadyClock::start(), link, field: Mutex::default(), _connecting: connecting }
    }

    async fn reader(&self) -> Result<Arc<Reader>, RadioError> {
        let link = self.link.clone().wait_for(Option::is_some).await.ok().and_then(|link| link.clone());
        link.unwrap_or_else(|| down("the agent is stopping"))
    }

    fn field(&self, turn: u64) -> Result<Field, RadioError> {
        let live = |field: &Field| field.turn == turn && field.until > Instant::now();
        lock(&self.field).clone().filter(live).ok_or(RadioError::NoLease)
    }
}

async fn stay_connected(to: impl Connect, settings: Settings, announce: watch::Sender<Link>) {
    let (mut pause, mut antennas) = (FIRST_RETRY, Vec::new());
    loop {
        let lost = match Reader::open(&to, &settings, &antennas).await.map(Arc::new) {
            Ok(reader) => {
                (pause, antennas) = (FIRST_RETRY, reader.antennas.clone());
                announce.send_replace(Some(Ok(reader.clone())));
                reader.watch().await
            }
            Err(error) => error,
        };
        announce.send_replace(Some(Err(lost)));
        sleep(pause.mul_f64(0.5 + fastrand::f64() / 2.0)).await;
        pause = (pause * 2).min(LONGEST_RETRY);
    }
}

#[async_trait]
impl Radio for LlrpRadio {
    async fn describe(&self) -> Result<RadioInfo, RadioError> {
        let (reader, settings) = (self.reader().await?, &self.settings);
        reader.check_antennas()?;
        let millis = |time: Duration| u32::try_from(time.as_millis()).unwrap_or(u32::MAX);
        let limits = ScanLimits {
            scan_millis: millis(settings.scan_time),
            quiet_scans: settings.quiet_scans,
            turn_millis: millis(settings.turn_time),
            call_millis: millis(settings.call_time),
            call_budget_millis: millis(settings.call_budget),
            select_filters: reader.select_filters().into(),
            settle_millis: millis(reader.settle_time()),
            antennas_assumed: settings.antennas.is_empty()
                && reader.antennas.len() < reader.capabilities.antennas.into(),
        };
        let (model, firmware) = (reader.capabilities.name(), reader.capabilities.firmware.clone());
        Ok(RadioInfo { kind: RadioKind::Llrp.into(), model, firmware, limits: Some(limits) })
    }

    async fn clock(&self) -> Result<Stamp, RadioError> {
        Ok(self.clock.stamp())
    }

    async fn open(&self, lease: Lease, _: u32) -> Result<(), RadioError> {
        let (reader, until) = (self.reader().await?, self.clock.end_of(&lease)?);
        reader.survey().await?;
        reader.check_antennas()?;
        *lock(&self.field) = Some(Field { turn: lease.turn, reader, opened: Instant::now(), until });
        Ok(())
    }

    async fn renew(&self, lease: Lease) -> Result<(), RadioError> {
        let (field, until) = (self.field(lease.turn)?, self.clock.end_of(&lease)?);
        *lock(&self.field) = Some(Field { until: until.max(field.until), ..field });
        Ok(())
    }

    async fn transmit(&self, round: Round) -> Result<Reply, RadioError> {
        let scan = round.scan.ok_or_else(|| RadioError::BadRound("an LLRP reader can only read IDs".into()))?;
        let (Field { reader, opened, .. }, began) = (self.field(round.turn)?, Instant::now());
        if scan.select.len() > reader.select_filters().into() {
            return Err(RadioError::BadRound("it calls more tags than the reader has filters".into()));
        } else if scan.select.is_empty() {
            sleep_until(opened + reader.settle_time()).await;
        }
        // A scan that is longer than what remains of the lease runs in parts, as the lease is renewed.
        let (mut left, mut epcs) = (Duration::from_millis(scan.millis.into()), std::collections::BTreeSet::new());
        while !left.is_zero() {
            let until = self.field(round.turn)?.until;
            let part = left.min(until.duration_since(Instant::now() + LEASE_MARGIN));
            if part < left.min(START_MARGIN) {
                return down("too little of the lease is left to scan in; check the network, or raise `lease`");
            }
            epcs.extend(reader.read(part, until - START_MARGIN, &scan.select).await?.into_iter().map(|it| it.epc));
            left -= part;
        }
        if scan.select.is_empty() {
            reader.survey().await?;
            reader.check_antennas()?;
        }
        let epcs = epcs.iter().map(|epc| epc.as_bytes().to_vec()).collect();
        let measured_micros = began.elapsed().as_micros() as u64;
        Ok(Reply { turn: round.turn, number: round.number, epcs, measured_micros, ..Reply::default() })
    }

    async fn close(&self, turn: u64) -> Result<(), RadioError> {
        let Some(field) = lock(&self.field).take_if(|field| field.turn == turn) else { return Ok(()) };
        field.reader.silence(START_MARGIN).await
    }
}
