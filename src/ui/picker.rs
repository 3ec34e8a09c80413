use leptos::prelude::*;

/// A choice of one of the `options`, which are values with their words.
///
/// A `chosen` value that is not among them is offered too, so that the picker tells the truth about the page.
#[component]
pub fn Picker(
    label: &'static str,
    #[prop(into)] options: Signal<Vec<(String, String)>>,
    #[prop(into)] chosen: Signal<String>,
    #[prop(into)] choose: Callback<(String,)>,
    #[prop(into, optional)] disabled: Signal<bool>,
) -> impl IntoView {
    let all = move || {
        let mut all = options.get();
        let chosen = chosen.get();
        all.extend(all.iter().all(|(value, _)| *value != chosen).then(|| (chosen.clone(), chosen)));
        all
    };
    let option = move |(value, words): (String, String)| {
        let own = value.clone();
        view! {
            <option value=value prop:selected=move || *chosen.read() == own>
                {words}
            </option>
        }
    };
    view! {
        <select aria-label=label disabled=disabled on:change=move |event| choose.run((event_target_value(&event),))>
            <For each=all key=Clone::clone children=option />
        </select>
    }
}
