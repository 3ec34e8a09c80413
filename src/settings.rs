//! The page of what this browser remembers.

use leptos::prelude::*;
use outrider_core::nomad::Region;
use outrider_core::urls::Page;

use crate::keyboard::KeySettings;
use crate::shell::ThemeSwitch;
use crate::ui::{Checkbox, Crumb, PageHeader, Preferences, Section, fix_trail};

#[component]
pub fn SettingsPage(region: Region) -> impl IntoView {
    let wraps = Preferences::get().wraps;
    fix_trail(vec![Crumb::page("Settings", &region, Page::Settings)]);
    view! {
        <div class="narrow">
            <PageHeader title="Settings" />
            <p class="muted">"They are kept in this browser, and apply to all its tabs."</p>
            <Section title="Appearance">
                <div class="card stack">
                    <div class="toolbar">"Theme"<ThemeSwitch /></div>
                    <Checkbox
                        label="Wrap long lines"
                        note="in logs and in the editor"
                        is_on=move || wraps.is_on()
                        set=move |on| wraps.turn(on)
                    />
                </div>
            </Section>
            <Section title="Keys">
                <div class="card stack">
                    <KeySettings />
                </div>
            </Section>
        </div>
    }
}
