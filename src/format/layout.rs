//! Which speaker each channel feeds.

/// A speaker's place.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Speaker {
    FrontLeft,
    FrontRight,
    Centre,
    Lfe,
    BackLeft,
    BackRight,
    BackCentre,
    SideLeft,
    SideRight,
}

/// SDL's layout for 1 to 8 channels, which is ours.
pub(crate) fn speakers(channels: usize) -> &'static [Speaker] {
    use Speaker::*;
    match channels {
        1 => &[Centre],
        2 => &[FrontLeft, FrontRight],
        3 => &[FrontLeft, FrontRight, Lfe],
        4 => &[FrontLeft, FrontRight, BackLeft, BackRight],
        5 => &[FrontLeft, FrontRight, Lfe, BackLeft, BackRight],
        6 => &[FrontLeft, FrontRight, Centre, Lfe, BackLeft, BackRight],
        7 => &[FrontLeft, FrontRight, Centre, Lfe, BackCentre, SideLeft, SideRight],
        _ => &[FrontLeft, FrontRight, Centre, Lfe, BackLeft, BackRight, SideLeft, SideRight],
    }
}
