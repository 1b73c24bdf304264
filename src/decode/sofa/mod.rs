//! SOFA files (AES69) of head-related impulse responses.

use std::{fs::File, io::Read, panic::catch_unwind, path::Path};

use sofar::hdf::{self, DataObject, ParsedHdf};

use crate::{
    dsp::binaural::{
        Hrtf,
        reduce::{Measurement, reduce},
    },
    error::{Error, Result, fail},
};

const MAX_DIRECTIONS: u64 = 20_000;
const MAX_RESPONSE_FRAMES: u64 = 16_384;
const SIGNATURE: &[u8] = b"\x89HDF\r\n\x1a\n";

impl Hrtf {
    pub(crate) const MAX_SOFA_BYTES: usize = 128 << 20;

    /// Reads a SOFA file, as [`from_sofa`](Self::from_sofa) does.
    pub fn load(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        let failed = |error| Error::io(format_args!("cannot read {}", path.display()), &error);
        let file = File::open(path).map_err(failed)?;
        check_size(file.metadata().map_err(failed)?.len())?;
        Self::read_sofa(file).map_err(|error| if let Error::Io(error) = error { failed(error) } else { error })
    }

    pub(crate) fn read_sofa(source: impl Read) -> Result<Self> {
        let mut bytes = Vec::new();
        source.take(Self::MAX_SOFA_BYTES as u64 + 1).read_to_end(&mut bytes)?;
        Self::from_sofa(&bytes)
    }

    /// Takes the impulse responses of two ears from a SOFA file, such as one of the convention
    /// `SimpleFreeFieldHRIR`. It takes a moment, so keep it off a thread that draws or mixes.
    ///
    /// Fails if the file is damaged, is of another kind, or has more than 128 MiB, 20,000 directions or
    /// 16,384 frames in a response. Its rate must be from 8,000 to 192,000 Hz.
    pub fn from_sofa(bytes: &[u8]) -> Result<Self> {
        let contents = Contents::read(bytes)?;
        reduce(&contents.measurements(), contents.rate)
    }
}

fn damaged(part: &str) -> Error {
    Error::Malformed(format!(
        "the SOFA file is damaged, or uses a part of HDF5 that is not supported: cannot read {part}"
    ))
}

fn check_size(bytes: u64) -> Result<()> {
    if bytes > Hrtf::MAX_SOFA_BYTES as u64 {
        fail!(TooLarge, "a SOFA file may have at most {} MiB", Hrtf::MAX_SOFA_BYTES >> 20);
    }
    Ok(())
}

/// Names the commonest faults, which the parser does not tell apart.
fn check_header(bytes: &[u8]) -> Result<()> {
    if !bytes.starts_with(SIGNATURE) {
        fail!(Malformed, "this is not a SOFA file: it does not start with HDF5's signature");
    }
    let Some(header) = bytes.first_chunk::<64>() else { fail!(Malformed, "the SOFA file is cut off in its header") };
    // Each version of the superblock has the size of its addresses, and the end of the file, elsewhere.
    let (address_bytes, first_address) = match header[8] {
        0 => (header[13], 24),
        1 => (header[13], 28),
        _ => (header[9], 12),
    };
    if address_bytes == 8 {
        let stated = u64::from_le_bytes(header[first_address..].as_chunks().0[2]);
        if stated != bytes.len() as u64 {
            fail!(Malformed, "the SOFA file is cut off or damaged: it has {} of {stated} bytes", bytes.len());
        }
    }
    // The parser would take the logarithm of a fractal heap's block sizes, and panic at a zero.
    let heaps = bytes.array_windows::<128>().filter(|heap| address_bytes == 8 && heap.starts_with(b"FRHP\0"));
    if heaps.flat_map(|heap| heap[112..].as_chunks().0).any(|size| *size == [0; 8]) {
        return Err(damaged("its list of contents"));
    }
    Ok(())
}

fn attribute<'a>(object: &'a DataObject, name: &str) -> Option<&'a str> {
    let value = object.parsed_attributes.iter().find(|attribute| attribute.name == name)?.value.as_deref();
    value.map(|value| value.trim_end_matches('\0'))
}

fn variable(file: &ParsedHdf, name: &str) -> Result<DataObject> {
    match file.get_child(name) {
        Some(object) => object.map_err(|_| damaged(name)),
        None => fail!(Malformed, "the SOFA file has no {name}"),
    }
}

