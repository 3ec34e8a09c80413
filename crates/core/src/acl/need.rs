use crate::nomad::VariableKey;
use crate::text::Text;

/// What an operation requires.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Need {
    /// Any one of these capabilities, in a namespace or with `*` in some namespace.
    Namespace(Text, &'static [&'static str]),
    /// A capability on a variable.
    Variable(VariableKey, &'static str),
    /// A capability on any variable at all.
    SomeVariable(&'static str),
    /// The same, in one namespace.
    VariableIn(Text, &'static str),
    /// `read` or `write` on clients.
    Node(&'static str),
    Management,
    Both(Box<Need>, Box<Need>),
}

impl Need {
    pub fn register(namespace: &Text) -> Self {
        Self::Namespace(namespace.clone(), super::capabilities::REGISTER)
    }

    /// The job editor, which runs nothing that it has not planned. Without `parse-job` it still takes JSON.
    pub fn edit(namespace: &Text) -> Self {
        Self::Both(
            Self::register(namespace).into(),
            Self::Namespace(namespace.clone(), super::capabilities::PLAN).into(),
        )
    }

    /// A command in a task. A driver that isolates nothing gives the whole client, and so requires a second capability.
    pub fn exec(namespace: &Text, is_isolated: bool) -> Self {
        let exec = Self::Namespace(namespace.clone(), &["alloc-exec"]);
        let node = Self::Namespace(namespace.clone(), &["alloc-node-exec"]);
        if is_isolated { exec } else { Self::Both(exec.into(), node.into()) }
    }
}

/// To follow "Requires".
impl std::fmt::Display for Need {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        match self {
            Self::Namespace(name, any) if &**name == "*" => {
                write!(f, "the {} capability in a namespace", any.join(" or "))
            }
            Self::Namespace(name, any) => write!(f, "the {} capability in the namespace {name}", any.join(" or ")),
            Self::Variable(key, capability) => {
                write!(f, "the {capability} capability on the variable {} in the namespace {}", key.path, key.namespace)
            }
            Self::SomeVariable(capability) => write!(f, "the {capability} capability on variables"),
            Self::VariableIn(name, capability) => {
                write!(f, "the {capability} capability on variables in the namespace {name}")
            }
            Self::Node(level) => write!(f, "the node:{level} capability"),
            Self::Management => f.write_str("a management token"),
            Self::Both(first, second) => write!(f, "{first}, and {second}"),
        }
    }
}
