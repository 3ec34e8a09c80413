use std::collections::BTreeSet;

use leptos::prelude::*;
use outrider_core::cli::Cli;

use crate::ui::CopyButton;

/// The `nomad` commands that do what a dialog asks about, with whether they halt at a failure, folded away;
/// or why its answers make none yet.
#[component]
pub fn Commands(commands: Signal<Result<(Vec<Cli>, bool), String>>) -> impl IntoView {
    let is_open = RwSignal::new(false);
    let shown = move || match commands.get() {
        Ok((commands, _)) if commands.is_empty() => {
            view! { <p class="muted">"There is nothing for a command to do."</p> }.into_any()
        }
        Ok((commands, halts)) => {
            let text = commands.iter().map(Cli::to_string).collect::<Vec<_>>().join(if halts { " &&\n" } else { "\n" });
            let differences: BTreeSet<_> = commands.iter().filter_map(|it| it.difference).collect();
            let difference = differences.into_iter().map(|words| view! { <p class="muted">{words}</p> }).collect_view();
            view! {
                <div>
                    <pre tabindex="0">{text.clone()}</pre>
                    <CopyButton label="Copy the command" text />
                </div>
                {difference}
            }
            .into_any()
        }
        Err(why) => view! { <p class="muted">{why}</p> }.into_any(),
    };
    view! {
        <details
            class="commands"
            on:toggle=move |event| is_open.set(event_target::<web_sys::Element>(&event).has_attribute("open"))
        >
            <summary>"CLI command"</summary>
            {move || is_open.get().then(shown)}
        </details>
    }
}
