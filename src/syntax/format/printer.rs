//! Breaks a stream of text into lines: a group stays on one line if it fits, and otherwise all
//! its own breaks become line breaks. The look ahead is bounded by the width, so this is linear.

use unicode_width::UnicodeWidthStr;

const WIDTH: usize = 120;
const INDENT: &str = "    ";

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Step<'a> {
    Text(&'a str),
    /// A comment that ends its line, and so may run past the width.
    Remark(&'a str),
    /// Text that shows only if its group is broken.
    IfBroken(&'a str),
    /// This text, or a line break if its group is broken.
    Break(&'a str),
    /// A line break, which breaks every group around it.
    Newline,
    Begin,
    End,
    /// Indents what follows, if the group is broken.
    Indent,
    Dedent,
}

pub fn print(steps: &[Step], out: &mut String) {
    let (mut level, mut column) = (0, 0);
    // How many groups deep the printer is within one that stays on its line.
    let mut flat = 0;
    for (index, &step) in steps.iter().enumerate() {
        let text = match step {
            Step::Text(text) | Step::Remark(text) => text,
            Step::IfBroken(text) if flat == 0 => text,
            Step::Break(text) if flat > 0 => text,
            Step::Break(_) | Step::Newline => {
                out.push('\n');
                column = 0;
                continue;
            }
            _ => {
                let start = if column == 0 { level * INDENT.len() } else { column };
                match step {
                    Step::Begin if flat > 0 || fits(&steps[index..], start) => flat += 1,
                    Step::End if flat > 0 => flat -= 1,
                    Step::Indent if flat == 0 => level += 1,
                    Step::Dedent if flat == 0 => level -= 1,
                    _ => {}
                }
                continue;
            }
        };
        if column == 0 {
            out.extend(std::iter::repeat_n(INDENT, level));
            column = level * INDENT.len();
        }
        out.push_str(text);
        column += width(text);
    }
}

/// Whether the group that `steps` begin with, and what follows up to a break, fits from `column`.
fn fits(steps: &[Step], mut column: usize) -> bool {
    let (mut depth, mut inside) = (0, true);
    for &step in steps {
        match step {
            Step::Text(text) => column += width(text),
            Step::Break(text) if inside => column += width(text),
            Step::Break(_) | Step::Newline => return !inside,
            Step::Begin if inside => depth += 1,
            Step::End if inside => {
                depth -= 1;
                inside = depth > 0;
            }
            _ => {}
        }
        if column > WIDTH {
            return false;
        }
    }
    true
}

fn width(text: &str) -> usize {
    if text.is_ascii() { text.len() } else { text.width() }
}
