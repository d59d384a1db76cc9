//! Draws a diagnostic with ariadne.
//!
//! ariadne sees only an excerpt: the labelled lines, cut to a window and made safe for a terminal.

use std::ops::Range;

use ariadne::{Color, Config, Report, ReportKind};
use comm_isa::{Position, Source, printable};

use crate::{Diagnostic, Label, Severity};

/// The characters shown of a long line, and how many of them come before the label.
const WINDOW: usize = 100;
const LEAD: usize = 40;

/// A label further than this many lines from the first is told in words.
const FURTHEST_LINE: usize = 1000;

impl Diagnostic {
    /// The text for a terminal or a log, which ends in a line break.
    pub fn render(&self, source: &Source, colour: bool) -> String {
        let name = printable(source.name());
        let (kind, main_colour) = match self.severity {
            Severity::Error => (ReportKind::Error, Color::Red),
            Severity::Warning => (ReportKind::Warning, Color::Yellow),
        };
        let Some(first) = self.labels.first() else {
            let hint = self
                .hint
                .as_ref()
                .map(|hint| format!("  Help: {}\n", printable(hint)));
            return format!(
                "{kind}: {name}: {}\n{}",
                printable(&self.title),
                hint.unwrap_or_default()
            );
        };

        let excerpt = Excerpt::new(source, &self.labels);
        let anchor = excerpt.range(first).unwrap_or_default();
        let mut report = Report::build(kind, (&name, anchor.clone()))
            .with_config(Config::default().with_color(colour))
            .with_message(printable(&self.title));
        let mut in_source_order: Vec<_> = self.labels.iter().enumerate().collect();
        in_source_order.sort_by_key(|(_, label)| label.span);
        for (index, label) in in_source_order {
            match excerpt.range(label) {
                Some(range) => report.add_label(
                    ariadne::Label::new((&name, range))
                        .with_message(printable(&label.message))
                        .with_color(if index == 0 { main_colour } else { Color::Blue }),
                ),
                None => {
                    let at = source.position(label.span.start);
                    report.add_note(format!(
                        "{name}:{}:{}: {}",
                        at.line,
                        at.column,
                        printable(&label.message)
                    ));
                }
            }
        }
        if let Some(hint) = &self.hint {
            report.add_help(printable(hint));
        }

        let mut drawn = Vec::new();
        let text = ariadne::Source::from(&excerpt.text);
        report
            .finish()
            .write((&name, text), &mut drawn)
            .expect("writing to memory cannot fail");
        let at = source.position(first.span.start);
        excerpt.with_true_numbers(&String::from_utf8_lossy(&drawn), &name, at)
    }
}

/// A line of the drawing around the number in its margin, if it has one.
fn split_at_number(line: &str) -> Option<(&str, usize, &str)> {
    let margin = &line[..line.find(" │")?];
    let before = margin.trim_end_matches(|character: char| character.is_ascii_digit());
    Some((
        before,
        margin[before.len()..].parse().ok()?,
        &line[margin.len()..],
    ))
}

struct Excerpt<'s> {
    source: &'s Source,
    first_line: usize,
    text: String,
    /// For each shown line: its bytes in the source, and the character of `text` where they begin.
    windows: Vec<(Range<usize>, usize)>,
}

impl<'s> Excerpt<'s> {
    fn new(source: &'s Source, labels: &[Label]) -> Self {
        let main_line = source.line_of(labels[0].span.start);
        let mut anchors: Vec<_> = labels
            .iter()
            .map(|label| (source.line_of(label.span.start), label.span.start))
            .collect();
        anchors.retain(|(line, _)| line.abs_diff(main_line) <= FURTHEST_LINE);
        anchors.sort_by_key(|(line, _)| *line);
        anchors.dedup_by_key(|(line, _)| *line);

        let mut excerpt = Self {
            source,
            first_line: anchors[0].0,
            text: String::new(),
            windows: Vec::new(),
        };
        let mut previous = excerpt.first_line;
        for (line, offset) in anchors {
            excerpt.text.push_str(&"\n".repeat(line - previous));
            previous = line;
            excerpt.add_window(source.line_span(line).range(), offset as usize);
        }
        excerpt
    }

    /// ariadne numbers the excerpt's own lines and columns. This puts the source's in their place.
    fn with_true_numbers(&self, drawn: &str, name: &str, at: Position) -> String {
        let digits = |number: usize| number.ilog10() as usize + 1;
        let last = drawn
            .lines()
            .skip(2)
            .filter_map(split_at_number)
            .map(|(_, number, _)| number)
            .max()
            .unwrap_or(1);
        let extra = digits(last + self.first_line - 1) - digits(last);
        let redraw = |(index, line): (usize, &str)| match (index, split_at_number(line)) {
            (0, _) => line.to_owned(),
            (1, _) => {
                let (start, end) = (line.find('╭').unwrap_or(0), line.rfind(' ').unwrap_or(0));
                let start = start + line[start..].find(' ').unwrap_or(0);
                format!(
                    "{:extra$}{} {name}:{}:{}{}",
                    "",
                    &line[..start],
                    at.line,
                    at.column,
                    &line[end..]
                )
            }
            (_, Some((before, number, after))) => {
                format!(
                    "{before}{:>width$}{after}",
                    number + self.first_line - 1,
                    width = digits(number) + extra
                )
            }
            _ if line.contains('╯') && !line.contains('│') => {
                line.replacen('─', &"─".repeat(extra + 1), 1)
            }
            _ => format!("{:extra$}{line}", ""),
        };
        drawn
            .lines()
            .enumerate()
            .map(|line| redraw(line).trim_end().to_owned() + "\n")
            .collect()
    }

    fn add_window(&mut self, line: Range<usize>, offset: usize) {
        let text = self.source.text();
        let offset = text.floor_char_boundary(offset).min(line.end);
        let start = match text[line.clone()].chars().nth(WINDOW) {
            None => line.start,
            Some(_) => text[line.start..offset]
                .char_indices()
                .nth_back(LEAD)
                .map_or(line.start, |(at, _)| line.start + at),
        };
        let end = text[start..line.end]
            .char_indices()
            .nth(WINDOW)
            .map_or(line.end, |(at, _)| start + at);
        self.text
            .push_str(if start > line.start { "…" } else { "" });
        self.windows.push((start..end, self.text.chars().count()));
        self.text.push_str(&printable(&text[start..end]));
        // The last character gives a label at the end of the line something to point at.
        self.text.push(if end < line.end { '…' } else { ' ' });
    }

    /// The characters of the excerpt that a label covers, if it begins in it.
    fn range(&self, label: &Label) -> Option<Range<usize>> {
        let text = self.source.text();
        let start = text.floor_char_boundary(label.span.start as usize);
        let (bytes, first) = self
            .windows
            .iter()
            .find(|(bytes, _)| (bytes.start..=bytes.end).contains(&start))?;
        let end = text
            .floor_char_boundary(label.span.end as usize)
            .clamp(start, bytes.end);
        let from = first + text[bytes.start..start].chars().count();
        Some(from..from + text[start..end].chars().count().max(1))
    }
}
