//! Strings from the cluster: how they are held, ordered and searched.

use std::cmp::Ordering;
use std::sync::Arc;

/// A string that is cheap to clone.
pub type Text = Arc<str>;

/// Orders as a person would: `web-2` before `web-10`, and letters without regard to case.
pub fn natural_order(a: &str, b: &str) -> Ordering {
    let (mut left, mut right) = (a.as_bytes(), b.as_bytes());
    while let (Some((x, left_rest)), Some((y, right_rest))) = (left.split_first(), right.split_first()) {
        let order;
        if x.is_ascii_digit() && y.is_ascii_digit() {
            let (x, y);
            ((x, left), (y, right)) = (split_number(left), split_number(right));
            order = x.len().cmp(&y.len()).then_with(|| x.cmp(y));
        } else {
            (left, right) = (left_rest, right_rest);
            order = x.to_ascii_lowercase().cmp(&y.to_ascii_lowercase());
        }
        if order.is_ne() {
            return order;
        }
    }
    left.len().cmp(&right.len()).then_with(|| a.cmp(b))
}

/// The leading digits without their leading zeros, and the rest.
fn split_number(bytes: &[u8]) -> (&[u8], &[u8]) {
    let (digits, rest) = bytes.split_at(bytes.iter().take_while(|byte| byte.is_ascii_digit()).count());
    (digits.split_at(digits.iter().take_while(|&&byte| byte == b'0').count()).1, rest)
}

/// What somebody typed into a search box: words that must all occur, in any order and any case.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Search(Vec<String>);

impl Search {
    /// Splits `typed` into its words.
    pub fn new(typed: &str) -> Self {
        Self(typed.split_whitespace().map(str::to_lowercase).collect())
    }

    /// Whether each word is in one of `fields`.
    pub fn matches(&self, fields: &[&str]) -> bool {
        self.0.iter().all(|word| fields.iter().any(|field| has_word(field, word)))
    }

    /// Whether nothing was typed, so that everything matches.
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }
}

/// Nearly every field is short and in ASCII. Copying each, or setting up `contains`, would be most of a search's time.
fn has_word(field: &str, word: &str) -> bool {
    let (Some(first), true) = (word.bytes().next(), field.is_ascii()) else {
        return field.to_lowercase().contains(word);
    };
    let bytes = field.as_bytes();
    let is_at =
        |at: usize| bytes.get(at..at + word.len()).is_some_and(|part| part.eq_ignore_ascii_case(word.as_bytes()));
    // The bit that tells the cases of a letter apart.
    bytes.iter().enumerate().any(|(at, byte)| byte | 0x20 == first | 0x20 && is_at(at))
}

/// Whether `name` fits `pattern`, in which `*` stands for any text, as in a job's datacenters.
pub fn fits(pattern: &str, name: &str) -> bool {
    let Some((start, rest)) = pattern.split_once('*') else { return pattern == name };
    let (middle, end) = rest.rsplit_once('*').unwrap_or(("", rest));
    let between = name.strip_prefix(start).and_then(|name| name.strip_suffix(end));
    between.and_then(|text| middle.split('*').try_fold(text, |text, part| Some(text.split_once(part)?.1))).is_some()
}

/// A regular expression for just `text`. It has no quote of any kind, so it can stand in a filter expression.
pub fn literal_pattern(text: &str) -> String {
    let plain = |letter: char| match letter.is_ascii_alphanumeric() || matches!(letter, '-' | '_') {
        true => letter.to_string(),
        false => format!("\\x{{{:x}}}", u32::from(letter)),
    };
    text.chars().map(plain).collect()
}

/// `text` without the white space round it, and cut off after `most` characters.
pub fn shorten(text: &str, most: usize) -> String {
    let mut rest = text.trim().chars();
    let mut kept: String = rest.by_ref().take(most).collect();
    kept.extend(rest.next().map(|_| '…'));
    kept
}

/// The first eight characters of a UUID, as Nomad's CLI shows it.
pub fn short_id(id: &str) -> &str {
    id.get(..8).unwrap_or(id)
}

/// Whether `id` is a whole UUID. The API answers anything else in its place with a server error.
pub fn is_uuid(id: &str) -> bool {
    id.split('-').map(str::len).eq([8, 4, 4, 4, 12]) && id.chars().all(|c| c == '-' || c.is_ascii_hexdigit())
}

/// A short name for a text, the same in every release (FNV-1a).
pub fn digest(text: &str) -> String {
    let step = |hash: u64, byte| (hash ^ u64::from(byte)).wrapping_mul(0x0100_0000_01b3);
    format!("{:016x}", text.bytes().fold(0xcbf2_9ce4_8422_2325, step))
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    #[test]
    fn numbers_sort_by_value_and_letters_ignore_case() {
        let sorted =
            ["1.9.7", "1.11.3", "api", "Web", "web", "web-02", "web-2", "web-10", "web-99999999999999999999", "🚀"];
        let mut names = sorted;
        names.reverse();
        names.sort_by(|a, b| natural_order(a, b));
        assert_eq!(names, sorted);
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), cases: 2000, failure_persistence: None, ..Default::default() })]

        // The standard sort may panic on an order that is not total.
        #[test]
        fn natural_order_is_total(mut names in prop::collection::vec("[0-2aAb:.é-]{0,5}", 3)) {
            names.sort_by(|a, b| natural_order(a, b));
            prop_assert!(natural_order(&names[0], &names[2]).is_le());
            prop_assert_eq!(natural_order(&names[0], &names[1]), natural_order(&names[1], &names[0]).reverse());
            prop_assert_eq!(natural_order(&names[0], &names[1]).is_eq(), names[0] == names[1]);
        }
    }

    #[test]
    fn a_search_needs_every_word_in_some_field() {
        let fields = ["Billing API", "svc-größe"];
        assert!(Search::new("  api GRÖ ").matches(&fields));
        assert!(Search::new("aPi-2").matches(&["my-ApI-2"]) && !Search::new("api-2").matches(&["api-", "api\r2"]));
        assert!(Search::new("").matches(&fields));
        assert!(!Search::new("api web").matches(&fields));
    }

    #[test]
    fn a_star_stands_for_any_text() {
        assert!(
            ["*", "eu-west-1", "eu-*", "*-1", "e*west*", "eu-west-1*", "**"].iter().all(|it| fits(it, "eu-west-1"))
        );
        assert!(!["", "eu", "us-*", "*-2", "e*1*west*", "eu-west-*-1"].iter().any(|it| fits(it, "eu-west-1")));
    }

    #[test]
    fn a_short_id_never_splits_a_character() {
        assert_eq!(short_id("6154d418-634c"), "6154d418");
        assert_eq!(short_id("abc"), "abc");
        assert_eq!(short_id("1234567🚀"), "1234567🚀");
    }
}
