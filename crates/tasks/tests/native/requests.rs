use std::future::ready;
use std::ops::ControlFlow;
use std::rc::Rc;

use tasks::testing::{Clock, block_on, settled};
use tasks::{Backoff, Progress, Task, batch, fallback, policy, poll, retry, retry_if, timeout};

use crate::support::{Log, secs};

/// Starts `future` as a run.
fn run<T: 'static>(future: impl Future<Output = T> + 'static) -> tasks::Run<T, ()> {
    Task::new(policy::drop(), std::convert::identity).perform(async { Ok(future.await) })
}

#[test]
fn retry_doubles_its_pauses_up_to_the_cap_and_gives_the_last_error() {
    block_on(async {
        let (clock, log) = (Rc::new(Clock::freeze()), Log::new());
        let (time, attempts) = (clock.clone(), log.clone());
        let run = run(retry(Backoff::new(secs(1), 4).capped(secs(5)), move || {
            attempts.push(time.elapsed().as_secs());
            ready(Err::<(), _>(time.elapsed()))
        }));
        clock.advance(secs(60)).await;
        assert_eq!((log.take(), run.value()), (vec![0, 1, 3, 7, 12], Some(Err(secs(12)))));
    });
}

#[test]
fn retry_if_stops_at_a_lasting_error() {
    block_on(async {
        let mut answers = [Err(503), Err(403), Ok(())].into_iter();
        let result = retry_if([secs(0); 5], |&status| status >= 500, || ready(answers.next().unwrap())).await;
        assert_eq!(result, Err(403));
    });
}

#[test]
fn a_fallback_is_asked_only_after_a_failure() {
    block_on(async {
        let second = |error: u8| ready(Ok::<_, ()>(error + 10));
        assert_eq!(fallback(ready(Ok(1)), second).await, Ok(1));
        assert_eq!(fallback(ready(Err(2)), second).await, Ok(12));
    });
}

#[test]
fn a_poll_pauses_after_each_step_until_it_breaks() {
    block_on(async {
        let (clock, log) = (Rc::new(Clock::freeze()), Log::new());
        let (time, steps) = (clock.clone(), log.clone());
        let run = run(poll(secs(10), move || {
            let began = time.elapsed().as_secs();
            steps.push(began);
            async move {
                timeout(secs(3)).await;
                if began > 20 { ControlFlow::Break(began) } else { ControlFlow::Continue(()) }
            }
        }));
        clock.advance(secs(100)).await;
        assert_eq!((log.take(), run.value()), (vec![0, 13, 26], Some(26)));
    });
}

#[test]
fn an_endless_poll_lets_a_test_settle_in_real_time() {
    block_on(async {
        let run = run(poll(secs(3600), || ready(ControlFlow::<()>::Continue(()))));
        settled().await;
        assert!(!run.state().is_finished());
    });
}

#[test]
fn a_batch_keeps_its_limit_and_its_order_and_a_slow_item_holds_up_no_other() {
    block_on(async {
        let (clock, log) = (Rc::new(Clock::freeze()), Log::new());
        let (time, starts) = (clock.clone(), log.clone());
        let run = run(batch([9, 1, 2, 3], 2, move |seconds| {
            starts.push(time.elapsed().as_secs());
            async move {
                timeout(secs(seconds)).await;
                seconds
            }
        }));
        clock.advance(secs(6)).await;
        assert_eq!((log.take(), run.progress()), (vec![0, 0, 1, 3], Some(Progress { done: 3, total: 4 })));
        clock.advance(secs(3)).await;
        assert_eq!(run.value(), Some(vec![9, 1, 2, 3]));
    });
}

#[test]
fn a_batch_ends_with_no_items_or_a_limit_of_zero() {
    block_on(async {
        assert_eq!(batch([0; 0], 2, ready).await, []);
        assert_eq!(batch([1, 2], 0, ready).await, [1, 2]);
    });
}
