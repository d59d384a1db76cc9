//! The race: each workload as a whole process, beside every peer that is installed.

#![forbid(unsafe_code)]

use std::collections::BTreeMap;
use std::process::Command;

use clap::Parser;
use comm_benches::{
    Outcome, build_commvm, chart, command, in_repository, is_installed, publish, table, time_in_turn,
};

const WORDS: [&str; 10] = [
    "collatz.comm",
    "fib.borneo",
    "primes.comm",
    "bubble.borneo",
    "sieve.borneo",
    "matrix.borneo",
    "queens.borneo",
    "gcd.comm",
    "digits.comm",
    "ackermann.borneo",
];
const BIG: [&str; 3] = ["big_fibonacci.comm", "big_collatz.comm", "big_factorial.comm"];

const FAST: &str = "commvm fast";
const NATIVE: &str = "commvm native";
const AUTO: &str = "commvm auto";

/// Race commvm against Lua, LuaJIT, Node, CPython, PyPy and C, and against the Zoo's comm if
/// the variable PLZOO_COMM names its binary
#[derive(Parser)]
struct Arguments {
    /// How often each runner runs each workload
    #[arg(long, default_value_t = 5)]
    rounds: usize,
    /// Leave a peer out
    #[arg(long, value_name = "PEER")]
    without: Vec<String>,
    /// Write the tables into docs/performance.md, and the chart beside it
    #[arg(long)]
    publish: bool,
}

struct Runner {
    name: &'static str,
    /// What comes before the workload.
    command: Vec<String>,
    takes: Takes,
}

#[derive(PartialEq)]
enum Takes {
    Files,
    /// Programs in the Zoo's own comm.
    ZooFiles,
    Names,
    /// It has no big integers.
    WordNames,
}

/// Seconds, by runner.
type Times = BTreeMap<&'static str, f64>;

fn main() -> Outcome {
    let arguments = Arguments::parse();
    let scratch = tempfile::tempdir()?;
    let mut runners = runners(&build_commvm()?, &scratch.path().join("workloads").to_string_lossy())?;
    runners.retain(|runner| !arguments.without.iter().any(|name| name == runner.name));
    let race_all = |files: &[&str]| {
        files.iter().map(|file| race(file, &runners, arguments.rounds)).collect::<Outcome<Vec<_>>>()
    };
    let (words, big) = (race_all(&WORDS)?, race_all(&BIG)?);

    let both: Vec<Times> = words.iter().chain(&big).cloned().collect();
    let comparisons = [
        (FAST, "luajit -joff", &words, ""),
        (FAST, "Lua 5.4", &words, ""),
        (FAST, "Zoo", &words, ""),
        (AUTO, "LuaJIT", &words, ""),
        (AUTO, "Node", &words, ""),
        (AUTO, "PyPy", &words, ""),
        (AUTO, "C", &words, ""),
        (FAST, "CPython", &big, ", big integers"),
        (FAST, "PyPy", &big, ", big integers"),
        (AUTO, "Node", &big, ", big integers"),
        (AUTO, FAST, &both, ", all workloads"),
        (AUTO, NATIVE, &both, ", all workloads"),
    ];
    let mut ratios = vec![command(&["Times as fast", "Geometric mean", "Least", "Greatest"])];
    for (ours, theirs, times, remark) in comparisons {
        ratios.extend(speedups(ours, theirs, times).map(|(mean, least, greatest)| {
            vec![
                format!("`{ours}` against {theirs}{remark}"),
                format!("{mean:.2}"),
                format!("{least:.2}"),
                format!("{greatest:.2}"),
            ]
        }));
    }
    let text = [table(&ratios), milliseconds(&WORDS, &words, &runners), milliseconds(&BIG, &big, &runners)]
        .join("\n");
    println!("{text}");

    if arguments.publish {
        let complete =
            runners.iter().filter(|runner| runner.takes != Takes::ZooFiles && runner.name != NATIVE);
        let speeds =
            complete.filter_map(|runner| Some((runner.name, speedups(runner.name, "Lua 5.4", &words)?.0)));
        let title = format!(
            "Times as fast as Lua 5.4: geometric mean of {} workloads, as whole processes",
            WORDS.len()
        );
        std::fs::write(in_repository("docs/race.svg"), chart::bars(&title, speeds.collect()))?;
        publish("race", &text)?;
    }
    Ok(())
}

