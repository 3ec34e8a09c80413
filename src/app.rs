use leptos::prelude::*;

use crate::live::Session;
use crate::operations::{Operations, QuestionDialog, Reports};
use crate::router::Router;
use crate::routes::CurrentPage;
use crate::shell::Shell;
use crate::ui::{provide_clock, provide_trail};

#[component]
pub fn App() -> impl IntoView {
    Router::provide();
    Session::provide();
    Operations::provide();
    provide_clock();
    provide_trail();
    view! {
        <Shell>
            <CurrentPage />
        </Shell>
        <QuestionDialog />
        <Reports />
    }
}
