//! Charts of two numbers.
//!
//! On a page only the marks stretch with the width: text is placed by percentages and keeps its
//! size, so one chart serves a phone and a desktop without a script.

use indexmap::IndexSet;

use super::label::{Style, wrap};
use super::number::tick;
use super::svg::{Canvas, Picture, Point, at, escape};

/// The marks of a chart on a page are drawn at this width, and stretched.
const PAGE_WIDTH: f64 = 900.0;
const FILE_SIZE: Point = Point { x: 560.0, y: 240.0 };

pub struct Axis {
    title: String,
    low: f64,
    high: f64,
    ticks: Vec<(f64, String)>,
}

impl Axis {
    /// Reaches a little beyond the finite `values`.
    pub fn around(title: impl Into<String>, values: impl IntoIterator<Item = f64>) -> Self {
        let (low, high) = extent(values);
        let margin = if high - low > 1e-9 * high.abs() {
            (high - low) * 0.05
        } else {
            (high.abs() * 0.1).max(1e-9)
        };
        let margin = if low == 0.0 && high == 0.0 { 1.0 } else { margin };
        Self::between(title, low - margin, high + margin, 0.0)
    }

    /// The same, but it includes 0, and ends there if it can.
    pub fn from_zero(title: impl Into<String>, values: impl IntoIterator<Item = f64>) -> Self {
        let (low, high) = extent(values.into_iter().chain([0.0]));
        Self::between(title, low * 1.05, if low == high { 1.0 } else { high * 1.05 }, 0.0)
    }

    /// Ticks are at least `least_step` apart.
    pub fn between(title: impl Into<String>, low: f64, high: f64, least_step: f64) -> Self {
        let ticks = |most: f64| {
            let step = round_step((high - low) / most).max(least_step);
            let values = (0..).map(|count| ((low / step).ceil() + f64::from(count)) * step);
            let values = values.take(12).take_while(|value| *value <= high + step * 1e-9);
            values.map(|value| (value, tick(value, step, high.abs().max(low.abs())))).collect()
        };
        let mut chosen: Vec<_> = ticks(7.0);
        // Long labels must still fit side by side on a phone.
        if chosen.iter().map(|(_, label)| label.len() + 2).sum::<usize>() > 34 {
            chosen = ticks(3.0);
        }
        Self { title: title.into(), low, high, ticks: chosen }
    }

    /// From 0 at its low end to 1 at its high end.
    pub fn share(&self, value: f64) -> f64 {
        (value - self.low) / (self.high - self.low)
    }

    pub fn holds(&self, value: f64) -> bool {
        (self.low..=self.high).contains(&value)
    }

    pub fn ticks(&self) -> impl Iterator<Item = (f64, &str)> {
        self.ticks.iter().map(|(value, label)| (self.share(*value), label.as_str()))
    }
}

/// The least and the greatest of the finite values.
pub fn extent(values: impl IntoIterator<Item = f64>) -> (f64, f64) {
    let finite = values.into_iter().filter(|value| value.is_finite());
    let ends = finite.map(|value| (value, value)).reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)));
    ends.unwrap_or_default()
}

/// The first of 1, 2, 5, 10, 20 and so on, or of their tenths, that is at least `least`.
pub fn round_step(least: f64) -> f64 {
    let power = libm::exp10(libm::log10(least).floor());
    [1.0, 2.0, 5.0]
        .map(|lead| lead * power)
        .into_iter()
        .find(|step| *step >= least)
        .unwrap_or(10.0 * power)
}

pub enum Mark {
    Dots(Vec<Point>),
    /// It has a gap where a value is NaN.
    Line(Vec<Point>),
    /// From one place on the x axis to another, and up to a height.
    Bars(Vec<(f64, f64, f64)>),
}

pub struct Chart {
    pub x: Axis,
    pub y: Axis,
    /// Each with its class in the style sheet, and what the key calls it.
    pub marks: Vec<(&'static str, &'static str, Mark)>,
}

impl Chart {
    fn draw_marks(&self, canvas: &mut Canvas, size: Point) {
        let place = |point: Point| {
            at(self.x.share(point.x) * size.x, (1.0 - self.y.share(point.y)) * size.y)
        };
        for (class, _, mark) in &self.marks {
            let steps: String = match mark {
                Mark::Dots(points) => {
                    let inside = points
                        .iter()
                        .filter(|point| self.x.holds(point.x) && self.y.holds(point.y));
                    // Dots that would cover each other are drawn once.
                    let snap = |value: f64| {
                        if points.len() > 2000 { (value / 3.0).round() * 3.0 } else { value }
                    };
                    let dots = inside
                        .map(|point| place(*point))
                        .map(|dot| format!("M{}h.01", at(snap(dot.x), snap(dot.y))));
                    dots.collect::<IndexSet<_>>().into_iter().collect()
                }
                Mark::Line(points) => {
                    let pieces = points
                        .split(|point| !point.y.is_finite())
                        .filter(|piece| !piece.is_empty());
                    let piece = |piece: &[Point]| {
                        let places: Vec<_> =
                            piece.iter().map(|point| place(*point).to_string()).collect();
                        format!("M{}h.01", places.join(" "))
                    };
                    pieces.map(piece).collect()
                }
                Mark::Bars(bars) => {
                    let bar = |&(from, to, top): &(f64, f64, f64)| {
                        let corners =
                            [(from, self.y.low), (from, top), (to, top), (to, self.y.low)];
                        format!(
                            "M{}z",
                            corners
                                .map(|(x, y)| place(at(x, y.min(self.y.high))).to_string())
                                .join(" ")
                        )
                    };
                    bars.iter().map(bar).collect()
                }
            };
            canvas.raw(format!(
                r#"<path class="{class}" vector-effect="non-scaling-stroke" d="{steps}"/>"#
            ));
        }
    }