fn runners(commvm: &str, c_binary: &str) -> Outcome<Vec<Runner>> {
    let peer = |file: &str| in_repository(&format!("benches/race/peers/workloads.{file}"));
    if is_installed("cc") && !Command::new("cc").args(["-O2", &peer("c"), "-o", c_binary]).status()?.success()
    {
        return Err("the C workloads do not compile".into());
    }
    let (lua, python, zoo) = (peer("lua"), peer("py"), std::env::var("PLZOO_COMM").unwrap_or_default());
    let runner = |name, words: &[&str], takes| Runner { name, command: command(words), takes };
    let all = [
        runner("C", &[c_binary], Takes::WordNames),
        runner(AUTO, &[commvm], Takes::Files),
        runner(NATIVE, &[commvm, "--engine", "native"], Takes::Files),
        runner(FAST, &[commvm, "--engine", "fast"], Takes::Files),
        runner("LuaJIT", &["luajit", &lua], Takes::WordNames),
        runner("luajit -joff", &["luajit", "-joff", &lua], Takes::WordNames),
        runner("Lua 5.4", &["lua5.4", &lua], Takes::WordNames),
        runner("Node", &["node", &peer("cjs")], Takes::Names),
        runner("PyPy", &["pypy3", &python], Takes::Names),
        runner("CPython", &[&python_binary(), &python], Takes::Names),
        runner("Zoo", &[&zoo], Takes::ZooFiles),
    ];
    Ok(all.into_iter().filter(|runner| is_installed(&runner.command[0])).collect())
}

/// `python3` is often a launcher script, whose own time is not CPython's.
fn python_binary() -> String {
    let asked = Command::new("python3").args(["-c", "import sys; print(sys.executable)"]).output();
    asked.map(|ran| String::from_utf8_lossy(&ran.stdout).trim().to_owned()).unwrap_or_default()
}

fn stem(file: &str) -> &str {
    file.split('.').next().unwrap_or(file)
}

fn race(file: &str, runners: &[Runner], rounds: usize) -> Outcome<Times> {
    eprintln!("racing {file}");
    let (path, is_big) = (in_repository(&format!("benches/race/programs/{file}")), BIG.contains(&file));
    let entry = |runner: &Runner| {
        let workload = match runner.takes {
            Takes::ZooFiles | Takes::WordNames if is_big => return None,
            Takes::ZooFiles if !file.ends_with(".comm") => return None,
            Takes::Files | Takes::ZooFiles => &path,
            Takes::Names | Takes::WordNames => stem(file),
        };
        Some((runner.name, [runner.command.clone(), command(&[workload])].concat()))
    };
    let (names, commands): (Vec<_>, Vec<_>) = runners.iter().filter_map(entry).unzip();
    let timings = time_in_turn(&commands, rounds)?;
    let answer = &timings[0].output;
    match timings
        .iter()
        .position(|timing| timing.code != Some(0) || timing.output != *answer || answer.is_empty())
    {
        Some(odd) => {
            Err(format!("{file}: {} failed, or printed another answer than {}", names[odd], names[0]).into())
        }
        None => Ok(names.into_iter().zip(timings.iter().map(|timing| timing.seconds)).collect()),
    }
}

/// The geometric mean, the least and the greatest, over the workloads that both ran.
fn speedups(ours: &str, theirs: &str, times: &[Times]) -> Option<(f64, f64, f64)> {
    let ratios: Vec<f64> =
        times.iter().filter_map(|times| Some(times.get(theirs)? / times.get(ours)?)).collect();
    let mean = (ratios.iter().map(|ratio| ratio.ln()).sum::<f64>() / ratios.len() as f64).exp();
    Some((mean, ratios.iter().copied().reduce(f64::min)?, ratios.iter().copied().reduce(f64::max)?))
}

fn milliseconds(files: &[&str], times: &[Times], runners: &[Runner]) -> String {
    let names: Vec<&str> = runners
        .iter()
        .map(|runner| runner.name)
        .filter(|name| times.iter().any(|times| times.contains_key(name)))
        .collect();
    let row = |(file, times): (&&str, &Times)| {
        let cells = names
            .iter()
            .map(|name| times.get(name).map_or(String::new(), |seconds| format!("{:.0}", 1000.0 * seconds)));
        std::iter::once(stem(file).to_owned()).chain(cells).collect()
    };
    let heading = command(&[&["Milliseconds"], &names[..]].concat());
    table(&std::iter::once(heading).chain(files.iter().zip(times).map(row)).collect::<Vec<_>>())
}
