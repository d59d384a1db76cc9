//! A bar chart in SVG.

const ROW: usize = 28;
const TOP: usize = 44;
const LABELS: usize = 180;
const LONGEST_BAR: f64 = 460.0;

/// A bar for each name, longest first. Those of `commvm` stand out.
pub fn bars(title: &str, mut values: Vec<(&str, f64)>) -> String {
    values.sort_by(|a, b| b.1.total_cmp(&a.1));
    let bar = |(row, (name, value)): (usize, &(&str, f64))| {
        let (y, width) = (TOP + row * ROW, LONGEST_BAR * value / values[0].1);
        let (colour, weight) = if name.starts_with("commvm") {
            ("#1a5fc4", "bold")
        } else {
            ("#aab2bf", "normal")
        };
        format!(
            "<g font-weight=\"{weight}\"><text x=\"{}\" y=\"{base}\" text-anchor=\"end\">{name}</text>\
             <rect x=\"{LABELS}\" y=\"{y}\" width=\"{width:.1}\" height=\"20\" fill=\"{colour}\"/>\
             <text x=\"{:.1}\" y=\"{base}\">{value:.1}</text></g>\n",
            LABELS - 10,
            LABELS as f64 + width + 8.0,
            base = y + 15,
        )
    };
    format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"700\" height=\"{}\" font-family=\"sans-serif\" font-size=\"14\" fill=\"#1c2330\">\n\
         <rect width=\"100%\" height=\"100%\" fill=\"#fff\"/>\n<text x=\"16\" y=\"26\">{title}</text>\n{}</svg>\n",
        TOP + values.len() * ROW + 8,
        values.iter().enumerate().map(bar).collect::<String>(),
    )
}
