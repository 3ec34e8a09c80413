//! Whether a stored source is the job that it is stored with, and with which values.
//!
//! Nomad hands a source down to versions that were not made from it, doesn't record where a flag came from, and
//! [changes flags](super::flag_recovery). So each way to read a submission is parsed and planned, until one is the job.

use std::collections::BTreeSet;

use serde_json::Value;

use super::plan::{Place, dry_run, locate};
use super::source::NO_FILES;
use super::variables::Values;
use super::{Source, compare, counts, flag_recovery};
use crate::nomad::json::pretty;
use crate::nomad::{Diff, FieldDiff, JobKey, Submission};
use crate::requests::{Client, Failure};

/// The most combinations of [`Guess`]es that are tried.
const MOST_TRIES: usize = 32;

/// Why a stored source can't stand for its job.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Mismatch {
    /// What running it would change in the job.
    Differs(Diff),
    /// It calls `file()` or the like, and the files were the submitter's.
    ReadsFiles,
    /// Nomad's words for why it could not be read, parsed or planned.
    Unchecked(String),
}

impl From<Failure> for Mismatch {
    fn from(failure: Failure) -> Self {
        if failure.message().contains(NO_FILES) { Self::ReadsFiles } else { Self::Unchecked(failure.message().into()) }
    }
}

impl Mismatch {
    fn size(&self) -> usize {
        if let Self::Differs(diff) = self { diff.size() } else { usize::MAX }
    }
}

/// Something that may be so of a submission, and that only the job can tell.
enum Guess {
    /// The flag came from the environment, and so yields to a file.
    FromEnvironment(String),
    /// The flag's spaces were plus signs.
    HadPlus(String),
    /// The line ends matter, as they do in a heredoc.
    TextHasCrlf,
    VariablesHaveCrlf,
}

/// The source of `job`, which is one version of the job `key`; or what comes closest, and why that is not it.
pub async fn confirm(
    client: &dyn Client,
    key: &JobKey,
    job: &Value,
    submission: &Submission,
) -> (Source, Option<Mismatch>) {
    let values = Values::of(submission);
    let mut plain = Source::new(&submission.source);
    if plain.is_json() {
        plain.text = pretty(&plain.text);
    }
    let (as_read, _) = supposing(&plain, &values, &[]);
    let comparer = match dry_run(client, key, job).await {
        Ok(outcome) => Comparer { client, key, job, changes: compare::fields(&outcome.diff) },
        Err(failure) => return (as_read, Some(failure.into())),
    };
    let guesses = guesses(submission, &values, job);
    let mut tried = Vec::<(Source, Mismatch)>::new();
    let mut search = Search { guesses: guesses.len(), tried: Vec::new() };
    // One that is the job only with its counts kept. A value from another source may yet give those very counts.
    let mut scaled = None;
    let has_sources = guesses.iter().any(|it| matches!(it, Guess::FromEnvironment(_)));
    while let Some(chosen) = search.next().filter(|next| scaled.is_none() || next.len() <= 2) {
        let chosen_guesses: Vec<_> = chosen.iter().filter_map(|&at| guesses.get(at)).collect();
        let (mut source, values) = supposing(&plain, &values, &chosen_guesses);
        let known = tried.len();
        for is_recovering in [false, true] {
            if is_recovering && let Some(values) = comparer.recover(&source, &values).await {
                source.variables = values.as_file();
            }
            if tried.iter().all(|(other, _)| *other != source) {
                match comparer.differences(&source).await {
                    Ok((fields, is_scaled)) if fields.is_empty() && !(is_scaled && has_sources) => {
                        return (source, None);
                    }
                    Ok((fields, _)) if fields.is_empty() => {
                        scaled.get_or_insert_with(|| source.clone());
                        tried.push((source.clone(), Mismatch::Differs(Diff::default())));
                        break;
                    }
                    Ok((fields, _)) => tried.push((source.clone(), Mismatch::Differs(Diff::default().with(fields)))),
                    Err(failure) if depends_on_values(&failure) => tried.push((source.clone(), failure.into())),
                    Err(failure) => return (source, Some(failure.into())),
                }
            }
        }
        let distance = tried.iter().skip(known).map(|(_, mismatch)| mismatch.size()).min();
        search.tried.push((distance.unwrap_or(usize::MAX), chosen));
    }
    if let Some(source) = scaled {
        return (source, None);
    }
    let closest = tried.into_iter().min_by_key(|(_, mismatch)| mismatch.size());
    closest.map_or((as_read, None), |(source, mismatch)| (source, Some(mismatch)))
}

fn depends_on_values(failure: &Failure) -> bool {
    matches!(failure, Failure::Failed(why) if !why.contains(NO_FILES))
}

