//! What a sound server is told about the program, for the desktop's mixer to show.

use crate::hints::Hints;

#[derive(Clone, Debug)]
#[allow(dead_code, reason = "which are used depends on the drivers in the build")]
pub(super) struct Identity {
    pub name: Option<String>,
    /// Such as `org.example.Game`.
    pub id: Option<String>,
    pub icon: Option<String>,
    pub stream_name: Option<String>,
    /// As PipeWire spells it, such as `Game` or `Music`.
    pub role: Option<String>,
    /// The program wants no echo cancelling or the like.
    pub raw: bool,
}

#[allow(dead_code, reason = "which are used depends on the drivers in the build")]
impl Identity {
    pub const USUAL_ICON: &str = "applications-games";
    pub const USUAL_STREAM_NAME: &str = "Audio Stream";

    pub fn from_hints(hints: &Hints) -> Self {
        // The text ends up in C strings.
        let text = |name| Some(hints.text(name)?.replace(char::is_control, "")).filter(|text| !text.is_empty());
        let of_category = || match hints.text("AULOS_AUDIO_CATEGORY")?.trim().to_ascii_lowercase().as_str() {
            "ambient" => Some("Game".to_owned()),
            "playback" => Some("Music".to_owned()),
            _ => None,
        };
        Self {
            name: text("AULOS_APP_NAME"),
            id: text("AULOS_APP_ID"),
            icon: text("AULOS_AUDIO_DEVICE_APP_ICON_NAME"),
            stream_name: text("AULOS_AUDIO_DEVICE_STREAM_NAME"),
            // There is no default, since servers remember one volume for all programs of a role.
            role: text("AULOS_AUDIO_DEVICE_STREAM_ROLE").or_else(of_category),
            raw: hints.flag("AULOS_AUDIO_DEVICE_RAW_STREAM"),
        }
    }

    /// The program's name, or else that of its file.
    pub fn name_or_file(&self) -> String {
        let file = || Some(std::env::current_exe().ok()?.file_stem()?.to_string_lossy().replace(char::is_control, ""));
        self.name.clone().or_else(file).unwrap_or_else(|| "aulos".into())
    }
}
