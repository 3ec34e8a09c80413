//! Strings that many records repeat, such as a namespace or a task event's words, are kept once.

use std::cell::RefCell;

use rustc_hash::FxHashSet;
use serde::Deserializer;
use serde::de::Visitor;

use crate::text::Text;

/// The size at which the pool is first cleared of strings that no record has any more.
const FIRST_SWEEP: usize = 1_024;

#[derive(Default)]
struct Pool {
    strings: FxHashSet<Text>,
    sweep_at: usize,
}

thread_local! {
    static POOL: RefCell<Pool> = RefCell::default();
}

impl Pool {
    fn get(&mut self, string: &str) -> Text {
        if let Some(known) = self.strings.get(string) {
            return known.clone();
        }
        if self.strings.len() >= self.sweep_at {
            self.strings.retain(|kept| Text::strong_count(kept) > 1);
            self.sweep_at = (2 * self.strings.len()).max(FIRST_SWEEP);
        }
        let new = Text::from(string);
        self.strings.insert(new.clone());
        new
    }
}

/// For `deserialize_with`.
pub fn shared<'de, D: Deserializer<'de>>(from: D) -> Result<Text, D::Error> {
    struct Shared;

    impl Visitor<'_> for Shared {
        type Value = Text;

        fn expecting(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
            f.write_str("a string")
        }

        fn visit_str<E>(self, string: &str) -> Result<Text, E> {
            Ok(POOL.with_borrow_mut(|pool| pool.get(string)))
        }
    }

    from.deserialize_str(Shared)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_string_is_kept_once_and_only_while_it_is_used() {
        let mut pool = Pool::default();
        let kept = pool.get("default");
        (0..100_000).for_each(|number| drop(pool.get(&number.to_string())));
        assert!(Text::ptr_eq(&kept, &pool.get("default")));
        assert!(pool.strings.len() <= FIRST_SWEEP);
    }
}
