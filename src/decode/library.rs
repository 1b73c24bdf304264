//! Loading a C library of the system at run time.

#[cfg(any(unix, windows))]
pub(super) use libloading::Library;

/// Where nothing can be loaded, no library is ever found.
#[cfg(not(any(unix, windows)))]
pub(super) enum Library {}

#[cfg(not(any(unix, windows)))]
#[allow(unsafe_code, reason = "it has the signatures of the type that it stands for")]
impl Library {
    pub unsafe fn new(_file: &str) -> Result<Self, ()> {
        Err(())
    }

    pub unsafe fn get<T>(&self, _symbol: &[u8]) -> Result<&T, ()> {
        match *self {}
    }
}

/// Ends the message for a file that needs a library which was not found.
#[cfg(any(feature = "speex", feature = "modules"))]
pub(super) fn needs(library: &str) -> String {
    match cfg!(any(unix, windows)) {
        true => format!("needs {library} to be installed"),
        false => "needs a library of the system, and WebAssembly cannot load one".to_owned(),
    }
}

/// Declares `Functions`, which holds a library and these functions of it.
macro_rules! functions {
    ($($name:ident: fn($($argument:ty),*) $(-> $result:ty)?;)+) => {
        struct Functions {
            $($name: unsafe extern "C" fn($($argument),*) $(-> $result)?,)+
            _library: $crate::decode::library::Library,
        }

        impl Functions {
            /// From the first of these files that has them all.
            fn load(names: &[&str]) -> Option<Self> {
                // SAFETY: the library only sets itself up as it loads, and these are the types in its headers.
                names.iter().find_map(|name| unsafe {
                    let library = $crate::decode::library::Library::new(name).ok()?;
                    Some(Self { $($name: *library.get(stringify!($name).as_bytes()).ok()?,)+ _library: library })
                })
            }
        }
    };
}
pub(super) use functions;
