//! What the forms for tokens, roles, policies and namespaces hold, and what of it is sent.

use std::collections::BTreeSet;

use serde_json::{Value, json};

use crate::nomad::{ListedToken, PolicyDetail, Role, Span};
use crate::text::Text;
use crate::urls::Managed;

/// What a namespace has beside its settings.
const NOT_SETTINGS: [&str; 5] = ["Name", "Description", "Hash", "CreateIndex", "ModifyIndex"];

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
    /// How long a new token lasts, as it was typed. Empty is for ever.
    pub lifetime: String,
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

    /// The fields to send for a change to `base`; or, with none, for a new one.
    pub fn fields(&self, kind: Managed, base: Option<&Self>) -> Result<Value, String> {
        let name = self.name.trim();
        // Nomad would take a name that is kept as it is.
        if kind != Managed::Token && base.is_none_or(|base| base.name != name) {
            super::admin::check_name(name)?;
        }
        let mut fields = match kind {
            Managed::Token => self.token_fields(base.is_none())?,
            Managed::Role if self.policies.is_empty() => return Err("A role needs at least one policy.".into()),
            Managed::Role => {
                json!({ "Policies": self.policies.iter().map(|name| json!({ "Name": name })).collect::<Vec<_>>() })
            }
            Managed::Policy => json!({ "Rules": self.text }),
            Managed::Namespace => {
                let mut settings = self.settings()?;
                let earlier = base.and_then(|base| base.settings().ok()).unwrap_or_default();
                earlier.into_iter().for_each(|(name, _)| _ = settings.entry(name).or_insert(Value::Null));
                Value::Object(settings)
            }
        };
        crate::nomad::json::set(&mut fields, "Name", name);
        if kind != Managed::Token {
            crate::nomad::json::set(&mut fields, "Description", &*self.description);
        }
        Ok(fields)
    }

    fn token_fields(&self, is_new: bool) -> Result<Value, String> {
        let mut fields = match self.is_management {
            true => json!({ "Type": "management", "Policies": null, "Roles": null }),
            false if self.policies.is_empty() && self.roles.is_empty() => {
                return Err("A client token needs a policy or a role.".into());
            }
            false => {
                json!({ "Type": "client", "Policies": self.policies, "Roles": self.roles.iter().map(|id| json!({ "ID": id })).collect::<Vec<_>>() })
            }
        };
        if is_new {
            crate::nomad::json::set(&mut fields, "Global", self.is_global);
            if !self.lifetime.trim().is_empty() {
                crate::nomad::json::set(&mut fields, "ExpirationTTL", Span::parse(&self.lifetime)?.to_string());
            }
        }
        Ok(fields)
    }

    fn settings(&self) -> Result<serde_json::Map<String, Value>, String> {
        let text = self.text.trim_start_matches('\u{feff}').trim();
        let settings: serde_json::Map<_, _> = serde_json::from_str(if text.is_empty() { "{}" } else { text })
            .map_err(|error| format!("The settings must be one JSON object: {error}."))?;
        // Nomad reads names in any case.
        match settings.keys().find(|name| NOT_SETTINGS.iter().any(|other| other.eq_ignore_ascii_case(name))) {
            Some(name) => Err(format!("“{name}” is not one of the settings. Take it out.")),
            None => Ok(settings),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_setting_that_is_taken_out_of_a_namespace_is_cleared() {
        let base = Values::of_namespace(&json!({ "Name": "a", "Hash": "x", "Meta": { "k": "v" }, "Quota": "q" }));
        let edited = |text: &str| Values { text: text.into(), ..base.clone() }.fields(Managed::Namespace, Some(&base));
        assert_eq!(
            edited(r#"{"Quota":"r"}"#),
            Ok(json!({ "Name": "a", "Description": "", "Meta": null, "Quota": "r" }))
        );
        assert!(edited(r#"{"name":"b"}"#).is_err() && edited("[]").is_err());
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
    fn a_management_token_is_sent_with_no_policies() {
        let token =
            Values { is_management: true, policies: ["a".into()].into(), lifetime: "90m".into(), ..Values::default() };
        let fields = token.fields(Managed::Token, None).unwrap();
        assert_eq!((&fields["Policies"], &fields["ExpirationTTL"]), (&Value::Null, &json!("1h30m")));
        assert!(Values::default().fields(Managed::Token, None).is_err());
    }
}
