//! Makes the web page of `commvm --html` from a *recording*, the list of what each instruction of a
//! run changed. The page's scripts replay it.
//!
//! page.html is a template with three holes: for the style, for the scripts, and for the run as JSON.

mod compact;
mod data;
mod source;

use comm_frontend::Diagnostic;
use data::Run;

use crate::Recording;

const STYLE: &str = concat!(include_str!("theme.css"), include_str!("page.css"));

const SCRIPTS: [&str; 7] = [
    include_str!("replay.js"),
    include_str!("dom.js"),
    include_str!("listings.js"),
    include_str!("memory.js"),
    include_str!("threads.js"),
    include_str!("story.js"),
    include_str!("controls.js"),
];

impl Recording {
    /// A page that needs no other file. `fault` is the message for the error that the recording
    /// ends in, if any. `name` is the title if the program was compiled without its source.
    pub fn page(&self, name: &str, fault: Option<&Diagnostic>) -> String {
        let run = Run::of(self, name, fault);
        let json = serde_json::to_string(&run).expect("every key is a string");
        // With `<` escaped, no text of the user's can end its `<script>`.
        let json = json.replace('<', "\\u003c");
        // The run goes in last, so that no text of the user's is taken for a hole.
        include_str!("page.html")
            .replace("/* STYLE */", STYLE)
            .replace("/* SCRIPT */", &SCRIPTS.concat())
            .replacen("\"RUN\"", &json, 1)
    }
}
