//! Draws any tree, a node to a line:
//!
//! ```text
//! +
//! ├─ *
//! │  ├─ 2
//! │  └─ x
//! └─ 1
//! ```
//!
//! The nodes that wait to be drawn are kept in a list, so no tree is too deep for the stack.

/// Below this depth the drawing stops indenting and numbers its levels, so that its size stays linear.
const DEEPEST_INDENT: usize = 40;

/// A node as it is drawn. `N` is whatever stands for a node that has not been looked into yet.
pub(super) struct Branch<N> {
    label: String,
    children: Vec<N>,
}

impl<N> Branch<N> {
    pub fn new(label: impl Into<String>, children: Vec<N>) -> Self {
        Self {
            label: label.into(),
            children,
        }
    }

    pub fn leaf(label: impl Into<String>) -> Self {
        Self::new(label, Vec::new())
    }
}

/// A node that waits to be drawn.
struct Pending<N> {
    node: N,
    depth: usize,
    is_last_child: bool,
}

/// Draws the tree under `root`. `open` gives a node's label and its children.
pub(super) fn draw<N>(root: N, open: impl Fn(N) -> Branch<N>) -> String {
    let mut drawing = String::new();
    // For each node on the way from the root to this one, whether it is a last child.
    let mut path = Vec::new();
    let mut pending = vec![Pending {
        node: root,
        depth: 0,
        is_last_child: true,
    }];
    while let Some(next) = pending.pop() {
        path.truncate(next.depth);
        path.push(next.is_last_child);
        indent(&mut drawing, &path);

        let branch = open(next.node);
        drawing.push_str(&branch.label);
        drawing.push('\n');
        // The first child is pushed last, so that it is drawn first.
        for (from_end, child) in branch.children.into_iter().rev().enumerate() {
            pending.push(Pending {
                node: child,
                depth: next.depth + 1,
                is_last_child: from_end == 0,
            });
        }
    }
    drawing
}

/// Draws what stands to the left of the label of the node at the end of `path`.
fn indent(drawing: &mut String, path: &[bool]) {
    let [_root, ancestors @ .., is_last_child] = path else {
        return;
    };
    // A line passes by for each ancestor whose siblings are still to come.
    for &is_last_child in ancestors.iter().take(DEEPEST_INDENT) {
        drawing.push_str(if is_last_child { "   " } else { "│  " });
    }
    drawing.push_str(if *is_last_child { "└─ " } else { "├─ " });
    let depth = path.len() - 1;
    if depth > DEEPEST_INDENT {
        drawing.push_str(&format!("(level {depth}) "));
    }
}
