//! Sentences with links, code and times in them. What the cluster says stays text in each.

use crate::nomad::{Allocation, JobKey, NodeKey, Time};
use crate::text::{Text, short_id};
use crate::urls::{JobTab, Route};

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Phrase {
    Words(Text),
    /// A name, a value or an expression, as it is written elsewhere.
    Code(Text),
    /// To one of the app's pages.
    Link {
        href: Text,
        text: Text,
    },
    /// It is read as `3m ago` or `in 10s`.
    Time(Time),
}

/// Make one with [`say!`](crate::say).
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Sentence(pub Vec<Phrase>);

/// Joins text, times, sentences and optional sentences into a [`Sentence`].
#[macro_export]
macro_rules! say {
    ($($part:expr),* $(,)?) => {
        $crate::sentence::Sentence::default()$(.and($part))*
    };
}

impl Sentence {
    #[must_use]
    pub fn and(mut self, more: impl Into<Self>) -> Self {
        self.0.extend(more.into().0);
        self
    }

    /// `a, b and c`, with `last` in the place of "and".
    pub fn list(items: impl IntoIterator<Item = Self>, last: &str) -> Self {
        let items: Vec<_> = items.into_iter().collect();
        let count = items.len();
        items.into_iter().enumerate().fold(Self::default(), |list, (at, item)| match at {
            0 => item,
            _ if at + 1 == count => say![list, format!(" {last} "), item],
            _ => say![list, ", ", item],
        })
    }

    /// The same, of the first `most` of `items`, with the number of the others.
    pub fn some(items: impl ExactSizeIterator<Item = Self>, most: usize) -> Self {
        let others = items.len().saturating_sub(most);
        let others = (others > 0).then(|| say![crate::units::grouped(others as u64), " more"]);
        Self::list(items.take(most).chain(others), "and")
    }

    /// With no links, and with each time as `time` puts it.
    pub fn plain(&self, time: impl Fn(Time) -> String) -> String {
        let words = |phrase: &Phrase| match phrase {
            Phrase::Words(text) | Phrase::Code(text) | Phrase::Link { text, .. } => text.to_string(),
            Phrase::Time(at) => time(*at),
        };
        self.0.iter().map(words).collect()
    }
}

impl From<&str> for Sentence {
    fn from(words: &str) -> Self {
        Self(vec![Phrase::Words(words.into())])
    }
}

impl From<String> for Sentence {
    fn from(words: String) -> Self {
        words.as_str().into()
    }
}

impl From<Time> for Sentence {
    fn from(time: Time) -> Self {
        Self(vec![Phrase::Time(time)])
    }
}

impl<T: Into<Sentence>> From<Option<T>> for Sentence {
    fn from(part: Option<T>) -> Self {
        part.map(Into::into).unwrap_or_default()
    }
}

pub fn code(text: &str) -> Sentence {
    Sentence(vec![Phrase::Code(text.into())])
}

/// Somebody else's words.
pub fn quote(text: &str) -> Sentence {
    format!("“{}”", text.trim()).into()
}

pub fn link(href: String, text: &str) -> Sentence {
    Sentence(vec![Phrase::Link { href: href.into(), text: text.into() }])
}

pub fn job_link(job: &JobKey) -> Sentence {
    link(Route::Job(job.clone(), JobTab::Overview).href(), &job.id)
}

pub fn allocation_link(allocation: &Allocation) -> Sentence {
    link(Route::Allocation(allocation.allocation_key()).href(), short_id(&allocation.id))
}

/// By its `name`, or by its ID if it has none.
pub fn client_link(node: &NodeKey, name: &str) -> Sentence {
    link(Route::Client(node.clone()).href(), if name.is_empty() { short_id(&node.id) } else { name })
}
