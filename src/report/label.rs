//! Lines of text whose size is known without a font: diagrams are set in a monospaced one.

use unicode_width::{UnicodeWidthChar, UnicodeWidthStr};

use super::svg::{Canvas, Point, at, legible};

/// The widest that a character of the usual monospaced fonts is, as a share of their size.
const ADVANCE: f64 = 0.61;

const COLUMNS: usize = 36;

/// For the root, which has the width of the whole picture to itself.
const WIDE_COLUMNS: usize = 68;
const MOST_LINES: usize = 5;

/// The most notes on one label.
const MOST_NOTES: usize = 14;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Style {
    Name,
    /// The model that a part is made from.
    Kind,
    Note,
    /// A condition or a guard.
    Rule,
    /// What a design has chosen.
    Pick,
}

impl Style {
    pub fn class(self) -> &'static str {
        match self {
            Self::Name => "name",
            Self::Kind => "kind",
            Self::Note => "note",
            Self::Rule => "note rule",
            Self::Pick => "note pick",
        }
    }

    fn size(self) -> f64 {
        if self == Self::Name { 13.0 } else { 11.0 }
    }

    pub fn width(self, text: &str) -> f64 {
        (text.width() as f64 * self.size() * ADVANCE).ceil()
    }

    fn height(self) -> f64 {
        self.size() + 4.0
    }
}

#[derive(Clone, Default)]
pub struct Label {
    pub lines: Vec<(Style, String)>,
    entries: usize,
    pub is_wide: bool,
}

impl Label {
    pub fn new(style: Style, text: &str) -> Self {
        let mut label = Self::default();
        label.add(style, text);
        label
    }

    pub fn add(&mut self, style: Style, text: &str) {
        self.entries += 1;
        if self.entries <= MOST_NOTES {
            let columns = if self.is_wide { WIDE_COLUMNS } else { COLUMNS };
            return self.lines.extend(wrap(text, columns).into_iter().map(|line| (style, line)));
        }
        if self.entries > MOST_NOTES + 1 {
            self.lines.pop();
        }
        self.lines.push((Style::Note, format!("… and {} more", self.entries - MOST_NOTES)));
    }

    pub fn size(&self) -> Point {
        let width = self.lines.iter().map(|(style, line)| style.width(line)).fold(0.0, f64::max);
        at(width, self.lines.iter().map(|(style, _)| style.height()).sum())
    }

    /// Draws it flush left, down from `corner`.
    pub fn draw(&self, canvas: &mut Canvas, corner: Point) {
        self.draw_lines(canvas, corner, |_| None);
    }

    /// Draws it down from `top`; its notes line up on their left.
    pub fn draw_centred(&self, canvas: &mut Canvas, top: Point) {
        let is_note = |style: Style| !matches!(style, Style::Name | Style::Kind);
        let notes = self.lines.iter().filter(|(style, _)| is_note(*style));
        let width = notes.map(|(style, line)| style.width(line)).fold(0.0, f64::max);
        self.draw_lines(canvas, top + at(-width / 2.0, 0.0), |style| {
            (!is_note(style)).then_some(top.x)
        });
    }

    fn draw_lines(
        &self,
        canvas: &mut Canvas,
        mut corner: Point,
        centre: impl Fn(Style) -> Option<f64>,
    ) {
        for (style, line) in &self.lines {
            let baseline = corner.y + style.size();
            let text = line.trim_start();
            let indent = style.width(&line[..line.len() - text.len()]);
            match centre(*style) {
                Some(x) => canvas.text(&format!("{} middle", style.class()), at(x, baseline), text),
                None => canvas.text(style.class(), at(corner.x + indent, baseline), text),
            }
            corner.y += style.height();
        }
    }
}

/// Breaks between words where it can, indents the later lines, and cuts a very long text short.
pub fn wrap(text: &str, columns: usize) -> Vec<String> {
    let (mut lines, mut line) = (Vec::new(), String::new());
    let text: String = text.chars().take(2 * columns * MOST_LINES).collect();
    for letter in legible(&text).chars() {
        if line.width() + letter.width().unwrap_or(0) > columns && letter != ' ' {
            let gap = line.rfind([' ', '(', '.']).filter(|&gap| gap > columns / 3);
            let rest = gap.map(|gap| line.split_off(gap + 1)).unwrap_or_default();
            lines.push(std::mem::replace(&mut line, format!("  {rest}")).trim_end().to_owned());
        }
        line.push(letter);
    }
    lines.push(line);
    if lines.len() > MOST_LINES {
        lines.truncate(MOST_LINES);
        lines[MOST_LINES - 1].push('…');
    }
    lines
}

/// `text` on one line of at most `columns`.
pub fn clipped(text: &str, columns: usize) -> String {
    if text.width() <= columns {
        return text.to_owned();
    }
    let mut used = 1;
    let fits = |letter: &char| {
        used += letter.width().unwrap_or(1);
        used <= columns
    };
    text.chars().take_while(fits).chain(['…']).collect()
}
