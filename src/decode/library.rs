//! Loading a C library of the system at run time.

/// Declares `Functions`, which holds a library and these functions of it.
macro_rules! functions {
    ($($name:ident: fn($($argument:ty),*) $(-> $result:ty)?;)+) => {
        struct Functions {
            $($name: unsafe extern "C" fn($($argument),*) $(-> $result)?,)+
            _library: libloading::Library,
        }

        impl Functions {
            /// From the first of these files that has them all.
            fn load(names: &[&str]) -> Option<Self> {
                // SAFETY: the library only sets itself up as it loads, and these are the types in its headers.
                names.iter().find_map(|name| unsafe {
                    let library = libloading::Library::new(name).ok()?;
                    Some(Self { $($name: *library.get(stringify!($name).as_bytes()).ok()?,)+ _library: library })
                })
            }
        }
    };
}
pub(super) use functions;
