//! The text in an editor, stored at every change, so that it outlasts a reload, a failure and an expired token.

mod notices;

use leptos::prelude::*;
use outrider_core::acl::{Author, Needs};
use outrider_core::authoring::{Base, Draft, Place, Source};
use outrider_core::text::Text;

use crate::live::Access;
use crate::router::Router;
use crate::storage::StorageKey;
use crate::ui::return_to_namespace;
use crate::unsaved::{author, gate, resumable, visibility};

#[derive(Clone, Copy, PartialEq)]
enum DraftStatus {
    Restored,
    Unreadable(&'static str),
    NotStored,
    Displaced,
}

/// What a draft is of.
#[derive(Clone, Copy)]
pub struct Subject {
    pub namespace: Signal<Text>,
    /// Those that its text may name instead.
    pub other_namespaces: Signal<Vec<Text>>,
    /// What it requires in a namespace, or with `*` in some.
    pub needs: Callback<Text, Needs>,
}

impl Subject {
    pub fn job(place: Signal<Place>) -> Self {
        Self {
            namespace: Signal::derive(move || place.get().namespace),
            other_namespaces: Signal::stored(Vec::new()),
            needs: Callback::new(|it| Needs::job(&it)),
        }
    }

    /// Who typed `draft`, and what it requires to see it.
    fn of(self, draft: &Draft) -> (Author, Vec<Needs>) {
        let needs = draft.namespaces().into_iter().map(|it| self.needs.run(it)).collect();
        (draft.author.clone().unwrap_or_else(Author::unknown), needs)
    }

    fn place(self, draft: Draft) -> Draft {
        draft.placed(self.namespace.get_untracked(), self.other_namespaces.get_untracked())
    }
}

#[derive(Clone, Copy)]
pub struct DraftState {
    storage_key: StoredValue<StorageKey>,
    /// What it is with nothing typed.
    origin: StoredValue<Draft>,
    draft: RwSignal<Draft>,
    status: RwSignal<Option<DraftStatus>>,
    subject: Subject,
    access: Access,
}

impl DraftState {
    /// Draws `editor` with the draft in `storage_key`, or else with `origin`, while the token may see that.
    pub fn open(
        storage_key: StorageKey,
        origin: Draft,
        subject: Subject,
        editor: impl Fn(Self) -> AnyView + Send + Sync + 'static,
    ) -> AnyView {
        let storage_key = StoredValue::new(storage_key);
        let origin = StoredValue::new(origin);
        let editor = StoredValue::new(editor);
        // A draft that isn't in the storage waits in memory, as any form's input does.
        resumable("draft", move |unstored: Option<(StorageKey, Draft)>, kept| {
            let unstored = unstored.filter(|(own, _)| *own == storage_key.get_value()).map(|(_, draft)| draft);
            let stored = move || Draft::open(&storage_key.read_value().read()?).ok().map(|draft| subject.of(&draft));
            let typed = RwSignal::new(stored().filter(|_| unstored.is_none()));
            let discard = Callback::new(move |()| {
                storage_key.read_value().write(None);
                typed.set(None);
            });
            let draw = move || {
                let draft_state = Self::begin(storage_key, origin, subject, unstored.clone());
                kept.keep(move || {
                    let is_unstored =
                        matches!(draft_state.status.get(), Some(DraftStatus::NotStored | DraftStatus::Displaced));
                    let draft =
                        (is_unstored && draft_state.is_touched()).then(|| subject.place(draft_state.draft.get()))?;
                    let (_, needs) = subject.of(&draft);
                    Some(((storage_key.get_value(), draft), needs))
                });
                editor.with_value(|editor| editor(draft_state))
            };
            gate(visibility(typed.into()), discard, Box::new(draw))
        })
    }

