//! A Postgres of the test's own, with a coordinator on loopback.

use std::process::{Child, Stdio};

use g2euler_coordinator::PrivatePostgres;
use tempfile::TempDir;

use super::{CURVE, Finished, Process, g2euler};

pub(crate) struct Cluster {
    pub(crate) coordinator: Process,
    pub(crate) url: String,
    pub(crate) postgres: PrivatePostgres,
    _folder: TempDir,
}

impl Cluster {
    pub(crate) fn start(flags: &[&str]) -> Self {
        let folder = TempDir::new().unwrap();
        let postgres = PrivatePostgres::start(folder.path()).unwrap();
        let (coordinator, url) = Self::coordinator_on(&postgres, flags);
        Self {
            coordinator,
            url,
            postgres,
            _folder: folder,
        }
    }

    /// One more coordinator, and its URL.
    pub(crate) fn coordinator_on(postgres: &PrivatePostgres, flags: &[&str]) -> (Process, String) {
        let command = [
            "coordinator",
            "--listen",
            "127.0.0.1:0",
            "--database-url",
            &postgres.url(),
        ];
        let mut process = Process::start(&[&command, &["--threads", "1"], flags]);
        let url = process.wait_for("listening on ");
        (process, url)
    }

    pub(crate) fn worker(&self, flags: &[&str]) -> Process {
        Process::start(&[
            &["worker", "--threads", "1", "--coordinator", &self.url],
            flags,
        ])
    }

    pub(crate) fn client(&self, args: &[&str]) -> Finished {
        g2euler(&[args, &["--coordinator", &self.url]])
    }

    /// Submits `CURVE`, and returns the job.
    #[track_caller]
    pub(crate) fn submit(&self, flags: &[&str]) -> String {
        self.client(&[&["submit", "--curve", CURVE], flags].concat())
            .ok()
            .trim()
            .to_owned()
    }

    pub(crate) fn results(&self, job: &str) -> Finished {
        self.client(&["results", job, "--wait", "--format", "jsonl"])
    }

    #[track_caller]
    pub(crate) fn sql(&self, statements: &str) -> String {
        self.try_sql(statements).unwrap()
    }

    pub(crate) fn try_sql(&self, statements: &str) -> Result<String, String> {
        let output = self
            .postgres
            .psql()
            .args(["-XAtq", "-c", statements])
            .output()
            .unwrap();
        let text = |bytes: &[u8]| String::from_utf8_lossy(bytes).trim().to_owned();
        if output.status.success() {
            Ok(text(&output.stdout))
        } else {
            Err(text(&output.stderr))
        }
    }

    /// A session that runs what is written to it, until its input is closed.
    pub(crate) fn session(&self) -> Child {
        self.postgres
            .psql()
            .arg("-Xq")
            .stdin(Stdio::piped())
            .stdout(Stdio::null())
            .spawn()
            .unwrap()
    }
}
