//! Exporting functions under SDL's names, and importing SDL's.

/// Exports each function under a new name: `SDL_Name = AULOS_Name(parameter: Type) -> Type;`.
#[macro_export]
macro_rules! forward {
    ($($name:ident = $target:ident($($parameter:ident: $type:ty),* $(,)?) $(-> $result:ty)?;)+) => {$(
        #[unsafe(no_mangle)]
        #[allow(unused_unsafe)]
        unsafe extern "C" fn $name($($parameter: $type),*) $(-> $result)? {
            // SAFETY: both names have the same contract.
            unsafe { $target($($parameter),*) }
        }
    )+};
}

/// Exports names that another generation of SDL has too, with other signatures: `SDL_Name = function;`.
///
/// A call goes to `function` unless the program uses such an SDL. No function under these names
/// takes more than seven integers or pointers and one float, or returns a float, so one signature
/// carries all their registers and stack slots along. On Windows the one float, being a fifth
/// argument, is in a stack slot.
#[macro_export]
macro_rules! forward_or_pass {
    ($generation:expr; $($name:ident = $target:ident;)+) => {$(
        #[unsafe(no_mangle)]
        unsafe extern "C" fn $name(a: usize, b: usize, c: usize, d: usize, e: usize, f: usize, g: usize, float: f32) -> usize {
            type Any = unsafe extern "C" fn(usize, usize, usize, usize, usize, usize, usize, f32) -> usize;
            static CHOSEN: std::sync::OnceLock<Any> = std::sync::OnceLock::new();
            let function = CHOSEN.get_or_init(|| {
                let theirs = $generation.stranger($crate::c_name(concat!(stringify!($name), "\0")));
                let address = theirs.map_or($target as *const (), |theirs| theirs.as_ptr().cast());
                // SAFETY: see above. The compiler is kept from seeing through the call.
                unsafe { std::mem::transmute::<*const (), Any>(std::hint::black_box(address)) }
            });
            // SAFETY: the caller meant this function.
            unsafe { function(a, b, c, d, e, f, g, float) }
        }
    )+};
}

/// Declares a struct of SDL's functions, and `new`, which asks for each by its name and its slots.
#[macro_export]
macro_rules! imports {
    ($(#[$meta:meta])* struct $struct:ident { $($($slot:literal),* $name:ident: $type:ty,)+ }) => {
        $(#[$meta])*
        #[allow(non_snake_case)]
        pub struct $struct {
            $(pub $name: $type,)+
        }

        impl $struct {
            /// # Safety
            /// `find` gives the addresses of SDL's functions.
            pub(crate) unsafe fn new(
                find: impl Fn(&std::ffi::CStr, &[usize]) -> Option<std::ptr::NonNull<std::ffi::c_void>>,
            ) -> Option<Self> {
                Some(Self {$($name: {
                    let address = find($crate::c_name(concat!(stringify!($name), "\0")), &[$($slot),*])?;
                    // SAFETY: passed on.
                    unsafe { std::mem::transmute::<*mut std::ffi::c_void, $type>(address.as_ptr()) }
                },)+})
            }
        }
    };
}

/// Runs `body` as the library is loaded, before any of its functions can be called.
#[macro_export]
macro_rules! on_load {
    ($body:expr) => {
        #[used]
        #[cfg_attr(unix, unsafe(link_section = ".init_array"))]
        #[cfg_attr(windows, unsafe(link_section = ".CRT$XCU"))]
        static ON_LOAD: extern "C" fn() = {
            extern "C" fn on_load() {
                $body
            }
            on_load
        };
    };
}
