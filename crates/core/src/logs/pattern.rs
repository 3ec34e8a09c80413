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
            quick: quick.ok().map(|it| (it.clone(), it.create_cache())),
            sure: (sure.clone(), sure.create_cache()),
        })
    }

    pub fn is_in(&mut self, text: &str) -> bool {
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
