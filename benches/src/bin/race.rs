//! The race: each workload as a whole process, beside every peer that is installed.

#![forbid(unsafe_code)]

use std::collections::BTreeMap;
use std::path::Path;
use std::process::Command;

use Group::*;
use clap::{Parser, ValueEnum};
use comm_benches::{
    Outcome, build_commvm, chart, command, in_repository, is_installed, publish, table,
    time_in_turn,
};

/// Workloads, by the size of their integers.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, ValueEnum)]
enum Group {
    Small,
    Few,
    Huge,
}

impl Group {
    fn title(self) -> &'static str {
        match self {
            Small => "one word",
            Few => "2 to 100 words",
            Huge => "up to thousands of words",
        }
    }

    #[rustfmt::skip]
    fn files(self) -> &'static [&'static str] {
        match self {
            Small => &[
                "collatz.comm", "fib.borneo", "primes.comm", "bubble.borneo", "sieve.borneo", "matrix.borneo",
                "queens.borneo", "gcd.comm", "digits.comm", "ackermann.borneo", "triples.comm",
                "knapsack.borneo", "floyd.borneo", "binomial.borneo",
            ],
            Few => &[
                "notes_collatz.comm", "notes_fibonacci.comm", "powers.comm", "squares.comm", "factorials.borneo",
                "generator.comm", "pascal.borneo", "spigot.comm", "euclid.comm", "fermat.comm", "digit_sums.comm",
            ],
            Huge => &["big_fibonacci.comm", "big_collatz.comm", "big_factorial.comm"],
        }
    }
}

const FAST: &str = "commvm fast";
const NATIVE: &str = "commvm native";
const AUTO: &str = "commvm auto";
const LIMITED: &str = "commvm --max-steps";

/// wasmi's command line allows 1,000 nested calls.
const BEYOND_A_PEER: &[(&str, &str)] = &[("wasmi", "ackermann")];

/// The rows of the first table: our runner, theirs, and the workloads.
const COMPARISONS: &[(&str, &str, Group)] = &[
    (AUTO, "C", Small),
    (AUTO, "LuaJIT", Small),
    (AUTO, "Node", Small),
    (AUTO, "PyPy", Small),
    (AUTO, NATIVE, Small),
    (LIMITED, AUTO, Small),
    (FAST, "wasmi", Small),
    (FAST, "luajit -joff", Small),
    (FAST, "Lua 5.4", Small),
    (FAST, "Zoo", Small),
    (AUTO, "GMP", Few),
    (AUTO, "PyPy", Few),
    (FAST, "PyPy", Few),
    (FAST, "CPython", Few),
    (AUTO, "GMP", Huge),
    (AUTO, "Node", Huge),
    (AUTO, "PyPy", Huge),
    (AUTO, "CPython", Huge),
];

/// Race commvm against Lua, LuaJIT, wasmi, Node, CPython, PyPy, C and GMP, and against the Zoo's comm if
/// the variable PLZOO_COMM names its binary
#[derive(Parser)]
struct Arguments {
    /// How often each runner runs each workload
    #[arg(long, default_value_t = 5)]
    rounds: usize,
    /// Leave a peer out
    #[arg(long, value_name = "PEER")]
    without: Vec<String>,
    /// Run only these workloads
    #[arg(long, value_name = "GROUP", conflicts_with = "publish")]
    only: Vec<Group>,
    /// Write the tables into docs/performance.md, and the chart beside it
    #[arg(long)]
    publish: bool,
}

struct Runner {
    name: &'static str,
    /// What comes before the workload.
    command: Vec<String>,
    takes: Takes,
    groups: &'static [Group],
}

#[derive(PartialEq)]
enum Takes {
    Files,
    /// Programs in the Zoo's own comm.
    ZooFiles,
    Names,
    /// A name, and after it this file.
    NamesThen(String),
}

/// Seconds, by runner.
type Times = BTreeMap<&'static str, f64>;

