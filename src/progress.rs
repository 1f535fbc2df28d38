//! A line on the terminal that shows how a long command is going.

use std::time::Duration;

use indicatif::{ProgressBar, ProgressStyle};
use rollcall_coordinator::audit::Progress;

use crate::print::grouped;

/// Shows nothing unless standard error is a terminal, and clears itself when dropped.
pub struct Status(ProgressBar);

impl Status {
    pub fn new(doing: &str) -> Self {
        let style = ProgressStyle::with_template("{spinner} {elapsed} {wide_msg}");
        let bar = ProgressBar::new_spinner().with_style(style.unwrap_or_else(|_| ProgressStyle::default_spinner()));
        bar.enable_steady_tick(Duration::from_millis(120));
        let status = Self(bar);
        status.say(doing);
        status
    }

    pub fn say(&self, doing: &str) {
        self.0.set_message(doing.to_owned());
    }

    pub fn audit(&self, progress: &Progress) {
        let pass = if progress.pass > 0 { format!("pass {}, ", progress.pass + 1) } else { String::new() };
        self.say(&format!(
            "{pass}batch {} of {}: {} of {} tags heard, {} rounds",
            progress.batches_done + 1,
            progress.batches,
            grouped(progress.present),
            grouped(progress.listed),
            grouped(progress.rounds),
        ));
    }
}

impl Drop for Status {
    fn drop(&mut self) {
        self.0.finish_and_clear();
    }
}
