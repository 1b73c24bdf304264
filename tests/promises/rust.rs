//! The public Rust API, as rustdoc shows it, and the cargo features.

use std::{fs, path::Path, process::Command};

use aulos_test_support::artefacts::{profile_dir, root};

use crate::{assert_only_grows, squeezed};

/// The text of some HTML.
fn plain(html: &str) -> String {
    let parts = html.split('<').enumerate();
    let text: String =
        parts.map(|(index, part)| if index == 0 { part } else { part.split_once('>').unwrap().1 }).collect();
    squeezed(
        &text.replace("&lt;", "<").replace("&gt;", ">").replace("&#39;", "'").replace("&amp;", "&").replace('ⓘ', ""),
    )
}

/// What lies between each `open` and the next `close`.
fn between<'a>(html: &'a str, open: &'a str, close: &'a str) -> impl Iterator<Item = &'a str> {
    html.split(open).skip(1).map(move |rest| rest.split(close).next().unwrap())
}

/// An item's own line, and one for each of its fields, variants, methods and implemented traits.
fn promises(page: &Path) -> Vec<String> {
    let name = page.file_stem().unwrap().to_string_lossy().split_once('.').unwrap().1.to_owned();
    let html = fs::read_to_string(page).unwrap();
    let html = html.split(r#"id="blanket-implementations""#).next().unwrap();
    let (own, traits) = html.split_at(
        ["trait", "synthetic"]
            .iter()
            .find_map(|kind| html.find(&format!(r#"id="{kind}-implementations""#)))
            .unwrap_or(html.len()),
    );
    let declaration = plain(between(own, r#"<pre class="rust item-decl">"#, "</pre>").next().unwrap());
    let headers = |html, level| between(html, level, "</h").map(plain).collect::<Vec<_>>();

    let mut lines = vec![declaration.split(['{']).next().unwrap().trim().to_owned()];
    lines.extend(
        between(own, r#"class="structfield section-header">"#, "</code>").map(|field| plain(field).replace('§', "")),
    );
    lines.extend(
        headers(own, r#"<h3 class="code-header">"#)
            .into_iter()
            .filter(|line| !line.starts_with("impl") || line.contains(" for ")),
    );
    lines.extend(headers(own, r#"<h4 class="code-header">"#));
    // Of the traits that the compiler implements by itself, programs rely on these two.
    let unsure = [" !", "Freeze", "Unpin", "UnwindSafe", "Structural"];
    lines.extend(
        headers(traits, r#"<h3 class="code-header">"#)
            .into_iter()
            .filter(|line| !unsure.iter().any(|word| line.contains(word))),
    );
    // Adding to one of these would break a program that names or implements all its parts.
    let is_closed = !declaration.contains("non_exhaustive")
        && !declaration.contains("private fields")
        && !declaration.contains("trait ");
    if is_closed && declaration.contains('{') {
        lines.push(declaration.clone());
    }
    if let Some(required) = between(own, r#"id="required-methods""#, "<h2").next() {
        lines.push(format!("requires {} methods", headers(required, r#"<h4 class="code-header">"#).len()));
    }
    lines.into_iter().map(|line| format!("{name}: {line}")).collect()
}

#[test]
fn the_rust_api_stays_and_rustdoc_has_no_warnings() {
    let mut command = Command::new(env!("CARGO"));
    command.current_dir(root()).args(["doc", "--workspace", "--lib", "--no-deps", "--all-features", "--locked"]);
    let documented = command.env("RUSTDOCFLAGS", "-D warnings").output().unwrap();
    assert!(documented.status.success(), "{}", String::from_utf8_lossy(&documented.stderr));
    let folder = profile_dir().with_file_name("doc/aulos");
    let index = fs::read_to_string(folder.join("all.html")).unwrap();
    let pages = between(&index, r#"<li><a href=""#, "\"").filter(|page| page.ends_with(".html"));
    assert_only_grows("rust-api.txt", pages.flat_map(|page| promises(&folder.join(page))));
}

#[test]
fn the_features_stay() {
    let manifest = fs::read_to_string(root().join("Cargo.toml")).unwrap();
    let table = between(&manifest, "[features]\n", "\n[").next().unwrap();
    let names = table.lines().filter(|line| !line.starts_with('#')).filter_map(|line| line.split_once(" = "));
    assert_only_grows("features.txt", names.map(|(name, _)| name.to_owned()));
}
