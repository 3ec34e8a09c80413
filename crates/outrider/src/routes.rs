//! Takes a request past the guards, to the proxy or to the pages.
//!
//! The API doesn't go through axum's router, whose layers would add 3 kB to each blocking query.

use std::convert::Infallible;
use std::future::ready;
use std::pin::Pin;
use std::sync::Arc;

use axum::Router;
use axum::body::Body;
use axum::extract::Request;
use axum::http::header::X_CONTENT_TYPE_OPTIONS;
use axum::http::{HeaderValue, Uri};
use axum::response::Response;
use hyper::body::Incoming;
use tower::ServiceExt;

use crate::BasePath;
use crate::guard::{self, HostPolicy};
use crate::listener::Peer;
use crate::proxy::{self, Proxy};

pub struct Routes {
    pub hosts: HostPolicy,
    pub base: BasePath,
    pub proxy: Arc<Proxy>,
    /// All but the API.
    pub pages: Router,
}

impl Routes {
    pub fn answer(
        &self,
        request: Request<Incoming>,
        peer: Peer,
    ) -> impl Future<Output = Result<Response, Infallible>> + use<> {
        let response = self.route(request.map(Body::new), peer);
        async {
            let mut response = response.await;
            response.headers_mut().insert(X_CONTENT_TYPE_OPTIONS, HeaderValue::from_static("nosniff"));
            Ok(response)
        }
    }

    fn route(&self, mut request: Request, peer: Peer) -> Pin<Box<dyn Future<Output = Response> + Send>> {
        let authority = guard::authority(&request);
        if let Some(refusal) = guard::unknown_host(&self.hosts, &request, authority.as_ref()) {
            return Box::pin(ready(refusal));
        }
        let Some(target) = self.api_target(request.uri()) else {
            let page = self.pages.clone().oneshot(request);
            return Box::pin(async { page.await.unwrap_or_else(|never| match never {}) });
        };
        *request.uri_mut() = target;
        if let Some(refusal) = guard::foreign_origin(&request, authority.as_ref()) {
            return Box::pin(ready(refusal));
        }
        // The head lies in hyper's read buffer. While anything refers to that, hyper takes a second one.
        for value in request.headers_mut().values_mut() {
            if let Ok(copy) = HeaderValue::from_bytes(value.as_bytes()) {
                *value = copy;
            }
        }
        Box::pin(proxy::forward(self.proxy.clone(), peer, request))
    }

    /// A copy of the path and the query without the base path, if they are the API's.
    fn api_target(&self, uri: &Uri) -> Option<Uri> {
        uri.path().strip_prefix(self.base.as_str())?.strip_prefix("/v1/").filter(|rest| !rest.is_empty())?;
        uri.path_and_query()?.as_str().strip_prefix(self.base.as_str())?.parse().ok()
    }
}
