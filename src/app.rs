use leptos::prelude::*;

use crate::live::Session;
use crate::operations::{Operations, QuestionDialog, Reports};
use crate::router::Router;
use crate::routes::CurrentPage;
use crate::shell::Shell;
use crate::terminals::{ActionPanel, Launches};
use crate::ui::{lazy, provide_clock, provide_trail};

#[component]
pub fn App() -> impl IntoView {
    Router::provide();
    Session::provide();
    Operations::provide();
    provide_clock();
    provide_trail();
    let launches = Launches::provide();
    view! {
        <Shell>
            <CurrentPage />
        </Shell>
        <Show when=move || !launches.are_none()>{lazy!(terminals, ActionPanel {})}</Show>
        <QuestionDialog />
        <Reports />
    }
}
