//! Draws a component whose code is in a chunk of its own, fetched when it is first needed.

use std::any::Any;

use futures::FutureExt;
use futures::future::LocalBoxFuture;
use leptos::prelude::*;
use tasks::{Task, policy};

use super::{Notice, Tone, switch};

/// Draws a component from the named chunk, as an [`AnyView`]. The props are written like a struct's fields:
///
/// ```ignore
/// lazy!(authoring, TemplatePage { region, template: None })
/// ```
///
/// The chunk gets all the code that is reached only through its name, so one plain use of the component undoes it.
/// The props' expressions are not in the chunk, and are evaluated at once.
macro_rules! lazy {
    ($chunk:ident, $component:path { $($prop:ident $(: $value:expr)?),* $(,)? }) => {{
        use ::leptos::component::{component_props_builder, component_view};
        use ::leptos::prelude::IntoAny;
        use $crate::ui::chunks::{Draw, Loaded, when_loaded};

        // A split point can't be generic, and the type of the props has no name here. Both ends infer it instead.
        const DRAW: Draw = |props| props.downcast().ok().map(|props| component_view($component, *props)).into_any();

        #[cfg(feature = "split")]
        #[::wasm_split_helpers::wasm_split($chunk, fallible)]
        fn load() -> Loaded {
            Ok(DRAW)
        }

        #[cfg(not(feature = "split"))]
        async fn load() -> Loaded {
            Ok(DRAW)
        }

        let props = component_props_builder(&$component)$(.$prop(lazy!(@value $prop $($value)?)))*.build();
        when_loaded(|| Box::pin(load()), Box::new(props))
    }};
    (@value $prop:ident) => { $prop };
    (@value $prop:ident $value:expr) => { $value };
}
pub(crate) use lazy;

pub(crate) type Draw = fn(Box<dyn Any>) -> AnyView;
pub(crate) type Loaded = Result<Draw, wasm_split_helpers::SplitLoaderError>;

#[derive(Clone, PartialEq)]
enum Phase {
    Loading,
    Failed,
    Ready,
}

pub(crate) fn when_loaded(load: fn() -> LocalBoxFuture<'static, Loaded>, props: Box<dyn Any>) -> AnyView {
    // With the chunk loaded, one poll asks and the next has the answer. Otherwise this starts the fetch.
    let mut first = load();
    if let Some(Ok(draw)) = (0..2).find_map(|_| first.as_mut().now_or_never()) {
        return draw(props);
    }
    // Later attempts would wait for this one.
    drop(first);
    let loaded = RwSignal::new(None);
    let props = StoredValue::new_local(Some(props));
    let loading = Task::new(policy::restartable(), move |()| async move {
        loaded.set(None);
        loaded.set(Some(load().await.ok()));
        Ok::<_, ()>(())
    });
    loading.perform(());
    let phase = move || match loaded.get() {
        None => Phase::Loading,
        Some(None) => Phase::Failed,
        Some(Some(_)) => Phase::Ready,
    };
    switch(phase, move |phase| match phase {
        Phase::Loading => view! {
            <p class="loading" aria-busy="true">
                "Loading…"
            </p>
        }
        .into_any(),
        Phase::Failed => view! {
            <Notice tone=Tone::Bad title="Could not load this part of Outrider">
                <p>
                    "The server may be unreachable. If Outrider has been updated since this page was opened, reload it."
                </p>
                <div class="toolbar">
                    <button on:click=move |_| _ = loading.perform(())>"Try again"</button>
                    <button on:click=|_| _ = window().location().reload()>"Reload"</button>
                </div>
            </Notice>
        }
        .into_any(),
        Phase::Ready => {
            let props = props.try_update_value(Option::take).flatten();
            loaded.get().flatten().zip(props).map(|(draw, props)| draw(props)).into_any()
        }
    })
    .into_any()
}
