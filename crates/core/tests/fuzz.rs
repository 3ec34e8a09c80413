//! Random input for the parsers that are this project's own. None may panic, and what is written must read back.
//!
//! The seed is fixed and the cases are few, unless `FUZZ_SEED` and `FUZZ_CASES` say otherwise, as in `./run fuzz`.

#![allow(clippy::unwrap_used)]

use std::future::ready;
use std::pin::pin;
use std::task::{Context, Poll, Waker};

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use outrider_core::authoring::{self, Draft};
use outrider_core::logs::{Body, Frames, Pending, StreamError, Wire, last_lines};
use outrider_core::nomad::{JobFilter, Secret, Span, is_expression, pretty};
use outrider_core::params::Params;
use outrider_core::urls::Route;
use outrider_core::{exec, keys, markdown};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::RngSeed;
use serde_json::{Value, json};

fn config() -> ProptestConfig {
    let number = |name, usual: u32| std::env::var(name).map_or(usual, |text| text.parse().unwrap());
    let rng_seed = RngSeed::Fixed(number("FUZZ_SEED", 1).into());
    ProptestConfig { cases: number("FUZZ_CASES", 500), rng_seed, failure_persistence: None, ..Default::default() }
}

/// A format's own pieces, which `words` lists with spaces between, in any order and among any characters.
fn soup(words: &'static str) -> impl Strategy<Value = String> {
    let words: Vec<_> = words.split(' ').chain([" "]).collect();
    let piece = prop_oneof![6 => select(words).prop_map(String::from), 1 => any::<char>().prop_map(String::from)];
    vec(piece, 0..14).prop_map(|pieces| pieces.concat())
}

/// An answer that comes in slices of this size.
#[derive(Clone)]
struct Sliced(Vec<u8>, usize);

impl Wire for Sliced {
    fn open(&self, _: String) -> Pending<'_, Box<dyn Body>> {
        Box::pin(ready(Ok(Box::new(self.clone()) as Box<dyn Body>)))
    }
}

impl Body for Sliced {
    fn next(&mut self) -> Pending<'_, Option<Vec<u8>>> {
        let slice: Vec<_> = self.0.drain(..self.1.min(self.0.len())).collect();
        Box::pin(ready(Ok((!slice.is_empty()).then_some(slice))))
    }
}

