//! Reads `Accept-Encoding`.

use axum::http::HeaderMap;
use axum::http::header::ACCEPT_ENCODING;

/// Both are needed: browsers ask for Brotli only over HTTPS and from localhost.
#[derive(Clone, Copy)]
pub enum Encoding {
    Brotli,
    Gzip,
}

impl Encoding {
    pub fn token(self) -> &'static str {
        match self {
            Self::Brotli => "br",
            Self::Gzip => "gzip",
        }
    }

    /// A weight counts only as yes or no. Among the encodings that are accepted, size decides.
    pub fn is_accepted(self, headers: &HeaderMap) -> bool {
        let stated = |token: &str| {
            let lists = headers.get_all(ACCEPT_ENCODING).iter().filter_map(|value| value.to_str().ok());
            lists.flat_map(|list| list.split(',')).find_map(|item| {
                let (name, weight) = item.split_once(';').unwrap_or((item, "q=1"));
                name.trim().eq_ignore_ascii_case(token).then(|| is_positive(weight))
            })
        };
        stated(self.token()).or_else(|| stated("*")).unwrap_or(false)
    }
}

fn is_positive(weight: &str) -> bool {
    weight.split_once('=').and_then(|(_, number)| number.trim().parse::<f32>().ok()).is_some_and(|q| q > 0.0)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_weights_and_the_wildcard_are_understood() {
        for (header, brotli, gzip) in [
            ("gzip, deflate, br, zstd", true, true),
            ("gzip, deflate", false, true),
            ("BR; q=0.5, gzip;q=0.000", true, false),
            ("*, br;q=0", false, true),
            ("identity, brotli", false, false),
            ("br;q=what,,;", false, false),
            ("", false, false),
        ] {
            let headers = HeaderMap::from_iter([(ACCEPT_ENCODING, header.parse().unwrap())]);
            let accepted = (Encoding::Brotli.is_accepted(&headers), Encoding::Gzip.is_accepted(&headers));
            assert_eq!(accepted, (brotli, gzip), "{header}");
        }
    }
}
