//! What a search looks for.
//!
//! Patterns come from links too, and a browser's own `RegExp` can run for ever on one such as `(a+)+$`. These automata
//! take time in proportion to the text, whatever the pattern.

use std::ops::Range;

use regex_automata::Input;
use regex_automata::hybrid::dfa::{Cache, DFA};
use regex_automata::nfa::thompson::pikevm::{self, PikeVM};
use regex_automata::nfa::thompson::{Compiler, Config, WhichCaptures};
use regex_syntax::ParserBuilder;

/// The most bytes that a compiled pattern may take. `\w{100}` fits.
const LARGEST: usize = 4 << 20;
/// The most places that are marked in one line.
const MOST_HIGHLIGHTS: usize = 100;

/// Text or a regular expression, in either case.
pub struct Pattern {
    plain: Option<Plain>,
    /// Quick, but it gives up on a word boundary in text that is not ASCII.
    quick: Option<(DFA, Cache)>,
    sure: (PikeVM, pikevm::Cache),
}

impl Pattern {
    /// An error says what is wrong with the expression.
    pub fn new(typed: &str, is_expression: bool) -> Result<Self, String> {
        let expression = if is_expression { typed.into() } else { regex_syntax::escape(typed) };
        let parsed = ParserBuilder::new().case_insensitive(true).build().parse(&expression);
        let parsed = parsed.map_err(|error| match error {
            regex_syntax::Error::Parse(error) => error.kind().to_string(),
            regex_syntax::Error::Translate(error) => error.kind().to_string(),
            other => other.to_string(),
        })?;
        let config = Config::new().nfa_size_limit(Some(LARGEST)).which_captures(WhichCaptures::Implicit);
        let too_large = |_| "the expression is too large".to_owned();
        let automaton = Compiler::new().configure(config).build_from_hir(&parsed).map_err(too_large)?;
        let quick =
            DFA::builder().configure(DFA::config().unicode_word_boundary(true)).build_from_nfa(automaton.clone());
        let sure = PikeVM::new_from_nfa(automaton).map_err(too_large)?;
        Ok(Self {
            plain: Plain::new(typed).filter(|_| !is_expression),
            quick: quick.ok().map(|it| (it.clone(), it.create_cache())),
            sure: (sure.clone(), sure.create_cache()),
        })
    }

    pub fn is_in(&mut self, text: &str) -> bool {
        if let Some(plain) = &self.plain {
            return plain.is_in(text.as_bytes());
        }
        let input = Input::new(text).earliest(true);
        match self.quick.as_mut().and_then(|(quick, cache)| quick.try_search_fwd(cache, &input).ok()) {
            Some(found) => found.is_some(),
            None => self.sure.0.is_match(&mut self.sure.1, input),
        }
    }

    /// The bytes of `text` to highlight, in order.
    pub fn places(&mut self, text: &str) -> Vec<Range<usize>> {
        if !self.is_in(text) {
            return Vec::new();
        }
        let found = self.sure.0.find_iter(&mut self.sure.1, text).map(|found| found.range());
        found.filter(|range| !range.is_empty()).take(MOST_HIGHLIGHTS).collect()
    }
}

/// ASCII text. It is compared only where its rarest byte stands, which is several times quicker than an automaton.
struct Plain {
    text: Box<[u8]>,
    rarest: (usize, u8),
}

impl Plain {
    /// The bytes that logs are full of, the most common first.
    const COMMON: &[u8] = b" 0e1t2aoisn-:r.3c4l5d6789/=\"upmhgfbvwyk";
    /// The comparing takes longer with the text, and the automata don't.
    const LONGEST: usize = 64;

    fn new(typed: &str) -> Option<Self> {
        let rarity = |byte: &u8| Self::COMMON.iter().position(|it| it == byte).unwrap_or(usize::MAX);
        let rarest =
            typed.bytes().map(|byte| byte.to_ascii_lowercase()).enumerate().max_by_key(|(_, byte)| rarity(byte))?;
        (typed.is_ascii() && typed.len() <= Self::LONGEST).then(|| Self { text: typed.as_bytes().into(), rarest })
    }

    fn is_in(&self, line: &[u8]) -> bool {
        let (offset, byte) = self.rarest;
        let around = |at: usize| line.get(at.checked_sub(offset)?..)?.get(..self.text.len());
        memchr::memchr2_iter(byte, byte.to_ascii_uppercase(), line)
            .filter_map(around)
            .any(|it| it.eq_ignore_ascii_case(&self.text))
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

        #[test]
        fn plain_text_is_found_in_either_case(typed in "[aAzZ.é]{1,3}", line in "[aAzZ.é]{0,12}") {
            let is_there = line.to_lowercase().contains(&typed.to_lowercase());
            prop_assert_eq!(Pattern::new(&typed, false).unwrap().is_in(&line), is_there);
        }
    }
}
