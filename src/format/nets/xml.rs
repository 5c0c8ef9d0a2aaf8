//! XML within stated limits, with errors that name the line.

use roxmltree::{Document, Node, ParsingOptions};

use crate::fault::{Fault, Result};
use crate::format::Source;
use crate::message::{Message, Piece, message};
use crate::settings;
use crate::words::{grouped, unknown};

const DEEPEST: usize = 100;
const MOST_NODES: u32 = 10_000_000;

pub(super) fn parse(source: &Source) -> Result<Document<'_>> {
    check_markup(source)?;
    let options = ParsingOptions { allow_dtd: true, nodes_limit: MOST_NODES, ..ParsingOptions::default() };
    Document::parse_with_options(&source.text, options).map_err(|error| match error {
        roxmltree::Error::NodesLimitReached => {
            source.fault(format_args!("the XML has more than {} nodes; split the net", grouped(MOST_NODES)))
        }
        error => source
            .fault(format_args!("this is not well-formed XML: {error}; save the net again from its tool")),
    })
}

/// The parser recurses and would expand entities, so depth and declarations are checked before it starts.
fn check_markup(source: &Source) -> Result<()> {
    let text = &source.text;
    if let Some(start) = text.find("<!ENTITY") {
        return Err(source.fault_at(
            start..start + 8,
            "XML entities are not expanded; remove the declaration and write their text out",
        ));
    }
    let (mut depth, mut offset) = (0usize, 0);
    while let Some(start) = text[offset..].find('<').map(|found| offset + found) {
        let rest = &text[start..];
        let opaque = [("<!--", "-->"), ("<![CDATA[", "]]>"), ("<?", "?>")]
            .into_iter()
            .find(|(open, _)| rest.starts_with(open));
        let mut quote = None;
        let ends_tag = |letter: char| {
            match quote {
                None if letter == '"' || letter == '\'' => quote = Some(letter),
                Some(open) if open == letter => quote = None,
                _ => {}
            }
            quote.is_none() && letter == '>'
        };
        let end = match opaque {
            Some((open, close)) => rest[open.len()..].find(close).map(|length| open.len() + length),
            None => rest.find(ends_tag),
        };
        let Some(length) = end else { break };
        if rest.starts_with("<!") && opaque.is_none() && rest[..length].contains('[') {
            return Err(source.fault_at(
                start..start + length,
                "a document type with declarations is not read, and its entities are not expanded; remove it",
            ));
        } else if rest.starts_with("</") {
            depth = depth.saturating_sub(1);
        } else if opaque.is_none() && !rest.starts_with("<!") && !rest[..length].ends_with('/') {
            depth += 1;
        }
        if depth > DEEPEST {
            return Err(source.fault_at(
                start..start + length,
                format_args!("the XML is nested more than {DEEPEST} deep; flatten its pages"),
            ));
        }
        offset = start + length;
    }
    Ok(())
}

/// An element, by its local name, with the file that it is in.
#[derive(Clone, Copy)]
pub(super) struct Element<'a> {
    pub source: &'a Source,
    node: Node<'a, 'a>,
}

impl<'a> Element<'a> {
    pub fn root(source: &'a Source, document: &'a Document<'a>) -> Self {
        Self { source, node: document.root_element() }
    }

    pub fn tag(self) -> &'a str {
        self.node.tag_name().name()
    }

    pub fn attribute(self, name: &str) -> Option<&'a str> {
        self.node.attribute(name).map(str::trim).filter(|value| !value.is_empty())
    }

    /// The names of the attributes that have a value, in the file's order. Those of other namespaces are left out.
    pub fn attribute_names(self) -> impl Iterator<Item = &'a str> {
        self.node
            .attributes()
            .filter(|attribute| attribute.namespace().is_none() && !attribute.value().trim().is_empty())
            .map(|attribute| attribute.name())
    }

    /// Refuses the first attribute that is not known.
    pub fn allow_attributes(self, is_known: impl Fn(&str) -> bool) -> Result<()> {
        match self.attribute_names().find(|name| !is_known(name)) {
            None => Ok(()),
            Some(name) => Err(self.fault(format_args!(
                "the attribute {name} of <{}> is not supported, and may change what the net does; remove it",
                self.tag()
            ))),
        }
    }

    /// Refuses the first child that is not known.
    pub fn allow_children(self, is_known: impl Fn(&str) -> bool) -> Result<()> {
        match self.children().find(|child| !is_known(child.tag())) {
            None => Ok(()),
            Some(child) => Err(child.fault(format_args!(
                "<{}> in <{}> is not supported, and may change what the net does; remove it",
                child.tag(),
                self.tag()
            ))),
        }
    }

    /// The `<toolspecific>` labels of one tool.
    pub fn labels_of(self, tool: &'static str) -> impl Iterator<Item = Self> {
        self.children()
            .filter(move |label| label.tag() == "toolspecific" && label.attribute("tool") == Some(tool))
    }

    pub fn required(self, name: &str) -> Result<&'a str> {
        self.attribute(name)
            .ok_or_else(|| self.fault(format_args!("this <{}> has no {name}; give it one", self.tag())))
    }

    pub fn children(self) -> impl Iterator<Item = Self> {
        self.node.children().filter(Node::is_element).map(move |node| Self { node, ..self })
    }

    pub fn descendants(self) -> impl Iterator<Item = Self> {
        self.node.descendants().filter(Node::is_element).map(move |node| Self { node, ..self })
    }

    pub fn child(self, tag: &str) -> Option<Self> {
        self.children().find(|child| child.tag() == tag)
    }

    /// The text of a label: in its `<text>` or `<value>`, its attribute `value`, or itself.
    pub fn label(self, tag: &str) -> Option<&'a str> {
        let label = self.child(tag)?;
        let holder = label.child("text").or(label.child("value")).unwrap_or(label);
        let mut texts =
            holder.node.children().filter(Node::is_text).filter_map(|node| node.text()).map(str::trim);
        texts.find(|text| !text.is_empty()).or(label.attribute("value"))
    }

    pub fn fault(self, text: impl Piece) -> Fault {
        self.source.fault_at(self.node.range(), text)
    }

    /// Points any error at this element.
    pub fn blame<T>(self, result: Result<T>) -> Result<T> {
        result.map_err(|error| self.fault(error))
    }

    /// Picks the wanted one of these nets or else the first, with a notice if that leaves others unread.
    pub fn choose(self, nets: &[(Self, &str)], wanted: Option<&str>) -> Result<(Self, Option<Message>)> {
        let names = || nets.iter().map(|(_, name)| *name);
        match (wanted, nets) {
            (_, []) => Err(self
                .fault("the file holds no net with a place or a transition; check that it is the right one")),
            (None, [(only, _)]) => Ok((*only, None)),
            (None, [(first, name), ..]) => {
                let notice = message!(
                    "the file holds {} nets, and the first, \"{name}\", was read; choose another with {}",
                    nets.len(),
                    settings::NET
                );
                Ok((*first, Some(notice)))
            }
            (Some(wanted), _) => {
                let found = nets.iter().find(|(_, name)| *name == wanted);
                found
                    .map(|(net, _)| (*net, None))
                    .ok_or_else(|| self.source.fault(unknown("net", wanted, names())))
            }
        }
    }
}