/// Frames as Nomad writes them, each with its data.
fn frames() -> impl Strategy<Value = Vec<(String, Vec<u8>)>> {
    let frame = |(data, file)| (json!({ "Data": STANDARD.encode(&data), "File": file }).to_string(), data);
    vec((vec(any::<u8>(), 0..20), soup(r#"{ } " \"#)).prop_map(frame), 0..5)
}

/// The data of each frame that could be read, and whether the stream then ended properly.
fn unframed(stream: &[u8], slice: usize) -> (Vec<Vec<u8>>, bool) {
    let mut data = Vec::new();
    let read = async {
        let mut frames = Frames::open(&Sliced(stream.into(), slice), String::new()).await?;
        while let Some(frame) = frames.next().await? {
            data.push(frame.data);
        }
        Ok::<_, StreamError>(())
    };
    let Poll::Ready(outcome) = pin!(read).poll(&mut Context::from_waker(Waker::noop())) else {
        panic!("nothing waits")
    };
    (data, outcome.is_ok())
}

fn broken_json() -> impl Strategy<Value = String> {
    soup(r#"{ } {} " : , "Data": "Offset": "FileEvent": "aGk=" -1 1e99 null [ ] {"stdout": {"data": "exited":true"#)
}

/// A section of the app, and after it names that are awkward in a path.
fn address() -> impl Strategy<Value = String> {
    const UUID: &str = "6154d418-634c-ad6b-a592-af3bd230a3cb";
    let sections = "- jobs jobs/a@b jobs/run/templates allocations/ID allocations/ID/fs allocations/ID/a/fs exec clients \
                    clients/ID servers services variables/path variables/var storage/volumes/csi csi/plugins optimize \
                    administration/tokens";
    let pieces = "a é @ % %2F %2F %40 %zz %2E - . .. edit new fs logs monitor services %66s %6Eew %73ervices";
    let name = vec(select(pieces.split(' ').collect::<Vec<_>>()), 0..4).prop_map(|pieces| pieces.concat());
    let query = select(vec!["", "?region=eu", "?namespace=prod&region=a%26b", "?namespace=*", "?&=%"]);
    (select(sections.split(' ').collect::<Vec<_>>()), vec(name, 0..4), query)
        .prop_map(|(section, names, query)| format!("/ui/{}/{}{query}", section.replace("ID", UUID), names.join("/")))
}

/// The page that a browser opens, which resolves `.` and `..` first.
fn open(href: &str) -> Route {
    let (path, query) = href.split_once('?').unwrap_or((href, ""));
    let mut segments = Vec::new();
    for segment in path.split('/').skip(1) {
        match &*segment.to_uppercase().replace("%2E", ".") {
            "." => {}
            ".." => drop(segments.pop()),
            _ => segments.push(segment),
        }
    }
    Route::parse(&format!("/{}", segments.join("/")), &Params::parse(query))
}

/// Pieces of a job file, each with whether it declares a variable.
const HCL: [(&str, bool); 7] = [
    ("variable \"a\" {}", true),
    ("variables {\n b = [1]\n}", true),
    ("variables {}", false),
    ("# variable \"c\" {}", false),
    ("/*\nvariable \"d\" {}\njob \"old\" {}\n*/", false),
    ("locals {\n e = <<END\nvariable \"e\" {}\njob \"quoted\" {}\nEND\n}", false),
    ("locals {\n variable \"f\" {}\n}", false),
];

proptest! {
    #![proptest_config(config())]

    #[test]
    fn frames_read_back_however_they_are_sliced(frames in frames(), slice in 1..40_usize) {
        let (written, data): (String, Vec<_>) = frames.into_iter().unzip();
        prop_assert_eq!(unframed(written.as_bytes(), slice), (data, true));
    }

    #[test]
    fn a_stream_that_is_cut_inside_a_frame_gives_those_before_it_and_an_error(
        frames in frames(), cut: Index, slice in 1..40_usize,
    ) {
        let (written, data): (String, Vec<_>) = frames.into_iter().unzip();
        let last = br#"{"Data":"aGk=","File":"}{"}"#;
        let stream = [written.as_bytes(), last.split_at(1 + cut.index(last.len() - 1)).0].concat();
        prop_assert_eq!(unframed(&stream, slice), (data, false));
    }

    #[test]
    fn a_garbled_stream_ends_properly_only_if_it_is_json_and_however_it_is_sliced(
        frames in frames(), rest in broken_json(), slice in 1..40_usize,
    ) {
        let (written, data): (String, Vec<_>) = frames.into_iter().unzip();
        let stream = (written + &rest).into_bytes();
        let (read, has_ended) = unframed(&stream, slice);
        prop_assert!(read.starts_with(&data));
        let mut values = serde_json::Deserializer::from_slice(stream.trim_ascii()).into_iter::<Value>();
        prop_assert!(!has_ended || values.all(|value| value.is_ok()));
        prop_assert_eq!(unframed(&stream, usize::MAX), (read, has_ended));
    }

    #[test]
    fn a_commands_message_reads_back_and_a_broken_one_says_nothing(
        output in vec(any::<u8>(), 0..20), channel in select(vec!["stdout", "stderr"]), exit_code: Option<i64>,
        rest in broken_json(),
    ) {
        let message = json!({
            channel: { "data": STANDARD.encode(&output) },
            "exited": exit_code.is_some(),
            "result": { "exit_code": exit_code },
        });
        prop_assert_eq!(exec::ExecMessage::parse(message.to_string().as_bytes()), exec::ExecMessage { output, exit_code });
        if serde_json::from_str::<Value>(&rest).is_err() {
            prop_assert_eq!(exec::ExecMessage::parse(rest.as_bytes()), exec::ExecMessage::default());
        }
    }

    #[test]
    fn indenting_keeps_the_value_of_json_and_all_of_any_other_text(text in broken_json()) {
        match serde_json::from_str::<Value>(&text) {
            Ok(value) => prop_assert_eq!(serde_json::from_str(&pretty(&text)).ok(), Some(value)),
            Err(_) => prop_assert_eq!(pretty(&text), text),
        }
    }

    #[test]
    fn a_pages_own_address_opens_that_page(address in address()) {
        let route = open(&address);
        if !matches!(route, Route::NotFound(_)) {
            prop_assert_eq!(&open(&route.href()), &route, "by way of {}", route.href());
        }
    }

    #[test]
    fn parameters_read_back(query in soup(r#"& = + % %26 a b [ ] " , 1"#), items in vec(soup(r#"& = + % " , \ #"#), 0..3)) {
        let mut params = Params::parse(&query);
        params.list("a");
        params.set_list("list", &items);
        prop_assert_eq!(Params::parse(params.to_string().trim_start_matches('?')).list("list"), items);
    }

    #[test]
    fn a_filter_is_the_same_once_it_has_been_written(filter in soup(r#"( ) " ` \ == != and or not Type NodePool Status "batch" "a" matches"#)) {
        is_expression(&filter);
        let written = JobFilter::parse(&filter).to_string();
        prop_assert_eq!(JobFilter::parse(&written).to_string(), written);
    }

    #[test]
    fn what_is_stored_opens_or_is_refused(stored in soup(r#"{ } " : , {"format":1, "format":9 "draft": "source": {"text":"a"} "base": null []"#), text in any::<String>(), cut: Index) {
        if let Ok(draft) = Draft::open(&stored) {
            prop_assert_eq!(Draft::open(&draft.store()), Ok(draft));
        }
        let mut draft = Draft::default();
        draft.source.text = text;
        let whole = draft.store();
        prop_assert!(Draft::open(whole.get(..cut.index(whole.len())).unwrap_or_default()).is_err());
        prop_assert_eq!(Draft::open(&whole), Ok(draft));
        // It goes into a header.
        prop_assert!(Secret::parse(&stored).is_err() || Secret::parse(&stored).unwrap().reveal().bytes().all(|it| it.is_ascii_graphic()));
        let _ = keys::parse(&stored, ["g j"]);
    }

    #[test]
    fn typed_durations_are_above_zero(typed in soup("0 1 4294967295 99999999999 - . s m h d ms")) {
        prop_assert!(Span::parse(&typed).is_err() || Span::parse(&typed).unwrap().0 > 0);
    }

    #[test]
    fn any_bytes_are_a_file_or_a_log(start in select(vec![&b""[..], b"\xff\xfe", b"\xfe\xff", b"\xff\xfe\0\0", b"\x1b["]), rest in vec(any::<u8>(), 0..40)) {
        let bytes = [start, &rest].concat();
        let _ = authoring::decode(&bytes);
        prop_assert!(!last_lines(&bytes, false, 8).contains('\x1b'));
    }

    #[test]
    fn only_real_blocks_declare_a_variable_or_name_the_job(
        before in vec(select(&HCL[..]), 0..3), after in vec(select(&HCL[..]), 0..3), name in "[a-zé /-]{1,8}",
        rest in soup("variable variables job \"a\" { } = [ ] ( <<END END \n # /* ${ \" é"),
    ) {
        let text = |pieces: &[(&str, bool)]| pieces.iter().map(|(text, _)| format!("{text}\n")).collect::<String>();
        let job = format!("{}job \"{name}\" {{}}\n{}", text(&before), text(&after));
        let declares = before.iter().chain(&after).any(|(_, declares)| *declares);
        let read = |text: &str| {
            let source = authoring::Source::new(text);
            (source.has_variables(), source.name())
        };
        prop_assert_eq!(read(&job), (declares, Some(name.clone())));
        // Whatever is typed next, the field for the variables stays, and the job gets no other name.
        let (has_variables, named) = read(&(job + &rest));
        prop_assert!(has_variables || !declares);
        prop_assert!(named.is_none_or(|it| it == name));
    }

    #[test]
    fn markdown_gives_no_script(text in soup("< > </ script <script> <img [a]( ![a]( ) javascript: &#x6a; \" ` \n | http://a")) {
        let html = markdown::to_html(&text).to_lowercase();
        prop_assert!(!["<script", "<img", "href=\"javascript:"].iter().any(|it| html.contains(it)), "{}", html);
    }
}
