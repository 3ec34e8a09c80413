use outrider_core::logs::{Retries, StreamError};

fn refusal(status: u16, retry_after: Option<&str>) -> StreamError {
    StreamError::of(status, b"no room").with_retry_after(retry_after)
}

/// The times, in a minute, at which a reader that looks every 100 ms opens a stream, when each fails at once.
fn attempts(seed: u64, error: &StreamError) -> Vec<u64> {
    let mut retries = Retries::new(seed);
    let is_attempt = |now: &u64| retries.may_stream(*now) && (retries.stream_ended(Some(error), *now, *now), true).1;
    (0..60_000).step_by(100).filter(is_attempt).collect()
}

#[test]
fn a_refused_stream_is_tried_less_and_less_often_and_never_given_up() {
    for (seed, status) in (0..50).zip([429, 502, 503].into_iter().cycle()) {
        let times = attempts(seed, &refusal(status, None));
        assert!(times.iter().filter(|at| **at < 10_000).count() <= 5, "{times:?}");
        assert!(times.windows(2).all(|pair| pair[1] - pair[0] <= 12_100) && times.len() >= 6, "{times:?}");
    }
}

#[test]
fn nothing_is_asked_again_before_retry_after() {
    let error = refusal(503, Some("20"));
    for seed in 0..50 {
        let times = attempts(seed, &error);
        assert!(times.windows(2).all(|pair| pair[1] - pair[0] >= 20_000) && times.len() == 3, "{times:?}");
        assert!((20_000..=21_000).contains(&Retries::new(seed).pause_after(&error)));
    }
}

#[test]
fn retry_after_counts_in_seconds_up_to_five_minutes() {
    for (header, millis) in [("7", 7_000), ("18446744073709551615", 300_000), ("-1", 0), ("soon", 0), ("", 0)] {
        assert_eq!(refusal(503, Some(header)).retry_after(), millis, "{header}");
    }
    let page = StreamError::of(429, b"<html><body>Slow down</body></html>").with_retry_after(Some("7"));
    assert_eq!(page.retry_after(), 7_000);
    assert!(matches!(refusal(403, Some("7")), StreamError::Forbidden(_)));
}

#[test]
fn a_stream_that_has_worked_is_opened_again_at_once() {
    let (mut retries, cut) = (Retries::new(1), StreamError::Broken("cut".into()));
    (0..9).for_each(|_| retries.stream_ended(Some(&cut), 0, 0));
    retries.stream_ended(Some(&cut), 20_000, 25_000);
    assert!(retries.may_stream(25_000));
    retries.stream_ended(Some(&cut), 25_000, 25_000);
    assert!(!retries.may_stream(25_000) && retries.may_stream(26_500));
    retries.stream_ended(Some(&StreamError::Silent), 30_000, 36_000);
    assert!(!retries.may_stream(60_000));
}

#[test]
fn refused_reads_back_off_until_one_is_answered_and_an_outage_does_not() {
    let mut retries = Retries::new(1);
    for usual in [1_000, 2_000, 4_000, 8_000, 8_000] {
        assert!((usual / 2..=usual * 3 / 2).contains(&retries.pause_after(&refusal(429, None))));
        assert!(retries.pause_after(&refusal(502, None)) <= 1_500);
    }
    retries.succeeded();
    assert!(retries.pause_after(&refusal(429, None)) <= 1_500);
}
