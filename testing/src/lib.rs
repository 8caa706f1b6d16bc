//! Runs the programs that the tests compare with. Only tests depend on this crate.

use std::io::Write;
use std::process::{Command, Stdio};

/// What a program prints for a script on its standard input. It may warn, but report no error.
#[track_caller]
pub fn interpret(program: &[&str], script: &str) -> String {
    let mut child = Command::new(program[0])
        .args(&program[1..])
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap_or_else(|error| panic!("these tests need {}: {error}", program[0]));
    let mut input = child.stdin.take().unwrap();
    // On a thread of its own, since the program may fill its output before it has read everything.
    let output = std::thread::scope(|scope| {
        scope.spawn(move || input.write_all(script.as_bytes()));
        child.wait_with_output().unwrap()
    });
    let errors = String::from_utf8_lossy(&output.stderr);
    let only_warns = errors.lines().all(|line| line.contains(": Warning: "));
    assert!(
        output.status.success() && only_warns,
        "{program:?}: {errors}"
    );
    String::from_utf8(output.stdout).unwrap().trim().to_owned()
}

/// What PARI/GP prints for a script.
#[track_caller]
pub fn gp(script: &str) -> String {
    let memory = ["-D", "parisizemax=1000000000", "-D", "debugmem=0"];
    interpret(&[&["gp", "-q", "-f"][..], &memory].concat(), script)
}

/// The lines that PARI/GP prints, each cut at `|`.
#[track_caller]
pub fn gp_table(script: &str) -> Vec<Vec<String>> {
    let cells = |line: &str| line.split('|').map(String::from).collect();
    gp(script).lines().map(cells).collect()
}
