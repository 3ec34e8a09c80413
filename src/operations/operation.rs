use std::sync::Arc;

use futures::future::LocalBoxFuture;
use outrider_core::cli::Cli;
use outrider_core::nomad::{AllocationKey, JobKey, NodeKey, VariableKey};
use outrider_core::requests::Failure;
use outrider_core::text::Text;
use outrider_core::urls::{Managed, Route};

use crate::live::Api;

/// What an operation acts on. Operations on one subject exclude each other.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Subject {
    Job(JobKey),
    Allocation(AllocationKey),
    Variable(VariableKey),
    Client(NodeKey),
    /// A token, a role, a policy or a namespace, by its ID. That is empty for one that is being made.
    Managed(Managed, Text),
}

/// What an operation that worked has to add.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Done {
    /// What went wrong all the same. It stays until it is dismissed.
    pub warnings: String,
    pub note: String,
    /// The page of what it made.
    pub page: Option<Route>,
}

impl From<()> for Done {
    fn from((): ()) -> Self {
        Self::default()
    }
}

pub type Outcome = Result<Done, Failure>;

type Work = dyn Fn(Api) -> LocalBoxFuture<'static, Outcome> + Send + Sync;
type Then = dyn Fn(&Outcome) + Send + Sync;

/// A write, and the words for it.
#[derive(Clone)]
pub struct Operation {
    pub(super) subject: Subject,
    /// Such as `stop`, and then `Stopped`.
    pub(super) verb: (&'static str, &'static str),
    /// Such as `the job “web” in the namespace prod`.
    pub(super) target: String,
    /// What does the same at the command line.
    pub(super) command: Option<Cli>,
    pub(super) work: Arc<Work>,
    pub(super) then: Option<Arc<Then>>,
}

impl Operation {
    /// `work` should capture what the person saw, and read no signal: it may run after the page has gone.
    pub fn new<D: Into<Done>>(
        subject: Subject,
        verb: (&'static str, &'static str),
        target: String,
        work: impl AsyncFn(&Api) -> Result<D, Failure> + Send + Sync + 'static,
    ) -> Self {
        let work = Arc::new(work);
        let boxed = move |api: Api| -> LocalBoxFuture<'static, Outcome> {
            let work = work.clone();
            Box::pin(async move { work(&api).await.map(Into::into) })
        };
        Self { subject, verb, target, command: None, work: Arc::new(boxed), then: None }
    }

    /// Gives its dialog the `command` to show.
    #[must_use]
    pub fn like(self, command: Cli) -> Self {
        Self { command: Some(command), ..self }
    }

    /// Calls `then` with the outcome. The page may have gone by then, so use its signals by `try_`.
    #[must_use]
    pub fn then(self, then: impl Fn(&Outcome) + Send + Sync + 'static) -> Self {
        Self { then: Some(Arc::new(then)), ..self }
    }

    /// Such as `stop the job “web” in the namespace prod`.
    pub(super) fn in_words(&self) -> String {
        format!("{} {}", self.verb.0, self.target)
    }
}
