//! How much of each input channel goes to each output channel.

use super::{ChannelMap, MAX_CHANNELS, levels, speakers};
use crate::error::{Result, fail};

/// How much of each input channel goes to each output channel.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Matrix {
    inputs: usize,
    outputs: usize,
    rows: [[f32; MAX_CHANNELS]; MAX_CHANNELS],
}

impl Matrix {
    pub fn silent(inputs: usize, outputs: usize) -> Self {
        Self { inputs, outputs, rows: Default::default() }
    }

    /// Takes a row of `inputs` levels for each output.
    pub fn new(inputs: usize, outputs: usize, levels: &[f32]) -> Result<Self> {
        if levels.len() != inputs * outputs {
            fail!(
                InvalidArgument,
                "a remix matrix from {inputs} to {outputs} channels needs {} levels, not {}",
                inputs * outputs,
                levels.len()
            );
        }
        if let Some(level) = levels.iter().find(|level| !level.is_finite()) {
            fail!(InvalidArgument, "a remix level must be a finite number, not {level}");
        }
        let mut matrix = Self::silent(inputs, outputs);
        for (row, levels) in matrix.rows.iter_mut().zip(levels.chunks(inputs)) {
            row[..inputs].copy_from_slice(levels);
        }
        Ok(matrix)
    }

    /// SDL's conversion between two layouts.
    pub fn standard(inputs: usize, outputs: usize) -> Self {
        let mut matrix = Self::silent(inputs, outputs);
        for (row, to) in matrix.rows.iter_mut().zip(speakers(outputs)) {
            for (level, from) in row.iter_mut().zip(speakers(inputs)) {
                *level = levels::level(inputs, outputs, *from, *to);
            }
        }
        matrix
    }

    /// This matrix with one map applied before it and one after.
    pub fn between(&self, before: ChannelMap, after: ChannelMap) -> Self {
        let mut matrix = Self::silent(self.inputs, self.outputs);
        for (output, row) in matrix.rows[..self.outputs].iter_mut().enumerate() {
            let Some(levels) = after.source(output).map(|source| self.row(source)) else { continue };
            for (input, level) in levels.iter().enumerate() {
                if let Some(source) = before.source(input) {
                    row[source] += level;
                }
            }
        }
        matrix
    }

    pub fn inputs(&self) -> usize {
        self.inputs
    }

    pub fn outputs(&self) -> usize {
        self.outputs
    }

    /// The level of each input in one output.
    pub fn row(&self, output: usize) -> &[f32] {
        &self.rows[output][..self.inputs]
    }
}
