//! Exports that jump to a function which is chosen at their first call.
//!
//! They are in assembly because they know no signatures, and because `dlsym` must see its real caller.

use std::{
    arch::naked_asm,
    ffi::{CStr, c_void},
    io::{self, Write},
    ptr,
    sync::atomic::{AtomicPtr, Ordering::Release},
};

use crate::{lookup, provider::Provider};

#[repr(C)]
pub struct Stub {
    /// Where the export jumps, with the stub's address in a scratch register.
    target: AtomicPtr<c_void>,
    name: &'static CStr,
}

impl Stub {
    pub const fn new(name: &'static CStr) -> Self {
        Self { target: AtomicPtr::new(bind as *mut c_void), name }
    }
}

/// Defines an export, and the stub that it jumps through.
macro_rules! export {
    ($name:ident, $stub:ident) => {
        static $stub: $crate::stub::Stub = $crate::stub::Stub::new(aulos_host::c_name(concat!(stringify!($name), "\0")));

        #[unsafe(naked)]
        #[unsafe(no_mangle)]
        unsafe extern "C" fn $name() {
            #[cfg(target_arch = "x86_64")]
            std::arch::naked_asm!("lea r11, [rip + {}]", "jmp [r11]", sym $stub);
            #[cfg(target_arch = "x86")]
            std::arch::naked_asm!("call 2f", "2: popl %ecx", "leal {}-2b(%ecx), %ecx", "jmp *(%ecx)", sym $stub, options(att_syntax));
            #[cfg(target_arch = "aarch64")]
            std::arch::naked_asm!("adrp x17, {0}", "add x17, x17, :lo12:{0}", "ldr x16, [x17]", "br x16", sym $stub);
        }
    };
}
pub(crate) use export;

export!(dlsym, DLSYM);

/// Calls `choose` with the registers that carry arguments saved, and jumps to what it returns.
#[cfg(target_arch = "x86_64")]
#[unsafe(naked)]
unsafe extern "C" fn bind() {
    naked_asm!(
        ".irp r, rdi, rsi, rdx, rcx, r8, r9, rax", "push \\r", ".endr",
        "sub rsp, 128",
        ".irp n, 0, 1, 2, 3, 4, 5, 6, 7", "movups [rsp + 16 * \\n], xmm\\n", ".endr",
        "mov rdx, [rsp + 128 + 56]",
        "mov rcx, r11",
        "call {}",
        "mov r11, rax",
        ".irp n, 0, 1, 2, 3, 4, 5, 6, 7", "movups xmm\\n, [rsp + 16 * \\n]", ".endr",
        "add rsp, 128",
        ".irp r, rax, r9, r8, rcx, rdx, rsi, rdi", "pop \\r", ".endr",
        "jmp r11",
        sym choose
    )
}

/// Here all arguments are on the stack, which an old program may have aligned to only four bytes.
#[cfg(target_arch = "x86")]
#[unsafe(naked)]
unsafe extern "C" fn bind() {
    naked_asm!(
        "push ebp", "mov ebp, esp", "and esp, -16",
        "push ecx", "push dword ptr [ebp + 4]", "push dword ptr [ebp + 12]", "push dword ptr [ebp + 8]",
        "call {}",
        "leave",
        "jmp eax",
        sym choose
    )
}

#[cfg(target_arch = "aarch64")]
#[unsafe(naked)]
unsafe extern "C" fn bind() {
    naked_asm!(
        "stp x0, x1, [sp, -16]!", "stp x2, x3, [sp, -16]!", "stp x4, x5, [sp, -16]!", "stp x6, x7, [sp, -16]!",
        "stp x8, x30, [sp, -16]!",
        "stp q0, q1, [sp, -32]!", "stp q2, q3, [sp, -32]!", "stp q4, q5, [sp, -32]!", "stp q6, q7, [sp, -32]!",
        "mov x2, x30",
        "mov x3, x17",
        "bl {}",
        "mov x16, x0",
        "ldp q6, q7, [sp], 32", "ldp q4, q5, [sp], 32", "ldp q2, q3, [sp], 32", "ldp q0, q1, [sp], 32",
        "ldp x8, x30, [sp], 16",
        "ldp x6, x7, [sp], 16", "ldp x4, x5, [sp], 16", "ldp x2, x3, [sp], 16", "ldp x0, x1, [sp], 16",
        "br x16",
        sym choose
    )
}

/// The function for a call from the code at `caller`, which has these first two arguments.
unsafe extern "C" fn choose(
    first: *mut c_void,
    second: *mut c_void,
    caller: *const c_void,
    stub: &Stub,
) -> *mut c_void {
    if ptr::eq(stub, &DLSYM) {
        // SAFETY: these are the arguments of `dlsym`.
        return unsafe { lookup::choose(first, second.cast(), caller) } as *mut c_void;
    }
    let Some(provider) = Provider::find(stub.name, caller) else {
        // The dynamic linker would have ended the program in the same way.
        let _ = writeln!(io::stderr(), "symbol lookup error: undefined symbol: {}", stub.name.to_string_lossy());
        // SAFETY: it only ends the process.
        unsafe { libc::_exit(127) }
    };
    let function = provider.stand_in(stub.name).unwrap_or(provider.function).as_ptr();
    if provider.serves_all {
        stub.target.store(function, Release);
    }
    function
}
