//! Tokens, roles, policies and namespaces.
//!
//! Nomad replaces these whole, and has no check-and-set for them. So a change reads the record, checks that it is as
//! the person saw it, and sends it back with all that the form doesn't know of, such as a policy's job.

use serde_json::Value;

use super::managed::Values;
use super::raw_record::RawRecord;
use crate::acl::Rights;
use crate::nomad::api::path;
use crate::nomad::{Policy, PolicyDetail, Region, Rules};
use crate::params::escape;
use crate::requests::{Call, Client, Failure};
use crate::text::Text;
use crate::urls::Managed;

/// What Nomad adds to a record that it gives out, and has no use for in a write.
const NOT_SENT: [&str; 5] = ["SecretID", "RulesJSON", "Hash", "CreateIndex", "ModifyIndex"];

/// Makes one, and returns its ID. A policy's or a namespace's name must be new.
pub async fn create(client: &dyn Client, region: &Region, kind: Managed, values: &Values) -> Result<Text, Failure> {
    let mut record = RawRecord::default();
    values.write(kind, None, &mut record).map_err(Failure::Failed)?;
    let id_field = match kind {
        Managed::Token => "AccessorID",
        Managed::Role => "ID",
        Managed::Policy | Managed::Namespace => {
            let path = path_of(region, kind, values.name(kind));
            if Call::get(&path).find::<Value>(client).await?.is_some() {
                return Err(Failure::Conflict(format!("There is a {} of that name already.", kind.noun())));
            }
            return Call::post(path, &record).send(client).await.map(|()| values.name(kind).into());
        }
    };
    let made: RawRecord = Call::post(path(endpoint(kind), region, &[]), &record).read(client).await?;
    made.get(id_field).ok_or(Failure::Unknown("Nomad's answer has no ID.".into()))
}

/// Changes what differs between `base` and `edited`, in the one that was seen at `index`.
pub async fn change(
    client: &dyn Client,
    region: &Region,
    kind: Managed,
    (id, index): (&str, u64),
    (base, edited): (&Values, &Values),
) -> Result<(), Failure> {
    let mut record = read_as_seen(client, region, kind, (id, index)).await?;
    NOT_SENT.iter().for_each(|name| record.remove(name));
    edited.write(kind, Some(base), &mut record).map_err(Failure::Failed)?;
    Call::post(path_of(region, kind, id), &record).send(client).await
}

/// Says which settings Nomad has dropped from a namespace that was just saved. It is empty if it has kept all.
pub async fn dropped_settings(client: &dyn Client, region: &Region, saved: &Values) -> String {
    let call = Call::get(&path_of(region, Managed::Namespace, saved.name(Managed::Namespace)));
    match call.read(client).await.map(|stored| saved.settings_missing_from(&stored)) {
        Ok(dropped) if dropped.is_empty() => String::new(),
        Ok(dropped) => format!("Nomad doesn't know these settings, and has dropped them: {}.", dropped.join(", ")),
        Err(failure) => format!("Its settings could not be read back: {}", failure.message()),
    }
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
    let token: RawRecord = Call::get(&path_of(region, Managed::Token, accessor)).read(client).await?;
    token.get("SecretID").ok_or(Failure::Failed("Nomad's answer has no secret.".into()))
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
) -> Result<RawRecord, Failure> {
    let record = Call::get(&path_of(region, kind, id)).find(client).await?;
    let is_as_seen = |record: &RawRecord| record.get("ModifyIndex") == Some(index);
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