    /// `place` words a share of the width.
    fn draw_axes(&self, canvas: &mut Canvas, height: f64, place: impl Fn(f64) -> String) {
        for (share, label) in self.y.ticks() {
            let (y, end) = (((1.0 - share) * height).round() + 0.5, place(1.0));
            canvas.raw(format!(r#"<line class="grid" x2="{end}" y1="{y}" y2="{y}"/>"#));
            canvas.text("tick end", at(-6.0, y + 4.0), label);
        }
        for (share, label) in self.x.ticks() {
            let (x, foot, baseline) = (place(share), height + 4.0, height + 18.0);
            canvas.raw(format!(
                r#"<line class="frame" x1="{x}" x2="{x}" y1="{height}" y2="{foot}"/>"#
            ));
            canvas
                .raw(format!(r#"<text class="tick middle" x="{x}" y="{baseline}">{label}</text>"#));
        }
        canvas.raw(format!(
            r#"<line class="frame" x2="{}" y1="{height}" y2="{height}"/>"#,
            place(1.0)
        ));
    }

    fn tick_width(&self) -> f64 {
        self.y.ticks().map(|(_, label)| label.len() as f64 * 7.7).fold(0.0, f64::max).ceil() + 8.0
    }

    fn key(&self) -> impl Iterator<Item = (Canvas, &'static str)> {
        self.marks.iter().filter(|(_, name, _)| !name.is_empty()).map(|(class, name, mark)| {
            let mut sample = Canvas::default();
            sample.path(
                class,
                match mark {
                    Mark::Dots(_) => "M9 7h.01",
                    Mark::Line(_) => "M1 7h16",
                    Mark::Bars(_) => "M2 1h14v12h-14z",
                },
            );
            (sample, *name)
        })
    }

    pub fn html(&self, height: f64) -> String {
        let mut canvas = Canvas::default();
        self.draw_axes(&mut canvas, height, |share| format!("{:.2}%", share * 100.0));
        canvas.raw(format!(r#"<svg height="{height}" viewBox="0 0 {PAGE_WIDTH} {height}" preserveAspectRatio="none">"#));
        self.draw_marks(&mut canvas, at(PAGE_WIDTH, height));
        let entry = |(sample, name): (Canvas, _)| {
            format!(r#"<li><svg class="sesc" width="18" height="14">{}</svg>{name}</li>"#, sample.0)
        };
        let key: String = self.key().map(entry).collect();
        let (x, y, indent, whole) =
            (escape(&self.x.title), escape(&self.y.title), self.tick_width(), height + 24.0);
        format!(
            r#"<div class="chart"><div class="y-title">{y}</div>
<div style="padding:8px 20px 0 {indent}px"><svg class="sesc plot" role="img" aria-label="{y} against {x}" width="100%" height="{whole}">
{}</svg></svg></div>
<div class="x-title">{x}</div><ul class="key">{key}</ul></div>"#,
            canvas.0
        )
    }

    pub fn picture(&self) -> Picture {
        let (mut canvas, indent, mut top) = (Canvas::default(), self.tick_width(), 0.0);
        let mut title = |canvas: &mut Canvas, class, x, text: &str, gap| {
            top += gap;
            for line in wrap(text, 76) {
                top += 16.0;
                canvas.text(class, at(x, top - 4.0), line.trim_start());
            }
            top + 10.0
        };
        let shifted = |canvas: &mut Canvas, corner: Point, inner: Canvas| {
            canvas.raw(format!("<g transform=\"translate({corner})\">\n{}</g>", inner.0));
        };
        let mut plot = Canvas::default();
        self.draw_axes(&mut plot, FILE_SIZE.y, |share| format!("{:.1}", share * FILE_SIZE.x));
        self.draw_marks(&mut plot, FILE_SIZE);
        let plot_top = title(&mut canvas, "caption", 0.0, &self.y.title, 0.0);
        shifted(&mut canvas, at(indent, plot_top), plot);
        let key_top = title(
            &mut canvas,
            "caption middle",
            indent + FILE_SIZE.x / 2.0,
            &self.x.title,
            FILE_SIZE.y + 36.0,
        );
        let mut left = indent;
        for (sample, name) in self.key() {
            shifted(&mut canvas, at(left, key_top), sample);
            canvas.text("tick", at(left + 22.0, key_top + 11.0), name);
            left += 40.0 + Style::Note.width(name);
        }
        let title = format!("{} against {}", self.y.title, self.x.title);
        Picture { title, size: at(indent + FILE_SIZE.x + 12.0, key_top + 14.0), canvas }
    }
}