fn main() -> Outcome {
    let arguments = Arguments::parse();
    let scratch = tempfile::tempdir()?;
    let mut runners = runners(&build_commvm()?, scratch.path());
    runners.retain(|runner| !arguments.without.iter().any(|name| name == runner.name));
    let mut results: BTreeMap<Group, Vec<Times>> = BTreeMap::new();
    for &group in if arguments.only.is_empty() {
        Group::value_variants()
    } else {
        &arguments.only
    } {
        let times = group
            .files()
            .iter()
            .map(|file| race(file, group, &runners, arguments.rounds));
        results.insert(group, times.collect::<Outcome<_>>()?);
    }

    let mut tables = vec![ratios(&results)];
    tables.extend(
        results
            .iter()
            .map(|(&group, times)| milliseconds(group, times, &runners)),
    );
    let text = tables.join("\n");
    println!("{text}");
    if arguments.publish {
        std::fs::write(
            in_repository("docs/race.svg"),
            chart(&runners, &results[&Small]),
        )?;
        publish("race", &text)?;
    }
    Ok(())
}

fn ratios(results: &BTreeMap<Group, Vec<Times>>) -> String {
    let mut rows = vec![command(&[
        "Times as fast",
        "Integers of",
        "Geometric mean",
        "Least",
        "Greatest",
    ])];
    for &(ours, theirs, group) in COMPARISONS {
        if let Some(figures) = results
            .get(&group)
            .and_then(|times| speedups(ours, theirs, times))
        {
            let names = [format!("`{ours}` against {theirs}"), group.title().into()];
            rows.push(
                names
                    .into_iter()
                    .chain(figures.map(|figure| format!("{figure:.2}")))
                    .collect(),
            );
        }
    }
    table(&rows)
}

fn chart(runners: &[Runner], times: &[Times]) -> String {
    let shown = runners.iter().filter(|runner| {
        runner.takes != Takes::ZooFiles && ![NATIVE, LIMITED].contains(&runner.name)
    });
    let speeds =
        shown.filter_map(|runner| Some((runner.name, speedups(runner.name, "Lua 5.4", times)?[0])));
    let title = format!(
        "Times as fast as Lua 5.4: geometric mean of {} workloads, as whole processes",
        times.len()
    );
    chart::bars(&title, speeds.collect())
}

/// Compiles a peer's workloads, and returns the binary's path. There is none if its tools are missing.
fn compile(compiler: &str, source: &str, libraries: &[&str], scratch: &Path) -> String {
    let binary = scratch.join(compiler).to_string_lossy().into_owned();
    let built = Command::new(compiler)
        .args(["-O2", source, "-o", &binary])
        .args(libraries)
        .status();
    if !built.is_ok_and(|status| status.success()) {
        eprintln!("{source} could not be compiled, and is left out");
    }
    binary
}

fn runners(commvm: &str, scratch: &Path) -> Vec<Runner> {
    let peer =
        |extension: &str| in_repository(&format!("benches/race/peers/workloads.{extension}"));
    let c = compile("cc", &peer("c"), &[], scratch);
    let gmp = compile("c++", &peer("cpp"), &["-lgmpxx", "-lgmp"], scratch);
    let zoo = std::env::var("PLZOO_COMM").unwrap_or_default();
    let runner = |name, words: &[&str], takes, groups| Runner {
        name,
        command: command(words),
        takes,
        groups,
    };
    let every = &[Small, Few, Huge];
    let all = [
        runner("C", &[&c], Takes::Names, &[Small][..]),
        runner("GMP", &[&gmp], Takes::Names, &[Few, Huge]),
        runner(AUTO, &[commvm], Takes::Files, every),
        runner(
            LIMITED,
            &[commvm, "--max-steps", "1000000000000"],
            Takes::Files,
            &[Small],
        ),
        runner(NATIVE, &[commvm, "--engine", "native"], Takes::Files, every),
        runner(FAST, &[commvm, "--engine", "fast"], Takes::Files, every),
        runner("LuaJIT", &["luajit", &peer("lua")], Takes::Names, &[Small]),
        runner(
            "luajit -joff",
            &["luajit", "-joff", &peer("lua")],
            Takes::Names,
            &[Small],
        ),
        runner(
            "wasmi",
            &["wasmi", "run", "--invoke"],
            Takes::NamesThen(peer("wat")),
            &[Small],
        ),
        runner("Lua 5.4", &["lua5.4", &peer("lua")], Takes::Names, &[Small]),
        runner(
            "Node",
            &["node", &peer("cjs")],
            Takes::Names,
            &[Small, Huge],
        ),
        runner("PyPy", &["pypy3", &peer("py")], Takes::Names, every),
        runner(
            "CPython",
            &[&python_binary(), &peer("py")],
            Takes::Names,
            every,
        ),
        runner("Zoo", &[&zoo], Takes::ZooFiles, &[Small]),
    ];
    all.into_iter()
        .filter(|runner| is_installed(&runner.command[0]))
        .collect()
}

