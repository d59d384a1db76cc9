//! Finds the circles among imports, and puts them into words.

use crate::resolve::Import;
use std::collections::{BTreeMap, BTreeSet, VecDeque};

/// For each file or folder, those that it imports, each with a line of text that shows how.
type Graph = BTreeMap<String, BTreeMap<String, String>>;

/// The circles of files, and then those of sibling folders, with a line for each import in them.
pub fn describe_all(imports: &[Import]) -> Vec<String> {
    let mut files = Graph::new();
    let mut folders = Graph::new();
    for import in imports {
        let Import {
            importer,
            definer,
            item,
        } = import;
        let line = format!("{importer} imports `{item}` from {definer}");
        if let Some((from, to)) = sibling_folders(importer, definer) {
            add_edge(&mut folders, from, to, format!("{from} needs {to}: {line}"));
        }
        add_edge(&mut files, importer, definer, line);
    }
    [describe(&files), describe(&folders)].concat()
}

fn add_edge(graph: &mut Graph, from: &str, to: &str, line: String) {
    let edges = graph.entry(from.to_owned()).or_default();
    edges.entry(to.to_owned()).or_insert(line);
}

/// The folders at which the ways to two files part: `a/b/` and `a/c/` for `a/b/x.rs` and
/// `a/c/d/y.rs`. There are none if one of the files lies directly in the last shared folder.
fn sibling_folders<'a>(first: &'a str, second: &'a str) -> Option<(&'a str, &'a str)> {
    let mut pairs = enclosing_folders(first).zip(enclosing_folders(second));
    pairs.find(|(first, second)| first != second)
}

/// The folders that hold `file`, the outermost first.
fn enclosing_folders(file: &str) -> impl Iterator<Item = &str> {
    file.match_indices('/').map(|(slash, _)| &file[..=slash])
}

/// The shortest circle through each node that is on one. No circle is given twice.
fn describe(graph: &Graph) -> Vec<String> {
    let mut circles = BTreeSet::new();
    for start in graph.keys() {
        circles.extend(shortest_circle(graph, start));
    }
    let mut descriptions = Vec::new();
    for circle in circles {
        let mut text = String::new();
        for (index, &from) in circle.iter().enumerate() {
            let to = circle[(index + 1) % circle.len()];
            text += &format!("  {}\n", graph[from][to]);
        }
        descriptions.push(text);
    }
    descriptions
}

/// Searches breadth first for a way from `start` back to it. The circle is turned to begin at its
/// least node, so that it is the same from whichever node it is found.
fn shortest_circle<'a>(graph: &'a Graph, start: &'a str) -> Option<Vec<&'a str>> {
    let mut seen = BTreeSet::new();
    let mut ways = VecDeque::from([vec![start]]);
    while let Some(mut way) = ways.pop_front() {
        let Some(edges) = graph.get(*way.last()?) else {
            continue;
        };
        if edges.contains_key(start) {
            let least = (0..way.len()).min_by_key(|&index| way[index])?;
            way.rotate_left(least);
            return Some(way);
        }
        for next in edges.keys() {
            if seen.insert(next) {
                let mut longer = way.clone();
                longer.push(next);
                ways.push_back(longer);
            }
        }
    }
    None
}
