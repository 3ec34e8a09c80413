use leptos::html::Input;
use leptos::prelude::*;
use outrider_core::acl::{Need, Needs};
use outrider_core::exec::{self, Ending};
use outrider_core::nomad::{JobKey, api};
use outrider_core::text::short_id;
use outrider_core::urls::Route;
use web_sys::SubmitEvent;

use super::ending::describe;
use super::screen::{Phase, Screen};
use super::target::{Target, Targets};
use crate::live::watch;
use crate::operations::needs;
use crate::router::Router;
use crate::storage;
use crate::ui::{Cell, Completeness, Crumb, Live, Notice, PageHeader, Tone, press_submit, set_trail, switch, units};
use crate::unsaved::{UnsavedForm, resumable};

const USUAL_COMMAND: &str = "/bin/bash";
/// What nearly every image has.
const PLAIN_SHELL: &str = "/bin/sh";
/// The most characters in a command. It travels in a URL.
const LONGEST_COMMAND: usize = 2_000;

#[component]
pub fn ExecPage(job: JobKey) -> impl IntoView {
    let router = Router::get();
    let screen = Screen::new();
    let allocations = watch(api::job_allocations(&job));
    let targets = Targets::new(Signal::derive(move || allocations.so_far().unwrap_or_default()));
    let key = StoredValue::new(job);
    set_trail(move || {
        [Crumb::to_job(&key.get_value()), vec![Crumb::new("Exec", Route::Exec(key.get_value(), None, None))]].concat()
    });
    router.guard(move || {
        screen
            .is_running()
            .then_some("Leave the terminal? Its command gets Ctrl-C and loses its input, but may keep running.")
    });

    let stored = storage::EXEC_COMMAND.read().and_then(|stored| serde_json::from_str::<String>(&stored).ok());
    let command = RwSignal::new(stored.unwrap_or(USUAL_COMMAND.into()));
    let problem = RwSignal::new(None);
    let field = NodeRef::<Input>::new();
    let running_in = RwSignal::new(None::<Target>);
    let last_run = RwSignal::new(command.get_untracked());
    let known_good = StoredValue::new(storage::EXEC_COMMAND.read());
    Effect::new(move || {
        if matches!(screen.phase.get(), Phase::Ended(Ending::NoSuchProgram(_))) {
            storage::EXEC_COMMAND.write(known_good.read_value().as_deref());
        }
    });
    let start = move || {
        let Some(target) = targets.chosen.get().filter(|_| screen.is_ready() && !screen.is_running()) else { return };
        let words = exec::words(&command.read());
        problem.set(words.as_ref().err().copied());
        let Ok(words) = words else { return };
        // A longer command may hold a secret.
        if words.len() == 1 {
            known_good.set_value(storage::EXEC_COMMAND.read());
            storage::EXEC_COMMAND.write(serde_json::to_string(&command.get()).ok().as_deref());
        }
        // The address then names what the person saw, and no other allocation takes its place when it ends.
        router.replace_with(&super::exec_href(&target.allocation, Some(&target.task)));
        screen.start(&exec::command_path(&target.allocation, &target.task, &words));
        running_in.set(Some(target));
        last_run.set(command.get());
    };
    let submit = move |event: SubmitEvent| {
        event.prevent_default();
        start();
    };
    // After a frame, since the field is disabled until then.
    Effect::new(move || {
        if let Some(field) = field.get().filter(|_| !screen.is_running()) {
            request_animation_frame(move || drop(field.focus()));
        }
    });

    let status = move || match screen.phase.get() {
        Phase::Idle => Cell::default(),
        Phase::Running => Cell::badge(&(Tone::Good, "running")),
        Phase::Stopping => Cell::badge(&(Tone::Busy, "ending")),
        Phase::Ended(Ending::Stopped) => Cell::badge(&(Tone::Quiet, "closed")),
        Phase::Ended(ending) => {
            let (tone, words, _) = describe(&ending);
            Cell::badge(&(tone, &*words))
        }
    };
    let place = move || {
        running_in.get().map_or_else(Cell::default, |Target { allocation, task }| {
            Cell::link(
                Route::Task(allocation.allocation_key(), task.clone()),
                &format!("{task} in {}", short_id(&allocation.id)),
            )
        })
    };
    let outcome = move |phase| {
        let Phase::Ended(ending) = phase else { return ().into_any() };
        let (tone, title, Some(details)) = describe(&ending) else { return ().into_any() };
        let offers_shell = matches!(ending, Ending::NoSuchProgram(_)) && command.read().trim() != PLAIN_SHELL;
        let use_shell = move |_| {
            command.set(PLAIN_SHELL.into());
            start();
        };
        view! {
            <Notice tone title=units::capitalized(&title)>
                <p>{details}</p>
                <button hidden=!offers_shell on:click=use_shell>
                    "Run "
                    {PLAIN_SHELL}
                </button>
            </Notice>
        }
        .into_any()
    };
    let absence = move || match (targets.chosen.read().is_some() || screen.is_running(), targets.all.read().is_empty())
    {
        (true, _) => None,
        (_, true) => Some("No task of this job is running"),
        (_, false) => Some("The task that this address names is not running. Choose another."),
    };
    let spec = watch(api::job(&key.get_value()));
    let need = Signal::derive(move || {
        let is_isolated = || {
            Some(
                spec.get()?
                    .detail
                    .group(&targets.chosen.get()?.allocation.group)?
                    .task(&targets.chosen.get()?.task)?
                    .is_isolated(),
            )
        };
        Need::exec(&key.read_value().namespace, is_isolated().unwrap_or(true))
    });
    let is_running = Signal::derive(move || screen.is_running());
    let form = move |typed: Option<String>, kept: UnsavedForm<String>| {
        typed.into_iter().for_each(|typed| command.set(typed));
        kept.keep(move || {
            (command.get() != last_run.get()).then(|| (command.get(), [Needs::job(&key.read_value().namespace)]))
        });
        view! {
            <form class="toolbar exec" on:submit=submit>
                {targets.pickers(key.get_value(), is_running)}
                <input
                    class="code"
                    aria-label="Command"
                    node_ref=field
                    maxlength=LONGEST_COMMAND
                    spellcheck="false"
                    autocapitalize="off"
                    autocomplete="off"
                    disabled=is_running
                    aria-invalid=move || problem.read().is_some().to_string()
                    bind:value=command
                />
                <button
                    type="submit"
                    class="primary"
                    hidden=is_running
                    disabled=move || targets.chosen.read().is_none() || !screen.is_ready()
                    use:needs=need
                >
                    "Run"
                </button>
                <button type="button" class="danger" hidden=move || !is_running.get() on:click=move |_| screen.stop()>
                    "End"
                </button>
                <span class="muted hint" hidden=move || !is_running.get()>
                    "Shift+Tab leaves the terminal. Closing the tab may leave the command running."
                </span>
            </form>
        }
        .into_any()
    };
    view! {
        <PageHeader title="Exec" status=move || status() + place() />
        <Completeness of=allocations what="allocations" />
        <Live of=allocations what=key.read_value().in_words() needs="read-job" let:_all>
            {resumable("command", form)}
            <p class="trouble" role="alert" hidden=move || problem.read().is_none()>
                {problem}
            </p>
            {switch(absence, |title| title.map(|title| view! { <Notice tone=Tone::Quiet title /> }).into_any())}
        </Live>
        {switch(move || screen.phase.get(), outcome)}
        {screen.view(move || field.get_untracked().iter().for_each(|field| press_submit(field)))}
    }
}