/// `python3` is often a launcher script, whose own time is not CPython's.
fn python_binary() -> String {
    let asked = Command::new("python3")
        .args(["-c", "import sys; print(sys.executable)"])
        .output();
    asked
        .map(|ran| String::from_utf8_lossy(&ran.stdout).trim().to_owned())
        .unwrap_or_default()
}

fn stem(file: &str) -> &str {
    file.split('.').next().unwrap_or(file)
}

fn race(file: &str, group: Group, runners: &[Runner], rounds: usize) -> Outcome<Times> {
    eprintln!("racing {file}");
    let path = in_repository(&format!("benches/race/programs/{file}"));
    let entry = |runner: &Runner| {
        let workload = match &runner.takes {
            _ if !runner.groups.contains(&group) => return None,
            Takes::ZooFiles if !file.ends_with(".comm") => return None,
            _ if BEYOND_A_PEER.contains(&(runner.name, stem(file))) => return None,
            Takes::Files | Takes::ZooFiles => command(&[&path]),
            Takes::Names => command(&[stem(file)]),
            Takes::NamesThen(module) => command(&[stem(file), module]),
        };
        Some((runner.name, [runner.command.clone(), workload].concat()))
    };
    let (names, commands): (Vec<_>, Vec<_>) = runners.iter().filter_map(entry).unzip();
    let timings = time_in_turn(&commands, rounds)?;
    let answer = &timings[0].output;
    match timings
        .iter()
        .position(|timing| timing.code != Some(0) || timing.output != *answer || answer.is_empty())
    {
        Some(odd) => Err(format!(
            "{file}: {} failed, or printed another answer than {}",
            names[odd], names[0]
        )
        .into()),
        None => Ok(names
            .into_iter()
            .zip(timings.iter().map(|timing| timing.seconds))
            .collect()),
    }
}

/// The geometric mean, the least and the greatest, over the workloads that both ran.
fn speedups(ours: &str, theirs: &str, times: &[Times]) -> Option<[f64; 3]> {
    let ratios: Vec<f64> = times
        .iter()
        .filter_map(|times| Some(times.get(theirs)? / times.get(ours)?))
        .collect();
    let mean = (ratios.iter().map(|ratio| ratio.ln()).sum::<f64>() / ratios.len() as f64).exp();
    Some([
        mean,
        ratios.iter().copied().reduce(f64::min)?,
        ratios.iter().copied().reduce(f64::max)?,
    ])
}

fn milliseconds(group: Group, times: &[Times], runners: &[Runner]) -> String {
    let names: Vec<&str> = runners
        .iter()
        .map(|runner| runner.name)
        .filter(|name| times.iter().any(|times| times.contains_key(name)))
        .collect();
    let row = |(file, times): (&&str, &Times)| {
        let cells = names.iter().map(|name| {
            times
                .get(name)
                .map_or(String::new(), |seconds| format!("{:.0}", 1000.0 * seconds))
        });
        std::iter::once(stem(file).to_owned())
            .chain(cells)
            .collect()
    };
    let heading = command(&[&["Milliseconds"], &names[..]].concat());
    table(
        &std::iter::once(heading)
            .chain(group.files().iter().zip(times).map(row))
            .collect::<Vec<_>>(),
    )
}
