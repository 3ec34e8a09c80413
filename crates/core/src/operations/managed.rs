//! What the forms for tokens, roles, policies and namespaces hold, and what of it is sent.

use std::collections::BTreeSet;

use serde_json::value::{RawValue, to_raw_value};
use serde_json::{Value, json};

use super::raw_record::RawRecord;
use crate::nomad::{ListedToken, PolicyDetail, Role, Span, Workload, json};
use crate::text::Text;
use crate::urls::Managed;

/// What a namespace has beside its settings.
const NOT_SETTINGS: [&str; 5] = ["Name", "Description", "Hash", "CreateIndex", "ModifyIndex"];

/// How long a new token lasts.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub enum Lifetime {
    #[default]
    Unchosen,
    Unlimited,
    Of(Span),
    Typed(String),
}

impl Lifetime {
    fn span(&self) -> Result<Option<Span>, String> {
        match self {
            Self::Unchosen => Err("Choose when it expires.".into()),
            Self::Unlimited => Ok(None),
            Self::Of(span) => Ok(Some(*span)),
            Self::Typed(typed) if typed.trim().is_empty() => Err("Give it a lifetime, such as 90m.".into()),
            Self::Typed(typed) => Span::parse(typed).map(Some),
        }
    }
}

/// Each kind uses some of the fields.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Values {
    pub name: String,
    pub description: String,
    /// A policy's rules, or a namespace's settings as JSON.
    pub text: String,
    pub policies: BTreeSet<Text>,
    /// By ID.
    pub roles: BTreeSet<Text>,
    pub is_management: bool,
    pub is_global: bool,
    pub lifetime: Lifetime,
    /// The tasks that a policy is attached to. No form changes it, but a policy that is made again keeps it.
    pub workload: Option<Workload>,
}

impl Values {
    /// How a form for a new one starts.
    pub fn fresh(kind: Managed) -> Self {
        let text = match kind {
            Managed::Policy => "namespace \"default\" {\n  policy = \"read\"\n}\n\nnode {\n  policy = \"read\"\n}\n",
            Managed::Namespace => "{\n  \"Meta\": {}\n}",
            Managed::Token | Managed::Role => "",
        };
        Self { text: text.into(), ..Self::default() }
    }

    pub fn of_token(token: &ListedToken) -> Self {
        Self {
            name: token.name.to_string(),
            policies: token.policies.iter().cloned().collect(),
            roles: token.roles.iter().map(|role| role.id.clone()).collect(),
            is_management: &*token.kind == "management",
            is_global: token.global,
            lifetime: match token.expiration_time.millis() {
                Some(_) => Lifetime::Of(token.expiration_time.since(token.create_time)),
                None => Lifetime::Unlimited,
            },
            ..Self::default()
        }
    }

    pub fn of_role(role: &Role) -> Self {
        let policies = role.policies.iter().map(|policy| policy.name.clone()).collect();
        Self { name: role.name.to_string(), description: role.description.to_string(), policies, ..Self::default() }
    }

    pub fn of_policy(name: &str, policy: &PolicyDetail) -> Self {
        Self {
            name: name.into(),
            description: policy.description.to_string(),
            text: policy.rules.to_string(),
            workload: policy.workload.clone(),
            ..Self::default()
        }
    }

    pub fn of_namespace(namespace: &Value) -> Self {
        let text = |name| namespace.get(name).and_then(Value::as_str).unwrap_or_default().to_owned();
        let mut settings = namespace.as_object().cloned().unwrap_or_default();
        settings.retain(|name, _| !NOT_SETTINGS.contains(&&**name));
        Self {
            name: text("Name"),
            description: text("Description"),
            text: format!("{:#}", Value::Object(settings)),
            ..Self::default()
        }
    }

    /// `theirs`, with the changes that were made to `base` here. So what wasn't touched can't undo somebody's change.
    #[must_use]
    pub fn laid_over(&self, base: &Self, theirs: &Self) -> Self {
        let text = |of: fn(&Self) -> &String| of(if of(self) == of(base) { theirs } else { self }).clone();
        let set = |of: fn(&Self) -> &BTreeSet<Text>| &(of(theirs) - &(of(base) - of(self))) | &(of(self) - of(base));
        Self {
            name: text(|it| &it.name),
            description: text(|it| &it.description),
            text: text(|it| &it.text),
            policies: set(|it| &it.policies),
            roles: set(|it| &it.roles),
            is_management: if self.is_management == base.is_management { theirs } else { self }.is_management,
            ..theirs.clone()
        }
    }

