//! Tokens, roles, policies and namespaces.
//!
//! Nomad replaces these whole, and has no check-and-set for them. So a change reads the record, checks that it is as
//! the person saw it, and sends it back with all that the form doesn't know of, such as a policy's job.

use serde_json::Value;

use super::{Call, Client, Failure};
use crate::acl::{Rights, Rules};
use crate::nomad::api::path;
use crate::nomad::{Policy, PolicyDetail, Region, json};
use crate::text::Text;
use crate::urls::{Managed, escape};

/// Makes one with these `fields`, and returns its ID. A policy or a namespace is called `name`, and must be new.
pub async fn create(
    client: &dyn Client,
    region: &Region,
    kind: Managed,
    name: &str,
    fields: &Value,
) -> Result<Text, Failure> {
    let id_field = match kind {
        Managed::Token => "AccessorID",
        Managed::Role => "ID",
        Managed::Policy | Managed::Namespace => {
            let path = path_of(region, kind, name);
            if Call::get(&path).find::<Value>(client).await?.is_some() {
                return Err(Failure::Conflict(format!("There is a {} of that name already.", kind.noun())));
            }
            return Call::post(path, fields).send(client).await.map(|()| name.into());
        }
    };
    let made: Value = Call::post(path(endpoint(kind), region, &[]), fields).read(client).await?;
    Ok(made.get(id_field).and_then(Value::as_str).unwrap_or_default().into())
}

/// Sets some `fields` of the one that was seen at `index`.
pub async fn change(
    client: &dyn Client,
    region: &Region,
    kind: Managed,
    (id, index): (&str, u64),
    fields: &Value,
) -> Result<(), Failure> {
    let mut record = read_as_seen(client, region, kind, (id, index)).await?;
    json::take(&mut record, "RulesJSON");
    for (name, value) in fields.as_object().into_iter().flatten() {
        json::set(&mut record, name, value.clone());
    }
    Call::post(path_of(region, kind, id), &record).send(client).await
}

pub async fn delete(
    client: &dyn Client,
    region: &Region,
    kind: Managed,
    (id, index): (&str, u64),
) -> Result<(), Failure> {
    read_as_seen(client, region, kind, (id, index)).await?;
    Call::delete(path_of(region, kind, id)).send(client).await
}

/// The secret of any token, which a management token may read.
pub async fn secret(client: &dyn Client, region: &Region, accessor: &str) -> Result<String, Failure> {
    let token: Value = Call::get(&path_of(region, Managed::Token, accessor)).read(client).await?;
    Ok(token.get("SecretID").and_then(Value::as_str).unwrap_or_default().into())
}

/// What the policies of these `names` allow together. One that doesn't exist allows nothing.
pub async fn rights(client: &dyn Client, region: &Region, names: &[Text]) -> Result<Rights, Failure> {
    let mut all: Vec<Rules> = Vec::new();
    for name in names {
        if let Some(policy) = Call::get(&Policy::path(region, name)).find::<PolicyDetail>(client).await? {
            all.push(policy.parsed.ok_or(Failure::Failed("Nomad doesn't say what the policy means.".into()))?);
        }
    }
    Ok(Rights::of(&all))
}

/// Why `name` can't be that of a role, a policy or a namespace, if it can't.
pub fn check_name(name: &str) -> Result<(), String> {
    let is_good = (1..=128).contains(&name.len()) && name.chars().all(|c| c.is_ascii_alphanumeric() || c == '-');
    is_good.then_some(()).ok_or("A name has 1 to 128 letters, digits or “-”.".into())
}

async fn read_as_seen(
    client: &dyn Client,
    region: &Region,
    kind: Managed,
    (id, index): (&str, u64),
) -> Result<Value, Failure> {
    let record = Call::get(&path_of(region, kind, id)).find::<Value>(client).await?;
    let is_as_seen = |record: &Value| record.get("ModifyIndex").and_then(Value::as_u64) == Some(index);
    record.filter(is_as_seen).ok_or(Failure::Conflict("Somebody else has changed or deleted it meanwhile.".into()))
}

fn endpoint(kind: Managed) -> &'static str {
    match kind {
        Managed::Token => "acl/token",
        Managed::Role => "acl/role",
        Managed::Policy => "acl/policy",
        Managed::Namespace => "namespace",
    }
}

fn path_of(region: &Region, kind: Managed, id: &str) -> String {
    path(&format!("{}/{}", endpoint(kind), escape(id)), region, &[])
}
