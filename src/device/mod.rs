//! Physical and logical devices, their mixer threads, and what happens to them.
//!
//! Locks are taken in this order: the scan, the topology, a logical device's render state, a stream's lock,
//! and last the small ones (registry, roster, bound streams, place, events), under which no other is ever awaited.

mod blocks;
mod bound;
mod bound_streams;
mod control;
mod duplex;
mod engine;
mod event;
mod handle;
#[cfg_attr(not(feature = "headphones"), path = "no_headphones.rs")]
mod headphones;
mod id;
mod logical;
mod manual;
mod mixing;
mod options;
mod registry;
mod render;
mod status;
mod system;
mod topology;

pub use self::{
    duplex::{Duplex, DuplexStatus},
    event::Event,
    handle::Device,
    id::DeviceId,
    manual::ManualDriver,
    options::OpenOptions,
    registry::DeviceInfo,
    status::DeviceStatus,
    system::AudioSystem,
};
