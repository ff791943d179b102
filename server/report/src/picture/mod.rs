//! Pictures. All their text is monospace, so it can be measured without a font.

mod drawing;
mod graph;
mod layout;
pub mod lr_graph;
mod railroad;
mod tree;

use maud::{Markup, PreEscaped, html};
use unicode_width::UnicodeWidthStr;

pub use self::railroad::Railroad;
pub use graph::Graph;
pub use tree::TreePicture;

pub const STYLE: &str = include_str!("../assets/picture.css");
/// The colours that [`STYLE`] uses, for light backgrounds.
pub const PALETTE: &str = include_str!("../assets/palette.css");
const COLUMN: f64 = 7.85;
const LONGEST_TEXT: usize = 120;

pub struct Picture {
    width: f64,
    height: f64,
    content: Markup,
}

impl Picture {
    pub fn inline(&self) -> Markup {
        self.svg(None)
    }

    pub fn to_file(&self) -> String {
        self.svg(Some(&file_style())).into_string() + "\n"
    }

    fn svg(&self, style: Option<&str>) -> Markup {
        let (width, height) = (self.width.ceil(), self.height.ceil());
        html! {
            svg.picture xmlns=[style.map(|_| "http://www.w3.org/2000/svg")]
                width=(width) height=(height) viewBox={ "0 0 " (width) " " (height) } {
                @if let Some(style) = style {
                    style { (PreEscaped(style)) }
                    rect.paper width="100%" height="100%" {}
                }
                (self.content)
            }
        }
    }
}

/// The style with its colours written out, since few drawing programs know CSS variables.
pub fn file_style() -> String {
    let colours = PALETTE.lines().filter_map(|it| it.trim().strip_suffix(';')?.split_once(": "));
    colours.fold(STYLE.to_owned(), |style, (name, value)| {
        style.replace(&format!("var({name})"), value)
    })
}

/// Of bounded length, and without the characters that XML forbids.
fn visible(text: &str) -> String {
    let mut characters = text.chars();
    let mut shown = String::new();
    for c in characters.by_ref().take(LONGEST_TEXT) {
        if c.is_control() || matches!(c, '\u{fffe}' | '\u{ffff}') {
            shown.extend(c.escape_default());
        } else {
            shown.push(c);
        }
    }
    shown.extend(characters.next().map(|_| '…'));
    shown
}

fn text_width(text: &str) -> f64 {
    text.width() as f64 * COLUMN
}

/// To a tenth of a pixel.
fn rounded(length: f64) -> f64 {
    (length * 10.0).round() / 10.0
}

/// For the inside of a DOT string.
fn dot_escaped(text: &str) -> String {
    text.replace('\\', "\\\\").replace('"', "\\\"").replace('&', "&amp;")
}
