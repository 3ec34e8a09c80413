//! Reading Nomad's JSON.

use std::collections::BTreeMap;

use serde::de::{DeserializeOwned, MapAccess, Visitor};
use serde::{Deserialize, Deserializer};
use serde_json::Value;
use serde_json::error::Category;
use serde_json::value::RawValue;

use super::Region;
use crate::sync::{Both, Record};
use crate::text::Text;

/// A JSON object, in the order of its keys.
pub type Map<V> = BTreeMap<Text, V>;

/// A record as an answer gives it.
pub trait Decode: Record + DeserializeOwned {
    /// Adds the region, which answers leave out, and evens out the differences between endpoints.
    fn finish(&mut self, region: &Region);
}

pub fn one<R: Decode>(body: &[u8], region: &Region) -> Result<R, String> {
    finished(parse(body)?, region)
}

pub fn many<R: Decode>(body: &[u8], region: &Region) -> Result<Vec<R>, String> {
    parse::<Option<Vec<R>>>(body)?.into_iter().flatten().map(|record| finished(record, region)).collect()
}

/// Two forms of the one record in `body`.
pub fn both<S: Decode, D: Decode>(body: &[u8], region: &Region) -> Result<Both<S, D>, String> {
    Ok(Both::new(one(body, region)?, one(body, region)?))
}

/// Two forms of each record in `body`.
pub fn many_of_both<S: Decode, D: Decode>(body: &[u8], region: &Region) -> Result<Vec<Both<S, D>>, String> {
    let pairs = many(body, region)?.into_iter().zip(many(body, region)?);
    Ok(pairs.map(|(short, detail)| Both::new(short, detail)).collect())
}

/// Every field has a default, so any object parses. One with no ID is something else.
fn finished<R: Decode>(mut record: R, region: &Region) -> Result<R, String> {
    record.finish(region);
    if record.key().id.is_empty() { Err("a record in it has no ID".into()) } else { Ok(record) }
}

pub fn parse<T: DeserializeOwned>(body: &[u8]) -> Result<T, String> {
    serde_json::from_slice(body).map_err(|error| match error.classify() {
        Category::Eof if body.is_empty() => "it is empty".into(),
        Category::Eof => format!("it is cut off after {} bytes", body.len()),
        Category::Syntax | Category::Io => format!("it is not JSON ({error})"),
        Category::Data => format!("it has an unexpected shape ({error})"),
    })
}

/// A whole answer that is a list or a map, which Go may write as `null`.
pub fn or_none<T: DeserializeOwned + Default>(body: &[u8]) -> Result<T, String> {
    parse::<Option<T>>(body).map(Option::unwrap_or_default)
}

/// For lists, maps and structs, any of which Go may write as `null`.
pub fn nullable<'de, D: Deserializer<'de>, T: Deserialize<'de> + Default>(from: D) -> Result<T, D::Error> {
    Option::deserialize(from).map(Option::unwrap_or_default)
}

/// An object's field. Like Nomad, this ignores the case of its name.
pub fn field<'a>(object: &'a Value, name: &str) -> Option<&'a Value> {
    object.as_object()?.iter().find(|(key, _)| key.eq_ignore_ascii_case(name)).map(|(_, value)| value)
}

/// The items of a field that is a list.
pub fn items<'a>(object: &'a Value, name: &str) -> impl Iterator<Item = &'a Value> + use<'a> {
    field(object, name).and_then(Value::as_array).into_iter().flatten()
}

/// Removes an object's field, in whatever case it is written.
pub fn take(object: &mut Value, name: &str) -> Option<Value> {
    let fields = object.as_object_mut()?;
    let key = fields.keys().find(|key| key.eq_ignore_ascii_case(name))?.clone();
    fields.remove(&key)
}

/// Replaces an object's field. Anything but an object stays as it is.
pub fn set(object: &mut Value, name: &str, value: impl Into<Value>) {
    take(object, name);
    if let Some(fields) = object.as_object_mut() {
        fields.insert(name.into(), value.into());
    }
}

/// Indents JSON, and keeps its order and its 64-bit integers. Text that isn't JSON is returned as it is.
pub fn pretty(json: &str) -> String {
    let mut indented = Vec::new();
    let mut reader = serde_json::Deserializer::from_str(json);
    let copied = serde_transcode::transcode(&mut reader, &mut serde_json::Serializer::pretty(&mut indented));
    match copied.and_then(|()| reader.end()) {
        Ok(()) => String::from_utf8_lossy(&indented).into_owned(),
        Err(_) => json.to_owned(),
    }
}

/// The fields of an object, in its own order. A string loses its quotes, and any other value stays as it was written.
pub fn fields(object: &str) -> Option<Vec<(String, String)>> {
    struct InOrder;

    impl<'de> Visitor<'de> for InOrder {
        type Value = Vec<(String, String)>;

        fn expecting(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
            f.write_str("an object")
        }

        fn visit_map<A: MapAccess<'de>>(self, mut entries: A) -> Result<Self::Value, A::Error> {
            let mut fields = Vec::new();
            while let Some((name, value)) = entries.next_entry::<String, &RawValue>()? {
                fields.push((name, serde_json::from_str(value.get()).unwrap_or_else(|_| value.get().into())));
            }
            Ok(fields)
        }
    }

    let mut reader = serde_json::Deserializer::from_str(object);
    reader.deserialize_map(InOrder).ok().filter(|_| reader.end().is_ok())
}

/// An enum for a field that holds one of a few words. A word that this release doesn't know is kept in `Other`.
macro_rules! words {
    ($(#[$doc:meta])* $name:ident { $($variant:ident = $word:literal),+ $(,)? }) => {
        $(#[$doc])*
        #[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, serde::Deserialize)]
        #[serde(from = "crate::text::Text")]
        pub enum $name {
            $($variant,)+
            /// A word from a newer Nomad.
            Other(crate::text::Text),
        }

        impl $name {
            /// All the known words.
            pub const WORDS: &[&str] = &[$($word),+];

            /// Nomad's word for it.
            pub fn word(&self) -> &str {
                match self {
                    $(Self::$variant => $word,)+
                    Self::Other(word) => word,
                }
            }
        }

        impl From<crate::text::Text> for $name {
            fn from(word: crate::text::Text) -> Self {
                match &*word {
                    $($word => Self::$variant,)+
                    _ => Self::Other(word),
                }
            }
        }

        impl Default for $name {
            fn default() -> Self {
                Self::Other(Default::default())
            }
        }
    };
}
pub(crate) use words;

/// Makes a record of a struct that has the fields `region` and `modify_index`. It is keyed by the fields that are named:
/// an ID, or a namespace and an ID.
macro_rules! record {
    ($name:ident, $kind:literal, $id:ident) => {
        record!(@ $name, |it: &$name| it.region.unique_key($kind, &it.$id));
    };
    ($name:ident, $kind:literal, $namespace:ident, $id:ident) => {
        record!(@ $name, |it: &$name| it.region.key($kind, &it.$namespace, &it.$id));
    };
    (@ $name:ident, $key:expr) => {
        impl crate::sync::Record for $name {
            fn key(&self) -> crate::sync::Key {
                $key(self)
            }

            fn modify_index(&self) -> u64 {
                self.modify_index
            }
        }

        impl crate::nomad::json::Decode for $name {
            fn finish(&mut self, region: &crate::nomad::Region) {
                self.region = region.clone();
            }
        }
    };
}
pub(super) use record;
