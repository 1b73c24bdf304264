//! Lists the drivers and the devices.

mod common;

use std::{
    io::{self, Write},
    process::ExitCode,
};

use aulos::{AudioSystem, DeviceId, Direction};
use clap::Parser;
use common::Result;

/// Lists the audio drivers and devices. AULOS_AUDIO_DRIVER chooses the driver.
#[derive(Parser)]
#[command(name = "testaudioinfo", version)]
struct Arguments;

fn main() -> ExitCode {
    Arguments::parse();
    common::conclude("testaudioinfo", list(&mut io::stdout()))
}

fn list(out: &mut impl Write) -> Result {
    writeln!(out, "Built-in drivers: {}", AudioSystem::drivers().collect::<Vec<_>>().join(", "))?;
    let system = AudioSystem::new()?;
    writeln!(out, "Driver in use: {}", system.driver())?;
    for (direction, default) in
        [(Direction::Playback, DeviceId::DEFAULT_PLAYBACK), (Direction::Recording, DeviceId::DEFAULT_RECORDING)]
    {
        let (devices, default) = (system.devices(direction), system.device_info(default).ok().map(|info| info.id));
        writeln!(out, "\n{} {direction} device{}", devices.len(), if devices.len() == 1 { "" } else { "s" })?;
        for device in devices {
            writeln!(out, "  {}{}", device.name, if Some(device.id) == default { " (default)" } else { "" })?;
            writeln!(out, "    ID {}, unique ID {}", device.id, device.unique_id)?;
            writeln!(out, "    {}, {} frames a period", device.spec, device.period_frames)?;
            if let Ok(volume) = system.volume(device.id) {
                writeln!(out, "    volume {:.0}%{}", volume.level * 100.0, if volume.muted { ", muted" } else { "" })?;
            }
        }
    }
    Ok(())
}