    /// Whether a token loses something that it had as `base`.
    pub fn takes_rights_from(&self, base: &Self) -> bool {
        !self.is_management
            && (base.is_management || !base.policies.is_subset(&self.policies) || !base.roles.is_subset(&self.roles))
    }

    /// Why it can't be saved as a change to `base`; or, with none, as a new one.
    pub fn check(&self, kind: Managed, base: Option<&Self>) -> Result<(), String> {
        self.write(kind, base, &mut RawRecord::default())
    }

    /// The name as it is sent. A token's is free text.
    pub fn name(&self, kind: Managed) -> &str {
        if kind == Managed::Token { &self.name } else { self.name.trim() }
    }

    /// Sets in `record` what differs from `base`, and touches nothing else. With no `base`, it sets all.
    pub(super) fn write(&self, kind: Managed, base: Option<&Self>, record: &mut RawRecord) -> Result<(), String> {
        let differs = |of: fn(&Self) -> &String| base.is_none_or(|base| of(base) != of(self));
        if differs(|it| &it.name) {
            if kind != Managed::Token {
                super::admin::check_name(self.name(kind))?;
            }
            record.set("Name", self.name(kind));
        }
        if kind != Managed::Token && differs(|it| &it.description) {
            record.set("Description", &self.description);
        }
        match kind {
            Managed::Token => self.write_token(base, record)?,
            Managed::Role if self.policies.is_empty() => return Err("A role needs at least one policy.".into()),
            Managed::Role => relink(record, ("Policies", Some("Name")), base.map(|it| &it.policies), &self.policies),
            Managed::Policy | Managed::Namespace if !differs(|it| &it.text) => {}
            Managed::Policy => record.set("Rules", &self.text),
            Managed::Namespace => self.write_settings(base, record)?,
        }
        if let (None, Some(workload)) = (base, &self.workload) {
            record.set("JobACL", workload);
        }
        Ok(())
    }

    fn write_token(&self, base: Option<&Self>, record: &mut RawRecord) -> Result<(), String> {
        if !self.is_management && self.policies.is_empty() && self.roles.is_empty() {
            return Err("A client token needs a policy or a role.".into());
        }
        if base.is_none_or(|base| base.is_management != self.is_management) {
            record.set("Type", if self.is_management { "management" } else { "client" });
        }
        let none = BTreeSet::new();
        let (policies, roles) = if self.is_management { (&none, &none) } else { (&self.policies, &self.roles) };
        relink(record, ("Policies", None), base.map(|it| &it.policies), policies);
        relink(record, ("Roles", Some("ID")), base.map(|it| &it.roles), roles);
        if base.is_none() {
            record.set("Global", self.is_global);
            self.lifetime.span()?.iter().for_each(|span| record.set("ExpirationTTL", span.to_string()));
        }
        Ok(())
    }

    fn write_settings(&self, base: Option<&Self>, record: &mut RawRecord) -> Result<(), String> {
        let settings = self.settings()?;
        let earlier = base.map(Self::settings).transpose()?.unwrap_or_default();
        for (name, _) in earlier.fields().filter(|(name, _)| settings.get::<Box<RawValue>>(name).is_none()) {
            record.set(name, Value::Null);
        }
        for (name, typed) in settings.fields() {
            if earlier.get::<Value>(name).is_none_or(|was| Some(was) != settings.get(name)) {
                record.set(name, typed);
            }
        }
        Ok(())
    }

    fn settings(&self) -> Result<RawRecord, String> {
        let text = self.text.trim_start_matches('\u{feff}').trim();
        let settings: RawRecord = serde_json::from_str(if text.is_empty() { "{}" } else { text })
            .map_err(|error| format!("The settings must be one JSON object: {error}."))?;
        // Nomad reads names in any case.
        if let Some((name, _)) =
            settings.fields().find(|(name, _)| NOT_SETTINGS.iter().any(|other| other.eq_ignore_ascii_case(name)))
        {
            return Err(format!("“{name}” is not a known setting. Remove it."));
        }
        Ok(settings)
    }

    /// The settings here that the namespace, as it is `stored`, lacks. Nomad drops one that it doesn't know in silence.
    pub(super) fn settings_missing_from(&self, stored: &Value) -> Vec<String> {
        let settings = self.settings().unwrap_or_default();
        settings.fields().flat_map(|(name, _)| missing(name, &settings.get(name).unwrap_or_default(), stored)).collect()
    }
}

fn missing(name: &str, sent: &Value, parent: &Value) -> Vec<String> {
    match (sent, json::field(parent, name)) {
        (Value::Null, _) => Vec::new(),
        (_, None) => vec![name.into()],
        (Value::Object(fields), Some(stored)) => {
            fields.iter().flat_map(|(own, it)| missing(own, it, stored)).map(|own| format!("{name}.{own}")).collect()
        }
        _ => Vec::new(),
    }
}

