//! Agents and simulated LLRP readers, joined by streams in which a test can change any message.

use std::io;
use std::sync::{Arc, Mutex};
use std::time::Duration;

use async_trait::async_trait;
use rollcall_agent::llrp::wire::{Frame, Framing};
use rollcall_agent::llrp::{Connect, LlrpRadio, Settings, Socket};
use rollcall_agent::{Agent, Radio};
use rollcall_coordinator::audit::{self, Finding, Outcome, Request};
use rollcall_coordinator::hub::{Hub, Patience};
use rollcall_simulator::{LlrpOptions, LlrpReader, MemoryDial, Site};
use tokio::io::{AsyncWriteExt, duplex, split};
use tokio::task::JoinHandle;
use tokio_stream::StreamExt;
use tokio_util::codec::FramedRead;
use tokio_util::sync::CancellationToken;

/// What becomes of a message.
pub enum Fate {
    Pass,
    /// These go to the agent, and the message goes nowhere.
    Instead(Vec<Frame>),
    Hangup,
}

type Meddler = Box<dyn FnMut(&Frame) -> Fate + Send>;

#[derive(Clone)]
pub struct Line {
    pub reader: LlrpReader,
    meddler: Arc<Mutex<Meddler>>,
    /// What the agent has sent, and how often it has connected.
    sent: Arc<Mutex<(Vec<Frame>, usize)>>,
}

impl Line {
    pub fn meddle(&self, meddler: impl FnMut(&Frame) -> Fate + Send + 'static) {
        *self.meddler.lock().unwrap() = Box::new(meddler);
    }

    pub fn sent(&self, kind: u16) -> Vec<Frame> {
        self.sent.lock().unwrap().0.iter().filter(|frame| frame.kind == kind).cloned().collect()
    }

    pub fn connections(&self) -> usize {
        self.sent.lock().unwrap().1
    }
}

#[async_trait]
impl Connect for Line {
    async fn connect(&self) -> io::Result<Box<dyn Socket>> {
        let ((agents, near), (far, readers), line) = (duplex(1 << 20), duplex(1 << 20), self.clone());
        line.sent.lock().unwrap().1 += 1;
        tokio::spawn(line.reader.clone().serve(readers));
        tokio::spawn(async move {
            let ((from_agent, mut to_agent), (from_reader, mut to_reader)) = (split(near), split(far));
            let (mut requests, mut answers) =
                (FramedRead::new(from_agent, Framing), FramedRead::new(from_reader, Framing));
            loop {
                let (frame, is_request) = tokio::select! {
                    biased;
                    frame = answers.next() => (frame?.ok()?, false),
                    frame = requests.next() => (frame?.ok()?, true),
                };
                line.sent.lock().unwrap().0.extend(is_request.then(|| frame.clone()));
                let fate = line.meddler.lock().unwrap()(&frame);
                match fate {
                    Fate::Pass if is_request => to_reader.write_all(&frame.encode()).await.ok()?,
                    Fate::Pass => to_agent.write_all(&frame.encode()).await.ok()?,
                    Fate::Instead(frames) => {
                        to_agent.write_all(&frames.iter().flat_map(Frame::encode).collect::<Vec<_>>()).await.ok()?
                    }
                    Fate::Hangup => return Some(()),
                }
            }
        });
        Ok(Box::new(agents))
    }
}

pub struct Rig {
    pub site: Site,
    pub hub: Arc<Hub>,
    pub lines: Vec<Line>,
    pub agents: Vec<JoinHandle<()>>,
    pub request: Request,
}

impl Rig {
    /// Readers like Impinj's, but for what `habits` changes.
    pub fn new(site: Site, habits: impl FnOnce(&mut LlrpOptions)) -> Self {
        let mut options = LlrpOptions::default();
        habits(&mut options);
        let line = |id: &str| Line {
            reader: LlrpReader::new(&site.world, id, options).unwrap(),
            meddler: Arc::new(Mutex::new(Box::new(|_| Fate::Pass))),
            sent: Arc::default(),
        };
        let lines = site.facility.readers().iter().map(|reader| line(reader.id.as_str())).collect();
        let hub = Arc::new(Hub::new(site.facility.clone(), Patience::default()));
        let request = Request::new(site.inventory.clone());
        Self { site, hub, lines, agents: Vec::new(), request }
    }

    /// Starts an agent for each reader, all by LLRP.
    pub async fn start(self, change: impl Fn(&mut Settings)) -> Self {
        self.start_mixed(|_| true, change).await
    }

    pub async fn start_mixed(self, is_llrp: impl Fn(usize) -> bool, change: impl Fn(&mut Settings)) -> Self {
        let mut settings = Settings::default();
        change(&mut settings);
        self.start_with(|rig, reader| match is_llrp(reader) {
            true => Arc::new(LlrpRadio::start(rig.lines[reader].clone(), settings.clone())),
            false => Arc::new(rig.site.world.radio(rig.site.facility.readers()[reader].id.as_str()).unwrap()),
        })
        .await
    }

    pub async fn start_with(mut self, radio: impl Fn(&Self, usize) -> Arc<dyn Radio>) -> Self {
        for (index, reader) in self.site.facility.readers().iter().enumerate() {
            let agent = Agent::new(reader.id.as_str(), radio(&self, index));
            let running = agent.run(MemoryDial::new(self.hub.clone()), CancellationToken::new());
            self.agents.push(tokio::spawn(async { running.await.unwrap() }));
        }
        tokio::time::sleep(Duration::from_secs(5)).await;
        self
    }

    /// Runs an audit, whose verdicts may be wrong.
    pub async fn unchecked_audit(&self) -> Outcome {
        audit::run(&self.hub, self.request.clone()).await
    }

    /// Runs an audit in which no verdict may be wrong, and remembers where each tag was heard.
    pub async fn audit(&mut self) -> Outcome {
        let outcome = self.unchecked_audit().await;
        let truth = self.site.check(&outcome);
        assert_eq!((truth.wrong(), truth.invented, truth.overlaps), (0, 0, 0), "{truth:?}");
        let reader = |finding: &Finding| if let Finding::Present { reader } = *finding { Some(reader) } else { None };
        self.request.last_readers = outcome.findings.iter().map(reader).collect();
        self.request.unheard_before = outcome.findings.iter().map(|finding| *finding == Finding::Missing).collect();
        outcome
    }

    pub async fn complete_audit(&mut self) -> Outcome {
        let outcome = self.audit().await;
        assert!(outcome.summary(&self.site.facility).complete, "{:?}", outcome.failed);
        outcome
    }

    /// Runs an audit in which the first reader alone fails, and gives the reason.
    pub async fn failure(&mut self) -> String {
        let mut outcome = self.audit().await;
        assert_eq!(outcome.failed.keys().collect::<Vec<_>>(), [&0], "{:?}", outcome.failed);
        outcome.failed.remove(&0).unwrap()
    }

    /// Why the first reader is offline.
    pub fn problem(&self) -> String {
        let status = self.hub.readers().remove(0);
        assert!(status.agent_connected && !status.online);
        status.error.unwrap()
    }

    /// Ends the meddling, after which an audit must be complete.
    pub async fn recovers(&mut self) {
        self.lines[0].meddle(|_| Fate::Pass);
        tokio::time::sleep(Duration::from_secs(20)).await;
        self.complete_audit().await;
    }
}

impl Drop for Rig {
    fn drop(&mut self) {
        for agent in &self.agents {
            agent.abort();
        }
    }
}
