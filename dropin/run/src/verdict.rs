//! From what the drop-ins reported to what the player is told.

use aulos_host::report::{ANSWERED, LOADED, OBSTACLE, OPENED, PRELOADED};

/// SDL loads these itself, so beside it they tell nothing.
const SYSTEM_LIBRARIES: [&str; 4] = ["ALSA", "libpulse", "libpipewire", "JACK"];

/// What to say, if the sound did not go through Aulos.
///
/// `obstacle` was seen before the program started. `preloads` is whether each process should have reported.
pub fn verdict(report: &str, obstacle: Option<String>, preloads: bool, left_children: bool) -> Option<String> {
    let all = |keyword: &str| {
        let lines = report.lines().filter_map(|line| line.split_once(' '));
        let mut texts: Vec<_> = lines.filter(|(key, _)| *key == keyword).map(|(_, text)| text).collect();
        texts.sort_unstable();
        texts.dedup();
        texts
    };
    let (sdls, others): (Vec<_>, Vec<_>) = all(LOADED).into_iter().partition(|name| name.starts_with("SDL"));
    let (system, rivals): (Vec<_>, Vec<_>) = others.into_iter().partition(|name| SYSTEM_LIBRARIES.contains(name));
    let not_reached = |names: &[&str]| format!("it uses {}, which Aulos does not stand in for", names.join(" and "));
    let obstacles = all(OBSTACLE).join("; ");

    if !all(OPENED).is_empty() {
        return (!obstacles.is_empty()).then(|| format!("Aulos answered only in part: {obstacles}"));
    } else if !all(ANSWERED).is_empty() && obstacles.is_empty() {
        // Many games start all of SDL, and play through something else.
        return (!rivals.is_empty())
            .then(|| format!("the program played nothing through Aulos: {}", not_reached(&rivals)));
    }
    let reason = if !obstacles.is_empty() {
        obstacles
    } else if let Some(obstacle) = obstacle {
        obstacle
    } else if !rivals.is_empty() {
        not_reached(&rivals)
    } else if !sdls.is_empty() {
        format!("it has {}, but did not start its audio", sdls.join(" and "))
    } else if !system.is_empty() {
        not_reached(&system)
    } else if !preloads {
        "it started the audio of no SDL that the drop-in reaches".into()
    } else if all(PRELOADED).is_empty() {
        "it is wholly static, or ended while its libraries were being loaded".into()
    } else {
        "it used no SDL; or has SDL 1.2 built in; or started a game that is set-group-ID, or without the environment"
            .into()
    };
    Some(if left_children {
        format!(
            "the program has ended, and Aulos has not answered yet; what it left running may still ask. So far, {reason}"
        )
    } else {
        format!("Aulos never answered the program: {reason}")
    })
}
