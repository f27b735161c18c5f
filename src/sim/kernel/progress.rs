//! The counts that the step loop keeps and obeys.

#[derive(Default)]
pub struct Progress {
    transitions: u64,
    /// The loop returns once `transitions` reaches this...
    pause_at: u64,
    /// ...or before an event at this time or later.
    horizon: f64,
    /// The steps since the clock last moved.
    instant_steps: u64,
    /// The time at the last pause of the loop, and the transitions at the first pause at that time.
    paused: (f64, u64),
    is_stopped: bool,
}

impl Progress {
    pub fn transitions(&self) -> u64 {
        self.transitions
    }

    #[inline]
    pub fn count_transition(&mut self) {
        self.transitions += 1;
    }

    /// Lets the loop run until there have been `pause_at` transitions, and up to `horizon`.
    pub fn allow(&mut self, pause_at: u64, horizon: f64) {
        (self.pause_at, self.horizon) = (pause_at, horizon);
    }

    #[inline]
    pub fn may_step(&self) -> bool {
        self.transitions < self.pause_at
    }

    #[inline]
    pub fn horizon(&self) -> f64 {
        self.horizon
    }

    /// Says whether the run ends after the step under way.
    pub fn set_stopped(&mut self, is_stopped: bool) {
        (self.is_stopped, self.pause_at) = (is_stopped, 0);
    }

    #[inline]
    pub fn is_stopped(&self) -> bool {
        self.is_stopped
    }

    #[inline]
    pub fn begin_instant(&mut self) {
        self.instant_steps = 0;
    }

    /// Counts a step in which no time passes, and gives their number.
    #[inline]
    pub fn count_instant_step(&mut self) -> u64 {
        self.instant_steps += 1;
        self.instant_steps
    }

    /// The steps of this instant, if it looks endless at a pause of the loop.
    ///
    /// Many parts that loop together would take hours to reach the `limit` on steps, so an instant
    /// also ends once it has had a hundredth of those steps and four times as many transitions.
    pub fn livelock(&mut self, now: f64, limit: u64) -> Option<u64> {
        if self.paused.0 != now {
            self.paused = (now, self.transitions);
        }
        let is_stuck =
            self.instant_steps > limit / 100 && (self.transitions - self.paused.1) / 4 > limit;
        is_stuck.then_some(self.instant_steps)
    }
}
