//! Settings given as text, under the names that SDL and the environment use.

use std::{collections::HashMap, fmt, str::FromStr, sync::Arc};

use crate::error::{Result, fail};

/// Named settings such as `AULOS_AUDIO_DRIVER`; `docs/hints.md` lists them.
///
/// ```
/// let hints = aulos::Hints::from_env().with("AULOS_AUDIO_DRIVER", "dummy");
/// assert_eq!(aulos::AudioSystem::with_hints(hints)?.driver(), "dummy");
/// # Ok::<(), aulos::Error>(())
/// ```
#[derive(Clone, Default)]
pub struct Hints {
    values: HashMap<String, String>,
    fallback: Option<Arc<Lookup>>,
}

type Lookup = dyn Fn(&str) -> Option<String> + Send + Sync;

impl Hints {
    /// Hints with nothing set, whatever the environment holds.
    pub fn new() -> Self {
        Self::default()
    }

    /// Hints that are read from environment variables of the same names.
    pub fn from_env() -> Self {
        Self::from_lookup(|name| Some(std::env::var_os(name)?.to_string_lossy().into_owned()))
    }

    /// Sets one hint, overriding the environment.
    #[must_use]
    pub fn with(mut self, name: &str, value: impl ToString) -> Self {
        self.values.insert(name.to_owned(), value.to_string());
        self
    }

    pub(crate) fn from_lookup(lookup: impl Fn(&str) -> Option<String> + Send + Sync + 'static) -> Self {
        Self { values: HashMap::new(), fallback: Some(Arc::new(lookup)) }
    }

    /// The hint's text. An empty one counts as unset.
    pub(crate) fn text(&self, name: &str) -> Option<String> {
        let text = self.values.get(name).cloned().or_else(|| self.fallback.as_ref()?(name));
        text.filter(|text| !text.trim().is_empty())
    }

    /// The hint as `read` understands it, given in lower case and trimmed. `expected` completes
    /// the sentence "it must be ...".
    pub(crate) fn read<T>(
        &self,
        name: &str,
        expected: &str,
        read: impl FnOnce(&str) -> Option<T>,
    ) -> Result<Option<T>> {
        let Some(text) = self.text(name) else { return Ok(None) };
        match read(&text.trim().to_ascii_lowercase()) {
            None => fail!(InvalidArgument, "the hint {name} is {text:?}; it must be {expected}"),
            value => Ok(value),
        }
    }

    /// A whole number up to `max`. Zero counts as unset, as in SDL.
    pub(crate) fn count<T>(&self, name: &str, max: T) -> Result<Option<T>>
    where
        T: FromStr + PartialOrd + Default + fmt::Display,
    {
        let expected = format!("a whole number from 1 to {max}");
        let count = self.read(name, &expected, |text| text.parse().ok().filter(|count| *count <= max))?;
        Ok(count.filter(|count| *count != T::default()))
    }

    /// Whether `AULOS_HEADPHONES` is on, in a build that can obey it.
    pub(crate) fn headphones(&self) -> bool {
        cfg!(feature = "headphones") && self.flag("AULOS_HEADPHONES")
    }

    pub(crate) fn flag(&self, name: &str) -> bool {
        self.text(name).is_some_and(|text| is_true(&text))
    }
}

/// SDL's reading of text as a boolean: everything is true but `0` and `false`.
pub(crate) fn is_true(text: &str) -> bool {
    let text = text.trim();
    text != "0" && !text.eq_ignore_ascii_case("false")
}

impl fmt::Debug for Hints {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_map().entries(&self.values).finish()
    }
}
