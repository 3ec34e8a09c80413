//! Query strings and percent-encoding, for the API's URLs and the UI's alike.

use std::fmt;

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};

const ESCAPED: &AsciiSet = &NON_ALPHANUMERIC.remove(b'-').remove(b'_').remove(b'.').remove(b'~').remove(b'*');

/// Escapes `text` as one segment of a path, or as one name or value in a query.
pub(crate) fn escape(text: &str) -> impl fmt::Display {
    utf8_percent_encode(text, ESCAPED)
}

/// The parameters of a URL, in their order. They are shown with their `?`, or as nothing.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Params(Vec<(String, String)>);

impl Params {
    /// Reads a query, with or without its `?`.
    pub fn parse(query: &str) -> Self {
        Self(form_urlencoded::parse(query.strip_prefix('?').unwrap_or(query).as_bytes()).into_owned().collect())
    }

    /// The value of `name`; empty if it is absent.
    pub fn get(&self, name: &str) -> &str {
        self.0.iter().find(|(other, _)| other == name).map_or("", |(_, value)| value)
    }

    /// The one namespace that is asked for, if it is one and not all.
    pub fn namespace(&self) -> Option<&str> {
        Some(self.get("namespace")).filter(|name| !matches!(*name, "" | "*"))
    }

    /// `true` or `false`; `None` for anything else.
    pub fn flag(&self, name: &str) -> Option<bool> {
        self.get(name).parse().ok()
    }

    /// The items of a JSON array of strings or numbers. Anything else counts as empty.
    pub fn list(&self, name: &str) -> Vec<String> {
        let text = |item| match item {
            serde_json::Value::String(text) => Some(text),
            serde_json::Value::Number(number) => Some(number.to_string()),
            _ => None,
        };
        serde_json::from_str::<Vec<_>>(self.get(name)).unwrap_or_default().into_iter().filter_map(text).collect()
    }

    /// Sets `name`, or removes it if `value` is empty.
    pub fn set(&mut self, name: &str, value: &str) {
        let at = self.0.iter().position(|(other, _)| other == name).unwrap_or(self.0.len());
        self.0.retain(|(other, _)| other != name);
        if !value.is_empty() {
            self.0.insert(at, (name.into(), value.into()));
        }
    }

    /// Sets `name` to a JSON array, or removes it if `items` is empty.
    pub fn set_list(&mut self, name: &str, items: &[String]) {
        self.set(name, &if items.is_empty() { String::new() } else { serde_json::Value::from(items).to_string() });
    }
}

impl fmt::Display for Params {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        self.0.iter().enumerate().try_for_each(|(at, (name, value))| {
            write!(f, "{}{}={}", if at == 0 { '?' } else { '&' }, escape(name), escape(value))
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn any_text_survives_a_round_trip() {
        let mut params = Params::default();
        params.set("search", "a+b &region=x#50%off 🚀");
        params.set_list("dc", &["dc\"1".into(), "b,c".into()]);
        assert_eq!(Params::parse(&params.to_string()), params);
        assert_eq!(params.list("dc"), ["dc\"1", "b,c"]);
        assert_eq!(params.get("region"), "");
    }

    #[test]
    fn an_unparsable_list_is_empty_and_numbers_are_items() {
        let params = Params::parse("?a=[oops&b=%7B%7D&version=[1,%222%22,null]");
        assert!(params.list("a").is_empty() && params.list("b").is_empty());
        assert_eq!(params.list("version"), ["1", "2"]);
    }

    #[test]
    fn a_parameter_keeps_its_place_until_it_is_emptied() {
        let mut params = Params::parse("a=1&b=2&a=3");
        params.set("a", "x y");
        assert_eq!(params.to_string(), "?a=x%20y&b=2");
        params.set("a", "");
        params.set_list("b", &[]);
        assert_eq!(params.to_string(), "");
    }
}
