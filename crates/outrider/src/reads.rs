//! The requests that are known to change nothing.
//!
//! The method doesn't tell. Nomad restarts, signals and collects an allocation, and runs a command, on a GET; and it
//! takes a search or a plan as a POST. Anything that isn't listed here counts as a write.

use axum::http::Method;
use percent_encoding::percent_decode_str;

/// After `/v1/`. `*` is one segment, `~` is a job's ID, `**` is all the rest, and `a|b` is either.
const BY_GET: &[&str] = &[
    "jobs|allocations|evaluations|deployments|nodes|namespaces|regions|services|vars|volumes|plugins",
    "jobs/statuses",
    "job/~",
    "job/~/allocations|evaluations|deployments|deployment|summary|versions|scale|services|submission|actions",
    "allocation|evaluation|deployment|node|namespace|service/*",
    "allocation/*/services|checks",
    "evaluation|node/*/allocations",
    "deployment/allocations/*",
    "node/pool/*",
    "node/pool/*/nodes|jobs",
    "var/**",
    "volume|plugin/csi/**",
    "volume/host/*",
    "scaling/policies",
    "scaling/policy/*",
    "event/stream",
    "client/stats|metadata",
    "client/allocation/*/stats|checks",
    "client/fs/ls|stat|cat|readat|stream|logs/*",
    "agent/self|members|health|monitor",
    "status/leader|peers",
    "operator/raft|scheduler|autopilot/configuration",
    "operator/autopilot/health",
    "acl/tokens|policies|roles|auth-methods|binding-rules",
    "acl/token|policy|role/*",
    "acl/role/name/*",
];

const BY_POST: &[&str] = &["jobs/parse|statuses", "job/~/plan", "validate/job", "search", "search/fuzzy"];

/// They make a token, and nothing else can be read without one.
const SIGN_INS: &[&str] = &["acl/login", "acl/oidc/auth-url|complete-auth", "acl/token/onetime/exchange"];

/// Nomad finds these at the end of the decoded path, so an ID such as `web%2Faction` would reach them.
const WRITES_TO_A_JOB: [&str; 8] = ["action", "dispatch", "evaluate", "force", "revert", "stable", "tag", "plan"];

/// `path` is still escaped.
pub fn is_read(method: &Method, path: &str) -> bool {
    match *method {
        Method::GET | Method::HEAD => is_among(BY_GET, path),
        Method::POST | Method::PUT => is_among(BY_POST, path),
        _ => false,
    }
}

pub fn is_sign_in(method: &Method, path: &str) -> bool {
    matches!(*method, Method::POST | Method::PUT) && is_among(SIGN_INS, path)
}

fn is_among(patterns: &[&str], path: &str) -> bool {
    let Some(path) = path.strip_prefix("/v1/") else { return false };
    let segments: Vec<_> = path.split('/').map(|segment| percent_decode_str(segment).decode_utf8_lossy()).collect();
    // A server on the way may resolve these.
    let climbs = segments.iter().flat_map(|it| it.split(['/', '\\'])).any(|part| matches!(part, "." | ".."));
    let fits = |pattern: &&str| {
        let mut rest = segments.iter();
        let has_each = pattern.split('/').all(|wanted| match (wanted, rest.next()) {
            (_, None) => false,
            (_, Some(segment)) if segment.is_empty() => false,
            ("**", Some(_)) => rest.by_ref().all(|segment| !segment.is_empty()),
            ("*", Some(segment)) => !segment.contains('/'),
            ("~", Some(id)) => {
                id.trim_end_matches('/').rsplit_once('/').is_none_or(|(_, end)| !WRITES_TO_A_JOB.contains(&end))
            }
            (words, Some(segment)) => words.split('|').any(|word| word == segment),
        });
        has_each && rest.next().is_none()
    };
    // Every request comes here, and most patterns differ in their first word.
    let first = segments.first().map_or("", |it| it);
    !climbs && patterns.iter().filter(|pattern| pattern.contains(first)).any(fits)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn judged(request: &str) -> bool {
        let (method, path) = request.split_once(' ').unwrap();
        is_read(&method.parse().unwrap(), &format!("/v1/{path}"))
    }

    #[test]
    fn reads_are_known_by_either_method() {
        for request in [
            "GET jobs",
            "GET job/action",
            "GET job/tick%2Fperiodic-17/allocations",
            "GET node/pools",
            "GET var/a/b",
            "GET client/fs/logs/a1",
            "POST jobs/parse",
            "PUT job/a%2Fb/plan",
        ] {
            assert!(judged(request), "{request}");
        }
    }

    #[test]
    fn a_write_is_none_however_it_is_spelled() {
        for request in [
            "POST jobs",
            "DELETE job/web",
            "POST job/web/scale",
            "POST job/web%2Fplan",
            "PUT var/search",
            "get jobs",
            "GET client/gc",
            "GET client/allocation/a1/restart",
            "GET client/allocation/a1/%67c",
            "GET client/allocation/a1%2Fgc/stats",
            "GET client/allocation/a1/exec",
            "GET job/web/action",
            "GET job/web%2Faction",
            "GET job/web%2faction%2F",
            "GET allocation/a1%2Fstop",
            "GET var/../client/gc",
            "GET var/%2E%2E%2Fclient%2Fgc",
            "GET jobs/",
            "GET operator/snapshot",
            "GET agent/pprof/profile",
        ] {
            assert!(!judged(request), "{request}");
        }
    }
}
