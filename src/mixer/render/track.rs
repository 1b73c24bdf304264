//! Taking one track through a block.

use super::Renderer;
use crate::mixer::{
    state::State,
    strip::{InputStatus, StripId, Task},
};

/// How often callbacks may start or move a track without a frame of it being mixed, before it is
/// left for the next block. An empty sound that its stopped callback plays again would never end.
const MAX_IDLE_JUMPS: u32 = 256;

impl Renderer<'_> {
    /// Mixes the track up to each event in turn: its start, its stop, the end of its input, or the
    /// next step of a gliding pitch.
    pub(super) fn mix_track(&mut self, id: StripId) {
        let mut status = self.first_status(id);
        let (mut jumps_at_progress, mut is_tuned) = (None, false);
        loop {
            let State { strips, context, .. } = &mut *self.state;
            let Some(strip) = strips.get_mut(id) else { return };
            if strip.jumps.wrapping_sub(*jumps_at_progress.get_or_insert(strip.jumps)) > MAX_IDLE_JUMPS {
                strip.cursor = context.block.end;
                return;
            }
            let first_deferred = context.deferred.len();
            if strip.handle_due_event(std::mem::take(&mut is_tuned), &mut status, context) {
                self.shared.run_deferred(&mut self.state, first_deferred);
                continue;
            }
            let frames = strip.frames_to_next_event(context);
            if frames == 0 {
                return;
            }
            match strip.next_task(frames, status) {
                Task::Read(frames) if strip.read_straight(frames) => (status, is_tuned) = (InputStatus::Flowing, true),
                Task::Read(frames) => {
                    let calls = self.state.calls.made();
                    self.read(id, frames, &mut status);
                    is_tuned = self.state.calls.made() == calls;
                }
                Task::Emit(frames) => {
                    self.emit(id, frames);
                    jumps_at_progress = None;
                }
                Task::Skip if strip.has_tail() => self.emit_tail(id, frames, status),
                Task::Skip => strip.skip(frames, status),
            }
        }
    }

    /// A track whose sync set waits is held for the block, and so is a start that is still to come.
    fn first_status(&mut self, id: StripId) -> InputStatus {
        let State { strips, context, waiting_sets, groups, .. } = &mut *self.state;
        let mut strip = strips.get_mut(id);
        strip.iter_mut().for_each(|strip| strip.is_held = groups.is_held(strip.group));
        match strip {
            Some(strip)
                if !strip.is_stopped()
                    && strip.sync_set.is_some_and(|set| waiting_sets.binary_search(&set).is_ok()) =>
            {
                let frames = context.block.end - context.block.start;
                strip.schedule.start_at =
                    strip.schedule.start_at.map(|at| at.max(context.block.start).saturating_add(frames));
                InputStatus::Held
            }
            _ => InputStatus::Unread,
        }
    }
}
