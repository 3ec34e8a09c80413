//! A job's description. Anybody who may submit a job writes it, and an administrator's browser shows it.

use pulldown_cmark::{Event, HeadingLevel, LinkType, Options, Parser, Tag, TagEnd, html};

use crate::nomad::web_address;

/// The most characters that are drawn. Nomad allows 1,000.
const LONGEST: usize = 20_000;

/// GitHub's kind of Markdown as HTML that runs nothing and loads nothing.
///
/// HTML in it stays text, an image becomes a link, and a link that is not to the web is only its words.
pub fn to_html(markdown: &str) -> String {
    let markdown: String = markdown.chars().take(LONGEST).collect();
    // The page has its own headings above these.
    let level = HeadingLevel::H2;
    let mut open_links = Vec::new();
    let events =
        Parser::new_ext(&markdown, Options::ENABLE_TABLES | Options::ENABLE_STRIKETHROUGH).filter_map(|event| {
            Some(match event {
                Event::Html(text) | Event::InlineHtml(text) => Event::Text(text),
                Event::Start(Tag::HtmlBlock) => Event::Start(Tag::Paragraph),
                Event::End(TagEnd::HtmlBlock) => Event::End(TagEnd::Paragraph),
                Event::Start(Tag::Heading { .. }) => {
                    Event::Start(Tag::Heading { level, id: None, classes: Vec::new(), attrs: Vec::new() })
                }
                Event::End(TagEnd::Heading(_)) => Event::End(TagEnd::Heading(level)),
                Event::Start(Tag::Link { dest_url, title, id, .. } | Tag::Image { dest_url, title, id, .. }) => {
                    let is_link = web_address(&dest_url).is_some() && !open_links.contains(&true);
                    open_links.push(is_link);
                    is_link.then_some(Event::Start(Tag::Link { link_type: LinkType::Inline, dest_url, title, id }))?
                }
                Event::End(TagEnd::Link | TagEnd::Image) => open_links.pop()?.then_some(Event::End(TagEnd::Link))?,
                other => other,
            })
        });
    let mut drawn = String::new();
    html::push_html(&mut drawn, events);
    // Every `<` of the text has been escaped, so these are the links.
    drawn.replace("<a href=", r#"<a target="_blank" rel="noreferrer" href="#)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn nothing_in_it_runs_or_loads() {
        for (markdown, html) in [
            ("<img src=x onerror=alert(1)>", "<p>&lt;img src=x onerror=alert(1)&gt;</p>"),
            ("a <a href=x>b</a>", "<p>a &lt;a href=x&gt;b&lt;/a&gt;</p>"),
            ("[a](javascript:alert(1)) <javascript://x>", "<p>a javascript://x</p>"),
            ("[a](javascript&#58;//%0aalert(1)) [b](/v1/acl/tokens)", "<p>a b</p>"),
            (
                "![a](https://x.test/\"a)",
                r#"<p><a target="_blank" rel="noreferrer" href="https://x.test/%22a">a</a></p>"#,
            ),
            (
                "[![a](http://i.test)](http://l.test)",
                r#"<p><a target="_blank" rel="noreferrer" href="http://l.test">a</a></p>"#,
            ),
        ] {
            assert_eq!(to_html(markdown).trim(), html);
        }
    }

    #[test]
    fn it_has_githubs_additions() {
        let html = to_html("# Title\n\n~~old~~ **new**\n\n|a|\n|-|\n|1|");
        assert!(
            ["<h2>Title</h2>", "<del>old</del>", "<strong>new</strong>", "<td>1</td>"]
                .iter()
                .all(|it| html.contains(it)),
            "{html}"
        );
    }
}
