//! XML, with guards around its parser.

use roxmltree::{Document, Node, ParsingOptions};

use super::{Problem, Source};

/// The parser recurses into elements, so deeper nesting could overflow the stack.
const DEEPEST: usize = 100;

/// It compares each attribute of an element with all before it.
const MOST_ATTRIBUTES: usize = 1000;

pub(crate) fn parse<'t>(text: &'t str, source: &Source<'_>) -> Result<Document<'t>, Problem> {
    let limit = (source.settings.max_items / 2).max(1 << 20);
    if let Some(line) = text.lines().find(|line| line.len() > limit) {
        return Err(Problem::TooLarge { what: "bytes in one line", count: line.len() as u128, limit });
    }
    check_shape(text)?;
    Document::parse_with_options(text.trim_start(), ParsingOptions::default()).map_err(|error| match error {
        roxmltree::Error::UnclosedRootNode | roxmltree::Error::UnexpectedEndOfStream => {
            Problem::truncated("its XML is not closed")
        }
        _ => Problem::at(error.pos().row as usize, format!("not valid XML: {error}")),
    })
}

pub(crate) fn children<'a, 't>(parent: Node<'a, 't>, name: &'static str) -> impl Iterator<Item = Node<'a, 't>> {
    parent.children().filter(move |child| child.tag_name().name() == name)
}

/// The text of the first child of this name.
pub(crate) fn text_of<'a>(parent: Node<'a, '_>, name: &'static str) -> Option<&'a str> {
    children(parent, name).next()?.text().map(str::trim).filter(|text| !text.is_empty())
}

fn check_shape(text: &str) -> Result<(), Problem> {
    let mut depth = 0usize;
    for tag in tags(text) {
        let (mut quote, mut attributes) = (None, 0);
        let end = tag.bytes().position(|byte| {
            match (quote, byte) {
                (None, b'"' | b'\'') => (quote, attributes) = (Some(byte), attributes + 1),
                (Some(open), _) if open == byte => quote = None,
                _ => {}
            }
            quote.is_none() && byte == b'>'
        });
        if tag.starts_with('/') {
            depth = depth.saturating_sub(1);
        } else if !end.is_some_and(|end| tag[..end].ends_with('/')) {
            depth += 1;
        }
        if depth > DEEPEST || attributes > MOST_ATTRIBUTES {
            return Err(Problem::unsupported(format!(
                "XML nested over {DEEPEST} deep, or with over {MOST_ATTRIBUTES} attributes to an element,"
            )));
        }
    }
    Ok(())
}

/// All from each `<` of an element on. The markup in a comment or in CDATA, such as KML's descriptions, is only text.
fn tags(mut rest: &str) -> impl Iterator<Item = &str> {
    std::iter::from_fn(move || {
        loop {
            rest = rest.split_once('<')?.1;
            let ends = [["!--", "-->"], ["![CDATA[", "]]>"], ["?", "?>"], ["!", ">"]];
            match ends.iter().find_map(|[start, end]| Some((rest.strip_prefix(start)?, end))) {
                Some((inside, end)) => rest = inside.split_once(end)?.1,
                None => return rest.split('<').next(),
            }
        }
    })
}
