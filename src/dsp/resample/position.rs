//! Exact arithmetic on places between source frames.

use crate::format::Spec;

/// The source frames that pass for each output frame: `source / output`. Both are below 2³¹.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Step {
    pub source: u32,
    pub output: u32,
}

impl Step {
    /// The pitched source rate is cut to whole hertz, as in SDL, so that both give the same totals.
    pub fn new(source_rate: u32, ratio: f32, output_rate: u32) -> Self {
        let pitched = if ratio == 1.0 { source_rate } else { (source_rate as f32 * ratio) as u32 };
        Self { source: pitched.clamp(1, Spec::MAX_RATE), output: output_rate }
    }

    pub fn as_f64(self) -> f64 {
        f64::from(self.source) / f64::from(self.output)
    }
}

/// A place in the source: `frame + fraction / step.output`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Position {
    pub frame: u64,
    pub fraction: u32,
}

impl Position {
    pub fn at(frame: u64) -> Self {
        Self { frame, fraction: 0 }
    }

    /// Where the output frame that comes `outputs` later lies.
    pub fn after(self, outputs: u64, step: Step) -> Self {
        if step.source == step.output {
            return Self { frame: self.frame.saturating_add(outputs), ..self };
        }
        let units = u128::from(outputs) * u128::from(step.source) + u128::from(self.fraction);
        let (frames, fraction) = divide(units, step.output);
        Self { frame: self.frame.saturating_add(frames), fraction }
    }

    /// How many output frames lie from here up to, but not at, source frame `end`.
    pub fn outputs_before(self, end: u64, step: Step) -> u64 {
        let frames = end.saturating_sub(self.frame);
        if frames == 0 || step.source == step.output {
            return frames;
        }
        let units = u128::from(frames) * u128::from(step.output) - u128::from(self.fraction);
        divide(units + u128::from(step.source - 1), step.source).0
    }

    /// The same place, or just before it, for another output rate.
    pub fn rescaled(self, old_output: u32, new_output: u32) -> Self {
        Self { fraction: (u64::from(self.fraction) * u64::from(new_output) / u64::from(old_output)) as u32, ..self }
    }
}

/// The saturated quotient and the remainder. Wide division is slow, and almost never needed.
fn divide(units: u128, divisor: u32) -> (u64, u32) {
    match u64::try_from(units) {
        Ok(units) => (units / u64::from(divisor), (units % u64::from(divisor)) as u32),
        Err(_) => ((units / u128::from(divisor)).try_into().unwrap_or(u64::MAX), (units % u128::from(divisor)) as u32),
    }
}
