//! A `fetch` that answers only when a test tells it to.

use std::cell::RefCell;
use std::rc::Rc;

use js_sys::{Function, Promise, Reflect};
use leptos::prelude::window;
use wasm_bindgen::prelude::*;
use web_sys::{Request, Response, ResponseInit};

#[derive(Clone)]
pub struct Call {
    pub request: Request,
    resolve: Function,
    reject: Function,
}

impl Call {
    pub fn is_aborted(&self) -> bool {
        self.request.signal().aborted()
    }

    pub fn answer(&self, status: u16, index: Option<u64>, body: &str) {
        self.answer_with(status, index.map(|index| ("X-Nomad-Index", index.to_string())), body);
    }

    pub fn answer_with(&self, status: u16, header: Option<(&str, String)>, body: &str) {
        let options = ResponseInit::new();
        options.set_status(status);
        let response = Response::new_with_opt_str_and_init(Some(body), &options).unwrap();
        if let Some((name, value)) = header {
            response.headers().set(name, &value).unwrap();
        }
        self.resolve.call1(&JsValue::NULL, &response).unwrap();
    }

    pub fn fail(&self) {
        self.reject.call1(&JsValue::NULL, &js_sys::TypeError::new("Failed to fetch")).unwrap();
    }
}

/// Stands in for `fetch` until it is dropped.
pub struct FakeFetch {
    calls: Rc<RefCell<Vec<Call>>>,
    real: JsValue,
    _fake: Closure<dyn FnMut(Request) -> Promise>,
}

impl FakeFetch {
    pub fn install() -> Self {
        let calls = Rc::<RefCell<Vec<Call>>>::default();
        let made = calls.clone();
        let fake = Closure::new(move |request: Request| {
            Promise::new(&mut |resolve, reject| {
                made.borrow_mut().push(Call { request: Clone::clone(&request), resolve, reject })
            })
        });
        let real = Reflect::get(&window(), &"fetch".into()).unwrap();
        Reflect::set(&window(), &"fetch".into(), fake.as_ref()).unwrap();
        Self { calls, real, _fake: fake }
    }

    /// Waits for the oldest call that has not been taken yet.
    pub async fn next(&self) -> Call {
        tasks::testing::wait_until("a request", || self.waiting() > 0).await;
        self.calls.borrow_mut().remove(0)
    }

    pub fn waiting(&self) -> usize {
        self.calls.borrow().len()
    }
}

impl Drop for FakeFetch {
    fn drop(&mut self) {
        Reflect::set(&window(), &"fetch".into(), &self.real).unwrap();
    }
}
