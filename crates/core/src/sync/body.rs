//! An answer as it comes in. A long list is decoded a slice at a time, so that it is never held or parsed whole.

use super::query::Shape;
use super::record::Row;
use super::{Millis, Resource};

/// How many bytes of a list are gathered before they are decoded.
const SLICE: usize = 64 << 10;

#[derive(Default)]
pub struct Body {
    /// What is not decoded yet. Once a slice has been cut off, it begins with a `[` of its own.
    pub rest: Vec<u8>,
    /// The rows of the slices so far, up to one slice past the resource's limit.
    pub rows: Vec<Row>,
    /// What was wrong with a slice.
    pub fault: Option<String>,
    pub length: usize,
    /// The time spent on it so far.
    pub work: Millis,
    scan: Scan,
}

/// How far the search for the end of an element has got.
#[derive(Default)]
struct Scan {
    at: usize,
    depth: usize,
    in_string: bool,
}

impl Body {
    pub fn push(&mut self, bytes: &[u8], resource: &Resource) {
        self.length += bytes.len();
        if self.fault.is_some() {
            return;
        }
        self.rest.extend_from_slice(bytes);
        let is_list = !matches!(resource.shape, Shape::Record(_)) && self.rest.starts_with(b"[");
        if !is_list || self.rest.len() < SLICE {
            return;
        }
        let Some(comma) = self.scan.last_comma(&self.rest) else { return };
        let after = self.rest.split_off(comma + 1);
        self.rest.pop();
        self.rest.push(b']');
        if self.rows.len() <= resource.most {
            match (resource.decode)(&self.rest) {
                Ok(rows) => self.rows.extend(rows),
                Err(why) => self.fault = Some(why),
            }
        }
        self.rest.truncate(1);
        self.rest.extend(after);
        self.scan.at -= comma;
    }
}

impl Scan {
    /// Reads on to the end of `bytes`, and returns the place of the last comma between elements of the outer array.
    fn last_comma(&mut self, bytes: &[u8]) -> Option<usize> {
        let mut found = None;
        while let Some(byte) = bytes.get(self.at) {
            match (self.in_string, byte) {
                (_, b'"') => self.in_string = !self.in_string,
                (true, b'\\') => self.at += 1,
                (true, _) => {}
                (false, b'[' | b'{') => self.depth += 1,
                (false, b']' | b'}') => self.depth = self.depth.saturating_sub(1),
                (false, b',') if self.depth == 1 => found = Some(self.at),
                (false, _) => {}
            }
            self.at += 1;
        }
        found
    }
}
