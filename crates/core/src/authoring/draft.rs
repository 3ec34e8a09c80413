//! Work in the editor that has not been run, as the browser stores it.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::Source;
use crate::acl::Author;
use crate::text::Text;

/// Raise it for a change that an earlier release would misread, and keep reading every earlier one.
const FORMAT: u32 = 1;

#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Draft {
    pub source: Source,
    /// What it began as, if it is an edit of a job that exists.
    pub base: Option<Base>,
    /// What else the form has, such as a template's name.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub fields: BTreeMap<String, String>,
    /// Drafts of jobs that had this one's ID, and were purged. They stay until the person takes or discards them.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub earlier: Vec<Source>,
    /// Who last typed in it. A draft from the first release doesn't say.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub author: Option<Author>,
    /// The namespace that was chosen for it then.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub namespace: Option<Text>,
    /// The author's other namespaces that its text has in quotes. Until the text is valid, it may be meant for any of them.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub quoted_namespaces: Vec<Text>,
}

/// A job's source at the version that an edit began from.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Base {
    pub source: Source,
    pub version: u64,
    /// Tells the job from another of its ID. A template has none, and nor has a draft from the first release.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub create_index: Option<u64>,
}

#[derive(Serialize, Deserialize)]
struct Stored<D> {
    format: u32,
    draft: D,
}

impl Draft {
    pub fn new(source: Source, base: Option<Base>) -> Self {
        Self { source, base, ..Self::default() }
    }

    /// What a stored draft is in an editor that would else begin from `origin`.
    pub fn resumed(mut self, origin: &Self) -> Self {
        let life = |draft: &Self| draft.base.as_ref()?.create_index;
        if life(&self).zip(life(origin)).is_some_and(|(then, now)| then != now) {
            self.earlier.push(self.source.clone());
        } else if !self.reads_as(origin) && self.clone().only_earlier().as_ref() != Some(&self) {
            return self;
        }
        Self { source: origin.source.clone(), base: origin.base.clone(), fields: origin.fields.clone(), ..self }
    }

    /// Notes the namespace that is `chosen`, and which of the `known` its text may name.
    #[must_use]
    pub fn placed(self, chosen: Text, mut known: Vec<Text>) -> Self {
        let Source { text, variables, .. } = &self.source;
        known.retain(|name| *name != chosen && [text, variables].iter().any(|it| it.contains(&format!("\"{name}\""))));
        Self { namespace: Some(chosen), quoted_namespaces: known, ..self }
    }

    /// The namespaces that it may be for, with `*` if that isn't known. A job goes to the one that it names, and a
    /// template, which has fields, to the chosen one.
    pub fn namespaces(&self) -> Vec<Text> {
        match self.source.namespace().filter(|_| self.fields.is_empty()) {
            Some(named) => vec![named.into()],
            None => {
                self.quoted_namespaces.iter().cloned().chain([self.namespace.clone().unwrap_or("*".into())]).collect()
            }
        }
    }

    /// What is left to store once its own text is run or discarded, if anything.
    pub fn only_earlier(self) -> Option<Self> {
        (!self.earlier.is_empty()).then(|| Self {
            source: Source::default(),
            base: None,
            fields: BTreeMap::new(),
            ..self
        })
    }

    /// Whether what can be typed is the same in both.
    pub fn reads_as(&self, other: &Self) -> bool {
        self.source == other.source && self.fields == other.fields
    }

    pub fn store(&self) -> String {
        serde_json::to_string(&Stored { format: FORMAT, draft: self }).unwrap_or_default()
    }

    /// An error is a sentence for the person.
    pub fn open(stored: &str) -> Result<Self, &'static str> {
        const DAMAGED: &str = "The stored draft is damaged.";
        match serde_json::from_str::<Stored<serde::de::IgnoredAny>>(stored).map_err(|_| DAMAGED)?.format {
            FORMAT => serde_json::from_str(stored).map(|Stored { draft, .. }| draft).map_err(|_| DAMAGED),
            _ => Err("The stored draft is from a newer Outrider."),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn format_1_is_read_and_written_as_it_was_released() {
        let stored = r#"{"format":1,"draft":{"source":{"text":"job \"a\" {}","variables":"x = 1"},"base":{"source":{"text":"old","variables":""},"version":3}}}"#;
        let source = Source { text: "job \"a\" {}".into(), variables: "x = 1".into(), ..Source::default() };
        let draft = Draft::new(source, Some(Base { source: Source::new("old"), version: 3, create_index: None }));
        assert_eq!(Draft::open(stored), Ok(draft.clone()));
        assert_eq!(draft.store(), stored);
    }

    #[test]
    fn a_draft_opens_only_over_its_own_job_and_is_kept_beside_another() {
        let of = |text: &str, create_index| {
            Draft::new(Source::new(text), Some(Base { source: Source::new("base"), version: 0, create_index }))
        };
        let origin = of("new job", Some(9));
        for own in [of("typed", Some(9)), of("typed", None), of("", Some(9))] {
            assert_eq!(own.clone().resumed(&origin), own);
        }
        assert_eq!(of("typed", Some(5)).resumed(&Draft::default()), of("typed", Some(5)));
        let beside = Draft { earlier: vec![Source::new("typed")], ..origin.clone() };
        assert_eq!(of("typed", Some(5)).resumed(&origin), beside);
        let stored = beside.clone().only_earlier().unwrap().store();
        assert_eq!(Draft::open(&stored).unwrap().resumed(&origin), beside);
    }

    #[test]
    fn an_unfinished_job_may_be_for_any_namespace_that_it_quotes() {
        let known = ["default", "dev", "prod"].map(Text::from).to_vec();
        let of =
            |text| Draft::new(Source::new(text), None).placed("default".into(), known.clone()).namespaces().join(" ");
        assert_eq!(of("job \"dev\" {\n namespace = \"prod\"\n}"), "prod");
        assert_eq!(of("job a {\n namespace = \"prod\"\n priority ="), "prod default");
        assert_eq!(Draft::default().namespaces().join(" "), "*");
    }

    #[test]
    fn rubbish_is_told_from_a_newer_format() {
        assert!(Draft::open(r#"{"format":2,"draft":[]}"#).unwrap_err().contains("newer"));
        for rubbish in ["", "job", "null", r#"{"format":1,"draft":7}"#] {
            assert!(Draft::open(rubbish).unwrap_err().contains("damaged"), "{rubbish}");
        }
    }
}
