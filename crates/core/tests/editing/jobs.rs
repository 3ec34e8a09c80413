//! Random jobs, with their variables' values in every place that the CLI takes them from.

use fastrand::Rng;
use serde_json::{Map, Value, json};

const AWKWARD: &[&str] = &[
    "plain",
    "2.0.1+rc3",
    "a b+c",
    "50%off",
    "100%",
    "a%2Fb%2541",
    "%E9",
    "say \"hi\" \\ there",
    "two\nlines\n",
    "cr\r\nlf\ttab\u{8}",
    "${HOME} %{ if } $${x} %%{y} $$${z}",
    "café 🚀",
    "[\"a\"]",
    "a=b # c",
    "007",
    " ",
    "",
];
/// Nomad empties a flag that has a bare `%`, and nothing can tell the shape of a collection that is gone.
const IN_A_COLLECTION: &[&str] = &["plain", "a+b c", "%2541", "say \"hi\"", "café 🚀", ""];

/// How a variable is declared, with `NAME` for its name; and its type.
const DECLARATIONS: &[(&str, Kind)] = &[
    ("variable \"NAME\" {}", Kind::Text),
    ("variable NAME { type = string }", Kind::Text),
    ("variable \"NAME\" {\n  # type = list(string)\n  default = \"usual\"\n}", Kind::Text),
    ("variable \"NAME\" {\n  description = <<END\ntype = map(string)\n}\nEND\n  type = string\n}", Kind::Text),
    ("variable \"NAME\" {\n  default = true ? \"usual\" : \"\"\n}", Kind::Unknown),
    ("variables {\n  NAME = \"usual\"\n}", Kind::Text),
    ("variable \"NAME\" { type = number }", Kind::Number),
    ("variables { NAME = 1 }", Kind::Number),
    ("variable \"NAME\" {\n  type    = bool\n  default = false\n}", Kind::Bool),
    ("variable \"NAME\" {\n  type = list(\n    string\n  )\n}", Kind::List),
    ("variables {\n  NAME = [\"x\", \"y\"]\n}", Kind::List),
    ("/* variable \"NAME\" {} */\nvariable \"NAME\" { type = map(string) }", Kind::Map),
    ("variable \"NAME\" { default = { key = \"x\" } }", Kind::Map),
];

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Text,
    /// Text, by a default that must be computed.
    Unknown,
    Number,
    Bool,
    List,
    Map,
}

/// What `nomad job run` is given.
#[derive(Debug, Default)]
pub struct Submitted {
    pub text: String,
    pub flags: Vec<String>,
    pub environment: Vec<(String, String)>,
    pub files: Vec<String>,
    pub reads_a_file: bool,
}

fn pick<T: Copy>(random: &mut Rng, all: &[T]) -> T {
    all[random.usize(..all.len())]
}

fn value(random: &mut Rng, kind: Kind) -> Value {
    let mut item = || pick(random, IN_A_COLLECTION);
    match kind {
        Kind::List => json!([item(), item()]),
        Kind::Map => json!({ "key": item() }),
        Kind::Text => pick(random, AWKWARD).into(),
        Kind::Unknown => item().into(),
        Kind::Number => random.i32(-5..500).into(),
        Kind::Bool => random.bool().into(),
    }
}

fn as_flag(value: &Value) -> String {
    value.as_str().map_or_else(|| value.to_string(), str::to_owned)
}

fn as_file(random: &mut Rng, values: Map<String, Value>) -> String {
    if random.u8(..3) == 0 {
        return format!("{:#}", Value::Object(values));
    }
    let mut text = String::from("# Values\n");
    for (name, value) in values {
        let hcl = value.to_string().replace('$', "\\u0024").replace('%', "\\u0025").replace("\\b", "\\u0008");
        text += &match value.as_str() {
            Some(lines @ "two\nlines\n") => format!("{name} = <<END\n{lines}END\n"),
            _ => format!("{name} = {hcl} // {name} = 1\n"),
        };
    }
    text
}

