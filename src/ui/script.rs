use gloo_events::EventListener;
use leptos::prelude::*;

/// Runs the script that index.html names as `id`, which a browser does only once. The signal then tells whether that
/// worked. It fails under a page that is older than the server's bundle.
pub fn load_script(id: &str) -> RwSignal<Option<bool>> {
    let has_loaded = RwSignal::new(None);
    let start = || {
        // The hashed file is named in a script of a type that browsers leave alone.
        let source = document().get_element_by_id(id)?.get_attribute("src")?;
        let script = document().create_element("script").ok()?;
        script.set_attribute("type", "module").and_then(|()| script.set_attribute("src", &source)).ok()?;
        let on =
            |event: &'static str| EventListener::new(&script, event, move |_| has_loaded.set(Some(event == "load")));
        StoredValue::new_local(["load", "error"].map(on));
        document().body()?.append_child(&script).ok()?;
        script.remove();
        Some(())
    };
    has_loaded.set(start().is_none().then_some(false));
    has_loaded
}
