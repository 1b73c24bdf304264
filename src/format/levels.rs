//! The mixing levels between layouts, as measured from SDL 3.4 with an impulse on each channel.

use super::Speaker::{self, *};

/// How much of speaker `from` in a layout of `inputs` channels goes to speaker `to` in a layout of
/// `outputs` channels.
pub(super) fn level(inputs: usize, outputs: usize, from: Speaker, to: Speaker) -> f32 {
    match (inputs, outputs) {
        (1, 2..) => return f32::from(matches!(to, FrontLeft | FrontRight)),
        (7, 1) if from != Lfe => return 0.143_142_85,
        (8, 1) if from != Lfe => return 0.125_125,
        (_, 1) => return 1.0 / inputs as f32,
        _ => {}
    }
    let listed = departures(inputs, outputs)
        .iter()
        .find(|(a, b, _)| (*a, *b) == (from, to) || (mirror(*a), mirror(*b)) == (from, to));
    listed.map_or(f32::from(from == to), |(_, _, level)| *level)
}

fn mirror(speaker: Speaker) -> Speaker {
    match speaker {
        FrontLeft => FrontRight,
        FrontRight => FrontLeft,
        BackLeft => BackRight,
        BackRight => BackLeft,
        SideLeft => SideRight,
        SideRight => SideLeft,
        Centre | Lfe | BackCentre => speaker,
    }
}

/// Every `(from, to, level)` other than "a speaker feeds itself at 1 and nothing else". The levels
/// are symmetric, so only those into the left and the middle are listed.
#[rustfmt::skip]
fn departures(inputs: usize, outputs: usize) -> &'static [(Speaker, Speaker, f32)] {
    use Speaker::{BackCentre as BC, BackLeft as BL, BackRight as BR, Centre as FC, FrontLeft as FL, SideLeft as SL, SideRight as SR};
    match (inputs, outputs) {
        (3, 2) => &[(FL, FL, 0.8), (Lfe, FL, 0.2)],
        (3, 4) => &[(FL, FL, 0.888_888_9), (Lfe, FL, 0.111_111_11), (Lfe, BL, 0.111_111_11)],
        (4, 2) => &[(FL, FL, 0.421), (BL, FL, 0.359), (BR, FL, 0.22)],
        (4, 3) => &[(FL, FL, 0.421), (BL, FL, 0.359), (BR, FL, 0.22)],
        (4, 7) => &[(FL, FL, 0.94), (BL, BC, 0.5), (BL, SL, 0.796)],
        (5, 2) => &[
            (FL, FL, 0.374_222_22), (Lfe, FL, 0.111_111_11), (BL, FL, 0.319_111_1), (BR, FL, 0.195_555_55),
        ],
        (5, 3) => &[(FL, FL, 0.421), (BL, FL, 0.359), (BR, FL, 0.22)],
        (5, 4) => &[
            (FL, FL, 0.941_176_5), (Lfe, FL, 0.058_823_53), (Lfe, BL, 0.058_823_53), (BL, BL, 0.941_176_5),
        ],
        (5, 7) => &[(FL, FL, 0.94), (BL, BC, 0.5), (BL, SL, 0.796)],
        (6, 2) => &[
            (FL, FL, 0.294_545_44), (FC, FL, 0.208_181_81), (Lfe, FL, 0.090_909_09), (BL, FL, 0.251_818_18),
            (BR, FL, 0.154_545_46),
        ],
        (6, 3) => &[
            (FL, FL, 0.324), (FC, FL, 0.229), (BL, FL, 0.277), (BR, FL, 0.17),
        ],
        (6, 4) => &[
            (FL, FL, 0.558_095_3), (FC, FL, 0.394_285_7), (Lfe, FL, 0.047_619_05), (Lfe, BL, 0.047_619_05),
            (BL, BL, 0.558_095_3),
        ],
        (6, 5) => &[(FL, FL, 0.586), (FC, FL, 0.414), (BL, BL, 0.586)],
        (6, 7) => &[
            (FL, FL, 0.94), (FC, FC, 0.94), (BL, BC, 0.5), (BL, SL, 0.796),
        ],
        (7, 2) => &[
            (FL, FL, 0.247_384_62), (FC, FL, 0.174_461_53), (Lfe, FL, 0.076_923_08), (BC, FL, 0.174_461_53),
            (SL, FL, 0.226_153_85), (SR, FL, 0.100_615_38),
        ],
        (7, 3) => &[
            (FL, FL, 0.268), (FC, FL, 0.189), (BC, FL, 0.189), (SL, FL, 0.245),
            (SR, FL, 0.109),
        ],
        (7, 4) => &[
            (FL, FL, 0.46368), (FC, FL, 0.32736), (Lfe, FL, 0.040_000_003), (SL, FL, 0.16896),
            (Lfe, BL, 0.040_000_003), (BC, BL, 0.32736), (SL, BL, 0.43104),
        ],
        (7, 5) => &[
            (FL, FL, 0.483), (FC, FL, 0.341), (SL, FL, 0.176), (BC, BL, 0.341),
            (SL, BL, 0.449),
        ],
        (7, 6) => &[
            (FL, FL, 0.611), (SL, FL, 0.223), (FC, FC, 0.611), (BC, BL, 0.432),
            (SL, BL, 0.568),
        ],
        (7, 8) => &[(BC, BL, 0.707)],
        (8, 2) => &[
            (FL, FL, 0.211_866_66), (FC, FL, 0.150_266_66), (Lfe, FL, 0.066_666_67), (BL, FL, 0.181_066_68),
            (BR, FL, 0.111_066_67), (SL, FL, 0.194_133_34), (SR, FL, 0.085_866_67),
        ],
        (8, 3) => &[
            (FL, FL, 0.227), (FC, FL, 0.161), (BL, FL, 0.194), (BR, FL, 0.119),
            (SL, FL, 0.208), (SR, FL, 0.092),
        ],
        (8, 4) => &[
            (FL, FL, 0.466_344_83), (FC, FL, 0.329_241_37), (Lfe, FL, 0.034_482_76), (SL, FL, 0.169_931_04),
            (Lfe, BL, 0.034_482_76), (BL, BL, 0.466_344_83), (SL, BL, 0.433_517_25),
        ],
        (8, 5) => &[
            (FL, FL, 0.483), (FC, FL, 0.341), (SL, FL, 0.176), (BL, BL, 0.483),
            (SL, BL, 0.449),
        ],
        (8, 6) => &[
            (FL, FL, 0.518), (SL, FL, 0.189), (FC, FC, 0.518), (BL, BL, 0.518),
            (SL, BL, 0.482),
        ],
        (8, 7) => &[
            (FL, FL, 0.541), (FC, FC, 0.541), (BL, BC, 0.288), (BL, SL, 0.459),
            (SL, SL, 0.541),
        ],
        _ => &[],
    }
}