/// Its meta `submission` is `number`.
pub fn random_job(random: &mut Rng, id: &str, number: usize) -> Submitted {
    let (mut job, mut head, mut env) = (Submitted::default(), String::new(), String::new());
    let (mut files, mut joined) = (vec![Map::new(); random.usize(..4)], String::new());
    for name in ["a", "b-b", "c_c", "d"].into_iter().take(random.usize(1..=4)) {
        let (declaration, kind) = pick(random, DECLARATIONS);
        head += &format!("{}\n", declaration.replace("NAME", name));
        let (is_in_environment, mut is_set) = (random.u8(..3) == 0, false);
        if is_in_environment {
            job.environment.push((format!("NOMAD_VAR_{name}"), as_flag(&value(random, kind))));
        }
        for file in &mut files {
            if random.u8(..5) < 2 {
                file.insert(name.into(), value(random, kind));
                is_set = true;
            }
        }
        if random.u8(..3) == 0 || !(is_set || is_in_environment) {
            job.flags.push(format!("{name}={}", as_flag(&value(random, kind))));
        }
        match kind {
            Kind::List => env += &format!("        {name} = \"${{var.{name}[0]}}|${{var.{name}[1]}}\"\n"),
            Kind::Map => env += &format!("        {name} = var.{name}.key\n"),
            _ if random.bool() => joined += &format!("${{var.{name}}}|"),
            _ => env += &format!("        {name} = var.{name}\n"),
        }
    }
    job.files = files.into_iter().map(|values| as_file(random, values)).collect();
    job.environment.push(("NOMAD_VAR_of_another_job".into(), "50%".into()));
    let mut task = String::new();
    if random.u8(..4) == 0 {
        head += "variable \"tag\" {}\nvariable \"grace\" {}\n";
        env += "        tag = upper(var.tag)\n";
        task += "      kill_timeout = var.grace\n";
        job.flags.extend(["tag=2.0.1+rc3".into(), "grace=7s".into()]);
    }
    job.reads_a_file = random.u8(..10) == 0;
    task += match job.reads_a_file {
        true => "      template {\n        destination = \"a\"\n        data = file(\"app.conf\")\n      }\n",
        false => "      template {\n        destination = \"a\"\n        data = <<END\none\ntwo\nEND\n      }\n",
    };
    task += pick(random, &["", "      identity {\n        name = \"other\"\n        aud = [\"a\"]\n      }\n"]);
    let group = pick(
        random,
        &["count = 2", "count = 2\n    scaling { max = 9 }", "scaling {\n      min = 2\n      max = 9\n    }"],
    );
    let more =
        pick(random, &["", "spread { attribute = \"${node.datacenter}\" }", "constraint { distinct_hosts = true }"]);
    job.text = format!(
        r#"{head}
job "{id}" {{
  update {{ max_parallel = 0 }}
  meta {{ submission = "{number}" }}
  {more}
  group "web" {{
    {group}
    task "app" {{
      driver = "docker"
      config {{
        image = "app"
        args  = ["--all={joined}"]
      }}
      env {{
{env}      }}
{task}    }}
    task "setup" {{
      driver = "docker"
      config {{ image = "setup" }}
      lifecycle {{ hook = "prestart" }}
    }}
  }}
}}
"#
    );
    if random.u8(..5) == 0 {
        job.text = job.text.replace('\n', "\r\n");
        job.files.iter_mut().for_each(|file| *file = file.replace('\n', "\r\n"));
    }
    job
}

/// Changes the job, as somebody's script would. Nomad's diff shows only the first of these.
pub fn change(random: &mut Rng, job: &mut Value, number: usize) {
    let (group, name) = (&mut job["TaskGroups"][0], format!("changed{number}"));
    match random.u8(..4) {
        0 => group["Tasks"][0]["Env"][name] = "yes".into(),
        1 => group["Tasks"][0]["Env"][name] = "".into(),
        2 => group["Spreads"] = json!([{ "Attribute": format!("${{meta.{name}}}"), "Weight": 50 }]),
        _ => group["Tasks"][1]["Lifecycle"]["Sidecar"] = true.into(),
    }
}