fn guesses(submission: &Submission, values: &Values, job: &Value) -> Vec<Guess> {
    let job = job.to_string();
    let mut guesses = Vec::new();
    if job.contains("\\r\\n") {
        guesses.extend(submission.source.contains("\r\n").then_some(Guess::TextHasCrlf));
        guesses.extend(submission.variables.contains("\r\n").then_some(Guess::VariablesHaveCrlf));
    }
    for mut flag in values.flags.clone() {
        let had_plus = flag.strings().any(|(read, _)| read.contains(' '));
        guesses.extend(values.is_in_a_file(&flag.name).then(|| Guess::FromEnvironment(flag.name.clone())));
        guesses.extend(had_plus.then_some(Guess::HadPlus(flag.name)));
    }
    guesses
}

/// Goes through combinations of guesses, by their numbers.
struct Search {
    guesses: usize,
    /// Each with the number of fields in which it missed the job.
    tried: Vec<(usize, BTreeSet<usize>)>,
}

impl Search {
    /// The closest so far with one more guess, so that little is supposed which the job doesn't call for.
    fn next(&mut self) -> Option<BTreeSet<usize>> {
        self.tried.sort_by_key(|(distance, chosen)| (*distance, chosen.len()));
        let wider = self.tried.iter().flat_map(|(_, chosen)| (0..self.guesses).map(move |at| chosen | &[at].into()));
        let is_new = |next: &BTreeSet<usize>| self.tried.iter().all(|(_, chosen)| chosen != next);
        std::iter::once(BTreeSet::new()).chain(wider).find(is_new).filter(|_| self.tried.len() < MOST_TRIES)
    }
}

fn supposing(plain: &Source, values: &Values, guesses: &[&Guess]) -> (Source, Values) {
    let mut source = plain.clone();
    let mut values = values.clone();
    for guess in guesses {
        match guess {
            Guess::FromEnvironment(name) => values.flags.retain(|flag| flag.name != *name),
            Guess::HadPlus(name) => {
                let strings = values.flags.iter_mut().filter(|flag| flag.name == *name).flat_map(|it| it.strings());
                strings.for_each(|(read, value)| *value = read.replace(' ', "+"));
            }
            Guess::TextHasCrlf => source.text_has_crlf = true,
            Guess::VariablesHaveCrlf => source.variables_have_crlf = true,
        }
    }
    source.variables = values.as_file();
    (source, values)
}

/// Nomad plans only against the newest version. So `job` is planned too, and a source is `job` if it plans alike.
struct Comparer<'a> {
    client: &'a dyn Client,
    key: &'a JobKey,
    job: &'a Value,
    changes: Vec<FieldDiff>,
}

impl Comparer<'_> {
    /// How `source` differs from the job, apart from counts, which an edit keeps; and whether it does in those.
    async fn differences(&self, source: &Source) -> Result<(Vec<FieldDiff>, bool), Failure> {
        let mut job = source.parse(self.client, &self.key.region).await?;
        let place = Place { region: self.key.region.clone(), namespace: self.key.namespace.clone() };
        let key = locate(&mut job, &place).map_err(Failure::Failed)?;
        for (name, old, new) in [("ID", &self.key.id, &key.id), ("Namespace", &self.key.namespace, &key.namespace)] {
            if old != new {
                return Ok((vec![compare::changed(name, old, new)], false));
            }
        }
        let written = job.clone();
        let is_scaled = !counts::keep(&mut job, &written, self.job).is_empty();
        let outcome = dry_run(self.client, &key, &job).await?;
        let shown = compare::between(&self.changes, compare::fields(&outcome.diff));
        Ok(([compare::unshown(self.job, &job, &shown), shown].concat(), is_scaled))
    }

    /// `values`, with what the job has for the flags' strings.
    async fn recover(&self, source: &Source, values: &Values) -> Option<Values> {
        let with_text = values.flags.clone().into_iter().filter(|flag| flag.clone().strings().next().is_some());
        let names: Vec<_> = with_text.map(|flag| flag.name).collect();
        let mut marked = self.parse_marked(source, values, &names).await;
        if marked.is_none() && names.len() > 1 {
            // Some value is validated, or must be a duration or the like.
            let mut free = Vec::new();
            for name in names.chunks(1).take(MOST_TRIES) {
                if self.parse_marked(source, values, name).await.is_some() {
                    free.extend_from_slice(name);
                }
            }
            marked = self.parse_marked(source, values, &free).await;
        }
        Some(flag_recovery::recovered(values, &marked?, self.job))
    }

    async fn parse_marked(&self, source: &Source, values: &Values, names: &[String]) -> Option<Value> {
        names.first()?;
        let variables = flag_recovery::marked(values, |name| names.iter().any(|it| it == name)).as_file();
        Source { variables, ..source.clone() }.parse(self.client, &self.key.region).await.ok()
    }
}