/// A variable's numbers, whose count must be one of `counts`.
fn numbers(object: &DataObject, counts: &[usize]) -> Result<Vec<f32>> {
    const FLOAT_CLASS: u8 = 1;
    let (name, size) = (&object.name, object.dt.size as usize);
    let is_little_endian = object.dt.class_bit_field & 1 == 0;
    if object.dt.class_and_version & 0x0f != FLOAT_CLASS || !is_little_endian || !matches!(size, 4 | 8) {
        fail!(Unsupported, "the SOFA file's {name} is not of little-endian floats");
    }
    if !counts.contains(&(object.data.len() / size)) {
        fail!(Malformed, "the SOFA file's {name} has {} numbers, not {}", object.data.len() / size, counts[0]);
    }
    let numbers: Vec<f32> = match size {
        4 => object.data.as_chunks().0.iter().map(|bytes| f32::from_le_bytes(*bytes)).collect(),
        _ => object.data.as_chunks().0.iter().map(|bytes| f64::from_le_bytes(*bytes) as f32).collect(),
    };
    match numbers.iter().find(|number| number.is_nan() || number.abs() > 1e6) {
        Some(number) => fail!(Malformed, "the SOFA file's {name} holds {number:e}"),
        None => Ok(numbers),
    }
}

/// To the right, up and back, from SOFA's ahead, left and up, or its degrees anticlockwise and upward.
fn direction_of([a, b, c]: [f32; 3], is_cartesian: bool) -> Result<[f32; 3]> {
    let ((left, ahead), (up, level)) = (a.to_radians().sin_cos(), b.to_radians().sin_cos());
    let direction = if is_cartesian { [-b, c, -a] } else { [-left * level, up, -ahead * level] };
    let length = direction.iter().map(|part| part * part).sum::<f32>().sqrt();
    if length < 1e-6 {
        fail!(Malformed, "the SOFA file has a source in the middle of the head");
    }
    Ok(direction.map(|part| part / length))
}

struct Contents {
    rate: u32,
    directions: Vec<[f32; 3]>,
    /// For each direction, the left ear's and then the right's.
    responses: Vec<f32>,
    /// A pair for each direction, or one for all.
    delays_frames: Vec<f32>,
}

impl Contents {
    fn read(bytes: &[u8]) -> Result<Self> {
        check_size(bytes.len() as u64)?;
        check_header(bytes)?;
        // With debug assertions on, the parser panics at some damage.
        catch_unwind(|| Self::parse(bytes)).unwrap_or_else(|_| Err(damaged("its structure")))
    }

    fn parse(bytes: &[u8]) -> Result<Self> {
        let file = hdf::parse_with_children(bytes).map_err(|_| damaged("its list of contents"))?;
        if attribute(&file.root, "Conventions") != Some("SOFA") {
            fail!(Malformed, "this is an HDF5 file, but its Conventions are not SOFA");
        }
        if let Some(kind) = attribute(&file.root, "DataType").filter(|kind| *kind != "FIR") {
            fail!(Unsupported, "the SOFA file's DataType is {kind:.40?}, and only FIR is supported");
        }
        let responses = variable(&file, "Data.IR")?;
        let [count, 2, frames] = responses.ds.dimension_size[..] else {
            fail!(
                Unsupported,
                "the SOFA file's Data.IR is {:?}, not directions, 2 ears, frames",
                responses.ds.dimension_size
            );
        };
        if count > MAX_DIRECTIONS || frames > MAX_RESPONSE_FRAMES {
            fail!(
                TooLarge,
                "the SOFA file has {count} directions of {frames} frames; the most is {MAX_DIRECTIONS} of {MAX_RESPONSE_FRAMES}"
            );
        }
        if count == 0 || frames == 0 {
            fail!(Malformed, "the SOFA file has no responses");
        }
        let count = count as usize;
        let rate = numbers(&variable(&file, "Data.SamplingRate")?, &[1, count])?[0];
        if !(8_000.0..=192_000.0).contains(&rate) {
            fail!(Unsupported, "a SOFA file's rate must be from 8000 to 192000 Hz, not {rate}");
        }
        let positions = variable(&file, "SourcePosition")?;
        let is_cartesian = attribute(&positions, "Type") == Some("cartesian");
        let positions = numbers(&positions, &[3 * count])?;
        let delays = variable(&file, "Data.Delay")?;
        Ok(Self {
            rate: rate.round() as u32,
            directions: positions
                .as_chunks()
                .0
                .iter()
                .map(|at| direction_of(*at, is_cartesian))
                .collect::<Result<_>>()?,
            responses: numbers(&responses, &[2 * count * frames as usize])?,
            // A variable that was never written has no data.
            delays_frames: if delays.data.is_empty() { vec![0.0; 2] } else { numbers(&delays, &[2 * count, 2])? },
        })
    }

    fn measurements(&self) -> Vec<Measurement<'_>> {
        let pairs = self.responses.chunks(self.responses.len() / self.directions.len());
        let delays = self.delays_frames.as_chunks().0.iter().cycle();
        let all = self.directions.iter().zip(pairs).zip(delays).map(|((direction, pair), [left, right])| Measurement {
            direction: *direction,
            responses: pair.split_at(pair.len() / 2).into(),
            right_lag_frames: right - left,
        });
        all.collect()
    }
}

#[cfg(all(test, target_os = "linux"))]
mod tests;