    fn begin(
        storage_key: StoredValue<StorageKey>,
        origin: StoredValue<Draft>,
        subject: Subject,
        unstored: Option<Draft>,
    ) -> Self {
        let (draft, status) = match (unstored, storage_key.read_value().read().as_deref().map(Draft::open)) {
            (Some(unstored), _) => (unstored, Some(DraftStatus::NotStored)),
            (None, Some(Ok(stored))) => {
                let draft = stored.resumed(&origin.read_value());
                let status = (!draft.reads_as(&origin.read_value())).then_some(DraftStatus::Restored);
                (draft, status)
            }
            (None, Some(Err(why))) => (origin.get_value(), Some(DraftStatus::Unreadable(why))),
            (None, None) => (origin.get_value(), None),
        };
        let is_typed = matches!(status, Some(DraftStatus::Restored | DraftStatus::NotStored));
        let then = draft.namespace.iter().filter(|it| is_typed && **it != subject.namespace.get_untracked());
        then.for_each(|namespace| return_to_namespace(namespace));
        let status = RwSignal::new(status);
        StoredValue::new_local(storage_key.get_value().listen(move || status.set(Some(DraftStatus::Displaced))));
        let draft_state =
            Self { storage_key, origin, draft: RwSignal::new(draft), status, subject, access: Access::get() };
        let router = Router::get();
        let chosen = router.param("namespace");
        let page = untrack(|| router.route()).href();
        let note_the_choice = move || {
            if !router.has_left(&page)
                && untrack(|| draft_state.is_touched() && status.get() != Some(DraftStatus::Displaced))
            {
                draft_state.store();
            }
        };
        Effect::watch(move || chosen.track(), move |_, _, _| note_the_choice(), false);
        draft_state
    }

    /// It is reactive.
    pub fn source(self) -> Source {
        self.draft.read().source.clone()
    }

    /// It is reactive.
    pub fn base(self) -> Option<Base> {
        self.draft.read().base.clone()
    }

    pub fn edit(self, change: impl FnOnce(&mut Source)) {
        self.draft.update(|draft| change(&mut draft.source));
        self.store();
    }

    /// Whether anything is typed. It is reactive.
    pub fn is_touched(self) -> bool {
        !self.draft.read().reads_as(&self.origin.read_value())
    }

    /// Makes it an edit of `source`.
    pub fn begin_from(self, source: Source) {
        self.draft.write().base.iter_mut().for_each(|base| base.source = source.clone());
        self.edit(|own| *own = source);
    }

    /// Another field of the form. It is reactive.
    pub fn field(self, name: &str) -> String {
        self.draft.read().fields.get(name).cloned().unwrap_or_default()
    }

    pub fn set_field(self, name: &str, value: String) {
        self.draft.write().fields.insert(name.into(), value);
        self.store();
    }

    fn store(self) {
        let mut draft = self.subject.place(self.draft.get_untracked());
        let namespaces = draft.quoted_namespaces.iter().chain(&draft.namespace);
        let needs: Vec<_> = namespaces.map(|it| self.subject.needs.run(it.clone())).collect();
        draft.author = Some(author(self.access, &needs, None));
        let stored = if draft.reads_as(&self.origin.read_value()) { draft.only_earlier() } else { Some(draft) };
        let is_stored = write(&self.storage_key.read_value(), stored);
        self.status.update(|status| {
            *status =
                if is_stored { status.filter(|it| *it == DraftStatus::Restored) } else { Some(DraftStatus::NotStored) };
        });
    }

    /// A function that forgets the stored draft once it has been submitted, unless more has been typed meanwhile. It
    /// works after the page has gone.
    pub fn forgetter(self) -> impl Fn() + Send + Sync + 'static {
        let storage_key = self.storage_key.get_value();
        let submitted = self.draft.read_untracked().source.clone();
        move || {
            let stored = storage_key.read().and_then(|stored| Draft::open(&stored).ok());
            if let Some(draft) = stored.filter(|draft| draft.source == submitted) {
                write(&storage_key, draft.only_earlier());
            }
        }
    }

    fn discard(self) {
        let earlier = self.draft.read_untracked().earlier.clone();
        self.draft.set(Draft { earlier, ..self.origin.get_value() });
        self.status.set(None);
        self.store();
    }
}

fn write(storage_key: &StorageKey, draft: Option<Draft>) -> bool {
    storage_key.write(draft.map(|draft| draft.store()).as_deref())
}
