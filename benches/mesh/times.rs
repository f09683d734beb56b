//! The CPU times of calls.

use std::time::Duration;

use cpu_time::ThreadTime;

#[derive(Default)]
pub struct Times(Vec<Duration>);

impl Times {
    pub fn measure<T>(&mut self, call: impl FnOnce() -> T) -> T {
        let began = ThreadTime::now();
        let result = call();
        self.0.push(began.elapsed());
        result
    }

    pub fn total(&self) -> Duration {
        self.0.iter().sum()
    }

    pub fn mean(&self) -> String {
        millis(self.total() / self.0.len() as u32)
    }

    pub fn mean_and_worst(&self) -> String {
        format!("{} / {}", self.mean(), millis(self.0.iter().max().copied().unwrap_or_default()))
    }
}

fn millis(time: Duration) -> String {
    let millis = time.as_secs_f64() * 1e3;
    format!("{millis:.*}", if millis < 10.0 { 2 } else { 0 })
}
