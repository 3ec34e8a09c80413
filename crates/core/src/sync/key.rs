use crate::text::Text;

/// The identity of a record. Pages use the typed keys of [`crate::nomad`], which wrap this one.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Key {
    /// What sort of thing it is, such as `"job"`.
    pub kind: &'static str,
    /// Empty for the region of the agent that is asked.
    pub region: Text,
    /// Empty where the ID alone is unique in its region.
    pub namespace: Text,
    /// The ID, not escaped.
    pub id: Text,
}
