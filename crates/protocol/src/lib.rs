//! What the binary and the UI tell each other, beyond Nomad's API. Both sides use these definitions.

/// Why the binary answered an API request with an error of its own. The body says it in words, which may change.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ErrorCode {
    /// The request did not reach the agent, so nothing has changed.
    NotSent,
    /// The request may have reached the agent, so a write may have taken effect.
    NoAnswer,
}

impl ErrorCode {
    /// The response header that carries it.
    pub const HEADER: &str = "x-outrider-error";

    pub fn as_str(self) -> &'static str {
        match self {
            Self::NotSent => "not-sent",
            Self::NoAnswer => "no-answer",
        }
    }

    /// `None` for a code that this release doesn't know.
    pub fn parse(value: &str) -> Option<Self> {
        [Self::NotSent, Self::NoAnswer].into_iter().find(|code| code.as_str() == value)
    }
}

/// The query parameter, with its value, that asks the binary for an event stream without the [`trimmed_fields`], and
/// compressed. An agent ignores it.
pub const TRIM_EVENTS: (&str, &str) = ("outrider_trim", "true");

/// The fields that the records of a topic's events lose. Nothing in the UI may read them from an event.
pub fn trimmed_fields(topic: &str) -> &'static [&'static str] {
    match topic {
        "Job" => &["TaskGroups", "Payload", "Constraints", "Affinities", "Spreads", "Update", "Multiregion", "UI"],
        "Allocation" => &["Metrics", "Resources", "SharedResources", "TaskResources", "SignedIdentities"],
        "Evaluation" => &["FailedTGAllocs", "ClassEligibility", "PlanAnnotations"],
        "Deployment" => &["TaskGroups"],
        "Node" => &["Events", "Meta", "Resources", "Reserved", "CSIControllerPlugins", "CSINodePlugins"],
        _ => &[],
    }
}
