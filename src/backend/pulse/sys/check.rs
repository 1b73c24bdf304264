//! Restates our declarations as assertions in C, and compiles those with libpulse's headers.

use std::{fs, process::Command};

use aulos_test_support::{process::run, sandbox::Sandbox};

type Name = &'static str;
/// As Rust spells it.
type Type = &'static str;

pub struct Declarations {
    /// With their sizes.
    pub aliases: Vec<(Name, usize)>,
    pub constants: Vec<(Name, i64)>,
    /// With their sizes.
    pub structs: Vec<(Name, usize)>,
    /// The struct, the field, its type and its offset.
    pub fields: Vec<(Name, Name, Type, usize)>,
    pub callbacks: Vec<(Name, Vec<Type>)>,
    pub functions: Vec<(Name, Vec<Type>, Type)>,
}

fn in_c(rust: &str) -> String {
    let rust = rust.trim();
    if let Some(target) = rust.strip_prefix("*const") {
        return format!("{} const *", in_c(target));
    } else if let Some(target) = rust.strip_prefix("*mut") {
        return format!("{} *", in_c(target));
    } else if let Some((element, length)) = rust.strip_prefix('[').and_then(|array| array.split_once(';')) {
        return format!("{}[{length}", in_c(element));
    }
    match rust {
        "" => "void".into(),
        "usize" => "size_t".into(),
        "i64" => "int64_t".into(),
        "u8" | "u32" | "u64" => format!("uint{}_t", &rust[1..]),
        _ => rust.trim_start_matches("c_").into(),
    }
}

fn same_type(one: &str, other: &str) -> String {
    format!("__builtin_types_compatible_p({one}, {other})")
}

fn function_pointer(arguments: &[Type], result: Type) -> String {
    let arguments: Vec<_> = arguments.iter().map(|argument| in_c(argument)).collect();
    format!("{} (*)({})", in_c(result), if arguments.is_empty() { "void".into() } else { arguments.join(", ") })
}

#[test]
fn our_declarations_are_those_of_the_headers() {
    let ours = super::declarations();
    let mut claims = Vec::new();
    claims.extend(ours.aliases.iter().map(|(name, size)| format!("sizeof({name}) == {size}")));
    claims.extend(ours.constants.iter().map(|(name, value)| format!("{name} == {value}")));
    for (name, size) in ours.structs {
        claims.push(format!("sizeof({name}) {} {size}", if name.ends_with("_info") { ">=" } else { "==" }));
    }
    for (name, field, kind, offset) in ours.fields {
        claims.push(format!("offsetof({name}, {field}) == {offset}"));
        claims.push(same_type(&format!("__typeof__((({name} *)0)->{field})"), &in_c(kind)));
    }
    claims.extend(ours.callbacks.iter().map(|(name, parameters)| same_type(name, &function_pointer(parameters, ""))));
    for (name, arguments, result) in ours.functions {
        claims.push(same_type(&format!("__typeof__(&{name})"), &function_pointer(&arguments, result)));
    }
    let assertions: String = claims.iter().flat_map(|claim| ["_Static_assert(", claim, ", \"\");\n"]).collect();
    let sandbox = Sandbox::new();
    let source = sandbox.file("libpulse.c");
    fs::write(&source, format!("#include <stddef.h>\n#include <pulse/pulseaudio.h>\n{assertions}")).unwrap();
    run(Command::new("cc").arg("-fsyntax-only").arg(source));
}
