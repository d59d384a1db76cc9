//! Draws an error or a warning as text, with the library ariadne.
//!
//! ```text
//! Error: division by zero             the title
//!     ╭─[ sum.comm:12:7 ]             the heading
//!     │
//!  12 │ print 1 / n                   a numbered line
//!     │       ──┬──
//!     │         ╰──── the divisor is 0
//! ────╯                               the foot
//! ```
//!
//! ariadne sees only an [`Excerpt`], the few lines that are shown, so it counts lines and columns
//! within that. The source's own numbers are then put in their place, and the margin is widened to
//! hold them.

use ariadne::{Color, Config, Report, ReportKind};
use comm_isa::{Source, printable};

use super::excerpt::Excerpt;
use super::message::{Diagnostic, Severity};

impl Diagnostic {
    /// The text for a terminal or a log, which ends in a line break.
    pub fn render(&self, source: &Source, colour: bool) -> String {
        let Some(place) = self.place() else {
            return self.render_without_place(source);
        };
        let excerpt = Excerpt::new(source, &self.labels);
        let drawing = self.draw(source, &excerpt, Config::default().with_color(colour));
        renumbered(&drawing, excerpt.first_line, &location(source, place.start))
    }

    fn render_without_place(&self, source: &Source) -> String {
        let name = printable(source.name());
        let mut text = format!("{}: {name}: {}\n", self.kind(), printable(&self.title));
        if let Some(hint) = &self.hint {
            text += &format!("  Help: {}\n", printable(hint));
        }
        text
    }

    fn draw(&self, source: &Source, excerpt: &Excerpt<'_>, config: Config) -> String {
        let name = printable(source.name());
        let anchor = excerpt.range(&self.labels[0]).unwrap_or_default();
        let mut report = Report::build(self.kind(), (&name, anchor))
            .with_config(config)
            .with_message(printable(&self.title));

        let mut in_source_order: Vec<_> = self.labels.iter().enumerate().collect();
        in_source_order.sort_by_key(|(_, label)| label.span);
        for (index, label) in in_source_order {
            let message = printable(&label.message);
            let Some(range) = excerpt.range(label) else {
                // The label is too far from the first to be drawn with it.
                report.add_note(format!("{}: {message}", location(source, label.span.start)));
                continue;
            };
            let colour = if index == 0 {
                self.colour()
            } else {
                Color::Blue
            };
            let drawn = ariadne::Label::new((&name, range));
            report.add_label(drawn.with_message(message).with_color(colour));
        }
        if let Some(hint) = &self.hint {
            report.add_help(printable(hint));
        }

        let mut drawing = Vec::new();
        let text = ariadne::Source::from(&excerpt.text);
        report
            .finish()
            .write((&name, text), &mut drawing)
            .expect("writing to memory cannot fail");
        String::from_utf8_lossy(&drawing).into_owned()
    }

    fn kind(&self) -> ReportKind<'static> {
        match self.severity {
            Severity::Error => ReportKind::Error,
            Severity::Warning => ReportKind::Warning,
        }
    }

    fn colour(&self) -> Color {
        match self.severity {
            Severity::Error => Color::Red,
            Severity::Warning => Color::Yellow,
        }
    }
}

/// `sum.comm:12:7`.
fn location(source: &Source, offset: u32) -> String {
    let position = source.position(offset);
    let name = printable(source.name());
    format!("{name}:{}:{}", position.line, position.column)
}

/// The drawing with its lines counted from `first_line`, and with `location` in its heading.
fn renumbered(drawing: &str, first_line: usize, location: &str) -> String {
    let lines: Vec<&str> = drawing.lines().collect();
    let [title, heading, body @ ..] = &lines[..] else {
        return drawing.to_owned();
    };
    let shift = first_line - 1;
    let numbered = body.iter().filter_map(|line| NumberedLine::parse(line));
    let last_number = numbered.map(|line| line.number).max().unwrap_or(1);
    let widening = digits(last_number + shift) - digits(last_number);
    let padding = " ".repeat(widening);

    let mut redrawn = vec![
        title.to_string(),
        padding.clone() + &with_location(heading, location),
    ];
    for line in body {
        let is_foot = line.contains('╯') && !line.contains('│');
        if let Some(NumberedLine {
            before,
            number,
            after,
        }) = NumberedLine::parse(line)
        {
            let width = digits(number) + widening;
            redrawn.push(format!("{before}{:>width$}{after}", number + shift));
        } else if is_foot {
            redrawn.push(line.replacen('─', &"─".repeat(widening + 1), 1));
        } else {
            redrawn.push(padding.clone() + line);
        }
    }
    redrawn
        .iter()
        .map(|line| format!("{}\n", line.trim_end()))
        .collect()
}

/// Replaces what stands between the spaces of `╭─[ … ]`.
fn with_location(heading: &str, location: &str) -> String {
    let corner = heading.find('╭').unwrap_or(0);
    let first_space = corner + heading[corner..].find(' ').unwrap_or(0);
    let last_space = heading.rfind(' ').unwrap_or(0);
    format!(
        "{} {location}{}",
        &heading[..first_space],
        &heading[last_space..]
    )
}

fn digits(number: usize) -> usize {
    number.ilog10() as usize + 1
}

/// A line of the drawing, split around the number in its margin.
struct NumberedLine<'d> {
    before: &'d str,
    number: usize,
    after: &'d str,
}

impl<'d> NumberedLine<'d> {
    fn parse(line: &'d str) -> Option<Self> {
        let (margin, after) = line.split_at(line.find(" │")?);
        let before = margin.trim_end_matches(|character: char| character.is_ascii_digit());
        let number = margin[before.len()..].parse().ok()?;
        Some(Self {
            before,
            number,
            after,
        })
    }
}
