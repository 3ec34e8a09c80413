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
use proptest::sample::select;
use proptest::test_runner::RngSeed;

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

/// The data of all the frames.
fn unframed(stream: &str, slice: usize) -> Result<Vec<u8>, StreamError> {
    let read = async {
        let (mut frames, mut data) = (Frames::open(&Sliced(stream.into(), slice), String::new()).await?, Vec::new());
        while let Some(frame) = frames.next().await? {
            data.extend(frame.data);
        }
        Ok(data)
    };
    let Poll::Ready(outcome) = pin!(read).poll(&mut Context::from_waker(Waker::noop())) else {
        panic!("nothing waits")
    };
    outcome
}

fn open(href: &str) -> Route {
    let (path, query) = href.split_once('?').unwrap_or((href, ""));
    Route::parse(path, &Params::parse(query))
}

proptest! {
    #![proptest_config(config())]

    #[test]
    fn frames_read_back_however_they_are_sliced(frames in vec((vec(any::<u8>(), 0..20), soup(r#"{ } " \"#)), 0..5), slice in 1..40_usize) {
        let frame = |(data, file): &(Vec<u8>, String)| serde_json::json!({ "Data": STANDARD.encode(data), "File": file }).to_string();
        let data: Vec<_> = frames.iter().flat_map(|(data, _)| data.clone()).collect();
        prop_assert_eq!(unframed(&frames.iter().map(frame).collect::<String>(), slice).ok(), Some(data));
    }

    #[test]
    fn a_broken_stream_gives_no_more_than_it_holds(
        stream in soup(r#"{ } {} " : , "Data": "Offset": "FileEvent": "aGk=" -1 1e99 null [ {"stdout": {"data": "exited":true"#), slice in 1..40_usize,
    ) {
        prop_assert!(unframed(&stream, slice).unwrap_or_default().len() <= stream.len());
        exec::ExecMessage::parse(stream.as_bytes());
        prop_assert_eq!(pretty(&pretty(&stream)), pretty(&stream));
    }

    #[test]
    fn any_address_leads_to_a_page_whose_own_address_stays_in_the_app(
        rest in soup("/ / / @ % %2F %40 %zz ? & = # - .. jobs run templates allocations exec clients servers services variables var path edit storage volumes csi administration tokens new fs logs region namespace 6154d418-634c-ad6b-a592-af3bd230a3cb"),
    ) {
        let href = open(&format!("/ui/{rest}")).href();
        prop_assert!(href.starts_with("/ui/") && open(&href).href().starts_with("/ui/"), "{}", href);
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
    fn what_is_stored_opens_or_is_refused(stored in soup(r#"{ } " : , {"format":1, "format":9 "draft": "source": {"text":"a"} "base": null []"#), text in any::<String>()) {
        if let Ok(draft) = Draft::open(&stored) {
            prop_assert_eq!(Draft::open(&draft.store()), Ok(draft));
        }
        let mut draft = Draft::default();
        draft.source.text = text;
        prop_assert_eq!(Draft::open(&draft.store()), Ok(draft));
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
    fn any_text_is_searched_for_variables(text in soup("variable variables job \"a\" { } = [ ] ( <<END END \n # /* ${ \" é")) {
        let source = authoring::Source::new(&text);
        let _ = (source.has_variables(), source.name());
    }

    #[test]
    fn markdown_gives_no_script(text in soup("< > </ script <script> <img [a]( ![a]( ) javascript: &#x6a; \" ` \n | http://a")) {
        let html = markdown::to_html(&text).to_lowercase();
        prop_assert!(!["<script", "<img", "href=\"javascript:"].iter().any(|it| html.contains(it)), "{}", html);
    }
}
