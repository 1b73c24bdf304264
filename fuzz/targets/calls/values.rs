//! Arguments drawn from the input, and results kept for later calls.

use std::{
    any::TypeId,
    cell::RefCell,
    collections::VecDeque,
    ffi::{CStr, c_char, c_void},
    ptr::{self, null, null_mut},
};

use aulos::ffi::*;

#[derive(Default)]
struct State {
    input: VecDeque<u8>,
    /// Every handle and ID that a call has returned, whether it still lives or not.
    handles: Vec<(TypeId, usize)>,
    ids: Vec<u32>,
    structs: Vec<Box<[u64; 32]>>,
}

thread_local! {
    /// On the library's own threads it has no input, so callbacks there do nothing.
    static STATE: RefCell<State> = RefCell::default();
}

pub fn begin(input: &[u8]) {
    STATE.set(State { input: input.iter().copied().collect(), ..State::default() });
}

pub fn byte() -> Option<u8> {
    STATE.try_with(|state| state.borrow_mut().input.pop_front()).ok()?
}

pub fn pick<T: Copy>(choices: &[T]) -> T {
    choices[usize::from(byte().unwrap_or(0)) % choices.len()]
}

pub trait Any {
    fn any() -> Self;
}

pub fn any<T: Any>() -> T {
    T::any()
}

macro_rules! choices {
    ($($type:ty = $choices:expr;)+) => {
        $(impl Any for $type {
            fn any() -> Self {
                pick(&$choices)
            }
        })+
    };
}

choices! {
    bool = [false, true];
    i32 = [1, 0, 2, 3, 8, 64, 440, 48_000, -1, -2, i32::MIN, i32::MAX];
    i64 = [0, 1, 2, 10, 100, 1000, 50_000, -1, -2, i64::MIN, i64::MAX];
    u64 = [1, 2, 3, 0, u64::MAX];
    f32 = [1.0, 0.5, 0.0, 2.0, 0.01, 1.173, 100.0, 3000.0, -1.0, 1e-40, f32::MAX, f32::INFINITY, f32::NAN];
    *const c_char = [c"a".as_ptr(), c"b".as_ptr(), c"".as_ptr(), c"\xFF%s".as_ptr(), null()];
}

/// An ID of a device or of properties, or a small enumeration.
impl Any for u32 {
    fn any() -> Self {
        let known = STATE.with_borrow(|state| state.ids.clone());
        pick(&known.into_iter().rev().chain([0, 1, 2, 3, u32::MAX, u32::MAX - 1]).collect::<Vec<_>>())
    }
}

/// A handle: mostly a recent one of the right type, sometimes one of another type, or null.
impl<T: 'static> Any for *mut T {
    fn any() -> Self {
        let choice = usize::from(byte().unwrap_or(0));
        let fits = |(kind, _): &&(TypeId, usize)| *kind == TypeId::of::<T>() || choice >= 240;
        let known: Vec<_> = STATE.with_borrow(|state| state.handles.iter().rev().filter(fits).copied().collect());
        let found = known.get(choice % known.len().max(1)).filter(|_| choice < 255);
        found.map_or(null_mut(), |&(_, address)| ptr::without_provenance_mut(address))
    }
}

/// Room for a struct of plain numbers, until the input ends.
fn room<T>() -> &'static mut T {
    assert!(size_of::<T>() <= size_of::<[u64; 32]>());
    STATE.with_borrow_mut(|state| {
        state.structs.push(Box::new([0; 32]));
        // SAFETY: it is large enough and aligned, and zero is a value of every struct of the C API.
        unsafe { &mut *state.structs.last_mut().unwrap().as_mut_ptr().cast() }
    })
}

impl<T> Any for Option<&'static mut T> {
    fn any() -> Self {
        (byte() != Some(255)).then(room)
    }
}

impl Any for Option<&'static AULOS_AudioSpec> {
    fn any() -> Self {
        let spec = any::<Option<&mut AULOS_AudioSpec>>()?;
        spec.format = pick(&[0x8120, 0x8010, 0x0008, 0x8008, 0x9010, 0x8018, 0x8020, 0x9120, 0]);
        spec.channels = pick(&[2, 1, 3, 4, 5, 6, 7, 8, 9, 0, -1]);
        spec.freq = pick(&[48_000, 44_100, 8000, 22_050, 96_000, 4001, 1_789_773, 0, -1]);
        Some(spec)
    }
}

macro_rules! structs_of_floats {
    ($($type:ty),+) => {
        $(impl Any for Option<&'static $type> {
            fn any() -> Self {
                let floats = any::<Option<&mut [f32; size_of::<$type>() / 4]>>()?;
                floats.fill_with(any);
                // SAFETY: the struct is that many floats.
                unsafe { floats.as_ptr().cast::<$type>().as_ref() }
            }
        })+
    };
}

structs_of_floats!(AULOS_MIX_Limiter, AULOS_MIX_Point3D, AULOS_MIX_StereoGains);

pub trait Keep: Sized {
    fn keep(self) {}
}

impl Keep for () {}
impl Keep for bool {}
impl Keep for i32 {}
impl Keep for i64 {}
impl Keep for u64 {}
impl Keep for usize {}
impl Keep for f32 {}

impl Keep for u32 {
    fn keep(self) {
        STATE.with_borrow_mut(|state| state.ids.extend((self != 0).then_some(self)));
    }
}

impl<T: 'static> Keep for *mut T {
    fn keep(self) {
        // Handles point to types of no size. Anything else is memory that the caller frees.
        if size_of::<T>() > 0 {
            // SAFETY: it came from the library, and is not used again.
            unsafe { AULOS_free(self.cast::<c_void>()) }
        } else if !self.is_null() {
            STATE.with_borrow_mut(|state| state.handles.push((TypeId::of::<T>(), self.addr())));
        }
    }
}

impl Keep for *const c_char {
    fn keep(self) {
        // SAFETY: the library returns a string or null. Reading it shows the sanitiser whether it lives.
        std::hint::black_box((!self.is_null()).then(|| unsafe { CStr::from_ptr(self) }.to_owned()));
    }
}
