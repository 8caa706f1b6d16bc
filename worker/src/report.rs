//! Handing in what a task gave. It is kept until a coordinator takes it or rejects it.

use std::sync::Arc;

use g2euler_proto::v1::{self, report_request::Outcome};
use g2euler_proto::{Backoff, describe, is_transient};
use tonic::{Code, Status};

use crate::Worker;
use crate::troubles::Key;

const REPORTING: &str = "deliver a report";
const CHUNK_BYTES: usize = 1 << 20;

pub(crate) async fn report(worker: &Worker, task: i64, outcome: Outcome) {
    let is_failure = matches!(outcome, Outcome::Failure(_));
    match send(worker, task, outcome).await {
        // The coordinator has counted a report that it rejects as a failure already.
        Err(status) if status.code() != Code::InvalidArgument && !is_failure => {
            let _ = send(worker, task, Outcome::Failure(describe(&status))).await;
        }
        _ => {}
    }
}

pub(crate) async fn upload_part(worker: &Worker, task: i64, output: Vec<u8>) {
    let output = Arc::new(output);
    let upload = || {
        let output = output.clone();
        let chunks = (0..output.len()).step_by(CHUNK_BYTES).map(move |start| {
            let data = output[start..output.len().min(start + CHUNK_BYTES)].to_vec();
            v1::PartChunk { task, data }
        });
        let mut parts = worker.config.coordinator.parts();
        async move { parts.upload(tokio_stream::iter(chunks)).await }
    };
    if let Err(status) = deliver(worker, task, upload).await {
        report(worker, task, Outcome::Failure(describe(&status))).await;
    }
}

async fn send(worker: &Worker, task: i64, outcome: Outcome) -> Result<(), Status> {
    let request = &v1::ReportRequest {
        worker: worker.id.clone(),
        task,
        outcome: Some(outcome),
    };
    let call = || async move { worker.client.clone().report(request.clone()).await };
    deliver(worker, task, call).await
}

async fn deliver<T, F>(worker: &Worker, task: i64, call: impl Fn() -> F) -> Result<(), Status>
where
    F: Future<Output = Result<T, Status>>,
{
    let delivered = persist(worker, (REPORTING, Some(task)), call).await;
    delivered.map(drop).inspect_err(|status| {
        tracing::error!(task, "the report was not taken: {}", describe(status));
    })
}

/// Repeats a call for as long as its failure is transient.
pub(crate) async fn persist<T, F>(
    worker: &Worker,
    key: Key,
    call: impl Fn() -> F,
) -> Result<T, Status>
where
    F: Future<Output = Result<T, Status>>,
{
    let mut backoff = Backoff::default();
    loop {
        match call().await {
            Err(status) if is_transient(&status) => worker.troubles.failed(key, &status),
            outcome => {
                worker.troubles.ended(key);
                return outcome;
            }
        }
        backoff.wait().await;
    }
}
