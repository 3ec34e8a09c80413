//! Statuses: a word, with a colour and a shape that say the same.

use leptos::prelude::*;
use outrider_core::health::Health;
use outrider_core::nomad::{ClientStatus, DeploymentStatus, EvaluationStatus, Node, NodeStatus};

use super::units::capitalized;

/// How a state should strike the reader.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Tone {
    Good,
    /// Nothing is known against it, and nothing proves it well.
    Neutral,
    /// Under way.
    Busy,
    Warning,
    Bad,
    /// Over, or of no concern.
    Quiet,
    /// A word that this release doesn't know.
    Strange,
}

impl Tone {
    pub fn class(self) -> &'static str {
        match self {
            Self::Good => "good",
            Self::Neutral => "neutral",
            Self::Busy => "busy",
            Self::Warning => "warning",
            Self::Bad => "bad",
            Self::Quiet => "quiet",
            Self::Strange => "strange",
        }
    }
}

/// A status that can be shown as a [`Badge`].
pub trait Labelled {
    fn label(&self) -> (Tone, &str);
}

#[component]
pub fn Badge(tone: Tone, #[prop(into)] word: String) -> impl IntoView {
    let (word, hint) = match tone {
        Tone::Strange if word.is_empty() => ("No status".into(), Some("Nomad gave no status")),
        Tone::Strange => (format!("{word} (unrecognized)"), Some("This release of Outrider doesn't know this status")),
        _ => (capitalized(&word), None),
    };
    view! {
        <span class=format!("badge {}", tone.class()) title=hint>
            {word}
        </span>
    }
}

impl Labelled for (Tone, &str) {
    fn label(&self) -> (Tone, &str) {
        *self
    }
}

impl Labelled for Health {
    fn label(&self) -> (Tone, &str) {
        let tone = match self {
            Self::Failed | Self::TimedOut | Self::LastRunFailed => Tone::Bad,
            Self::Degraded | Self::Unplaced | Self::Recovering => Tone::Warning,
            Self::Pending | Self::Deploying | Self::Stopping => Tone::Busy,
            Self::Healthy | Self::Scheduled => Tone::Good,
            Self::Running | Self::Dispatchable => Tone::Neutral,
            Self::Complete | Self::Dead | Self::Paused | Self::ScaledDown | Self::Stopped => Tone::Quiet,
            Self::Other(_) => Tone::Strange,
        };
        (tone, self.word())
    }
}

impl Labelled for ClientStatus {
    fn label(&self) -> (Tone, &str) {
        let tone = match self {
            Self::Running => Tone::Good,
            Self::Pending => Tone::Busy,
            Self::Complete => Tone::Quiet,
            Self::Failed | Self::Lost => Tone::Bad,
            Self::Unknown => Tone::Warning,
            Self::Other(_) => Tone::Strange,
        };
        (tone, self.word())
    }
}

impl Labelled for DeploymentStatus {
    fn label(&self) -> (Tone, &str) {
        let tone = match self {
            Self::Successful => Tone::Good,
            Self::Initializing | Self::Pending | Self::Running | Self::Unblocking => Tone::Busy,
            Self::Paused | Self::Blocked => Tone::Warning,
            Self::Failed => Tone::Bad,
            Self::Cancelled => Tone::Quiet,
            Self::Other(_) => Tone::Strange,
        };
        (tone, self.word())
    }
}

impl Labelled for EvaluationStatus {
    fn label(&self) -> (Tone, &str) {
        let tone = match self {
            Self::Complete | Self::Canceled => Tone::Quiet,
            Self::Pending => Tone::Busy,
            Self::Blocked => Tone::Warning,
            Self::Failed => Tone::Bad,
            Self::Other(_) => Tone::Strange,
        };
        (tone, self.word())
    }
}

impl Labelled for Node {
    fn label(&self) -> (Tone, &str) {
        let tone = match self.status {
            NodeStatus::Down => Tone::Bad,
            _ if self.draining || !self.is_eligible() => Tone::Warning,
            NodeStatus::Ready => Tone::Good,
            NodeStatus::Initializing => Tone::Busy,
            NodeStatus::Disconnected => Tone::Warning,
            NodeStatus::Other(_) => Tone::Strange,
        };
        (tone, self.composite_status())
    }
}