/// Changes a list from `base` to `wanted`. Its entries are names, or objects that have theirs under `key`. Those that
/// stay keep their order and their other fields.
fn relink(
    record: &mut RawRecord,
    (field, key): (&str, Option<&str>),
    base: Option<&BTreeSet<Text>>,
    wanted: &BTreeSet<Text>,
) {
    if base == Some(wanted) {
        return;
    }
    let name_of = |entry: &RawValue| -> Option<Text> {
        match key {
            Some(key) => serde_json::from_str::<RawRecord>(entry.get()).ok()?.get(key),
            None => serde_json::from_str(entry.get()).ok(),
        }
    };
    let mut entries: Vec<Box<RawValue>> = record.get(field).unwrap_or_default();
    entries.retain(|entry| name_of(entry).is_none_or(|name| wanted.contains(&name)));
    for name in wanted.iter().filter(|name| base.is_none_or(|base| !base.contains(*name))) {
        entries.extend(to_raw_value(&key.map_or(json!(name), |key| json!({ key: name }))));
    }
    record.set(field, entries);
}

#[cfg(test)]
mod tests {
    use super::*;

    fn written(kind: Managed, stored: &str, base: Option<&Values>, edited: &Values) -> Result<String, String> {
        let mut record = serde_json::from_str(stored).unwrap();
        edited.write(kind, base, &mut record).map(|()| record.to_string())
    }

    #[test]
    fn a_setting_that_is_taken_out_of_a_namespace_is_cleared() {
        let stored = r#"{"Meta":{"k":"v"},"Name":"a","Quota":"q"}"#;
        let base = Values::of_namespace(&serde_json::from_str(stored).unwrap());
        let edited = |text: &str| {
            written(Managed::Namespace, stored, Some(&base), &Values { text: text.into(), ..base.clone() })
        };
        assert_eq!(edited(r#"{"Quota":"r"}"#).unwrap(), r#"{"Meta":null,"Name":"a","Quota":"r"}"#);
        assert!(edited(r#"{"name":"b"}"#).is_err() && edited("[]").is_err());
    }

    #[test]
    fn fields_of_a_newer_nomad_are_written_back_as_they_were_read() {
        let new = r#""New":{"z":[123456789012345678901234567890,1.10,""],"a":{"b":null}}"#;
        let stored = format!(r#"{{"Name":"a",{new},"Quota":"q"}}"#);
        let base = Values::of_namespace(&serde_json::from_str(&stored).unwrap());
        let edited = Values { text: base.text.replace("\"q\"", "\"r\""), ..base.clone() };
        let sent = written(Managed::Namespace, &stored, Some(&base), &edited).unwrap();
        assert_eq!(sent, stored.replace("\"q\"", "\"r\""));

        let stored = format!(r#"{{{new},"Policies":[{{"Name":"z",{new}}},{{"Name":"b"}}]}}"#);
        let role = |names: [&str; 2]| Values { policies: names.map(Text::from).into(), ..Values::default() };
        let sent = written(Managed::Role, &stored, Some(&role(["z", "b"])), &role(["z", "c"])).unwrap();
        assert_eq!(sent, stored.replace(r#""Name":"b""#, r#""Name":"c""#));
    }

    #[test]
    fn keeping_my_changes_gives_back_nothing_that_they_took_away() {
        let token = |name: &str, policies: &str| Values {
            name: name.into(),
            policies: policies.split(' ').map(Text::from).collect(),
            ..Values::default()
        };
        let merged = token("mine", "revoked kept added")
            .laid_over(&token("old", "revoked kept dropped"), &token("theirs", "kept dropped new"));
        assert_eq!(merged, token("mine", "kept added new"));
    }

    #[test]
    fn a_management_token_is_sent_with_no_policies_and_only_once_its_lifetime_is_chosen() {
        let made = |lifetime| {
            let token = Values { is_management: true, policies: ["a".into()].into(), lifetime, ..Values::default() };
            written(Managed::Token, "{}", None, &token).map(|sent| serde_json::from_str::<Value>(&sent).unwrap())
        };
        let sent = made(Lifetime::Typed("90m".into())).unwrap();
        assert_eq!((&sent["Policies"], &sent["ExpirationTTL"]), (&json!([]), &json!("1h30m")));
        assert_eq!(made(Lifetime::Unlimited).unwrap().get("ExpirationTTL"), None);
        assert!(made(Lifetime::Unchosen).is_err() && made(Lifetime::Typed(" ".into())).is_err());
    }
}
