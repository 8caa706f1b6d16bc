//! What workers call.

use std::time::Duration;

use g2euler_proto::v1::{self, report_request::Outcome, work_server::Work};
use tokio::time::timeout;
use tonic::{Request, Response};

use super::{Reply, Service, Stream};
use crate::error::{Error, Result};
use crate::shared::{Shared, blocking};
use crate::store::TaskKind;
use crate::{checks, label};

const MAX_WAIT: Duration = Duration::from_secs(20);
const MAX_WORKER_ID_BYTES: usize = 100;
const MAX_TASKS_HELD: usize = 10_000;

#[tonic::async_trait]
impl Work for Service {
    type FetchEquationsStream = Stream<v1::Chunk>;

    async fn lease(&self, request: Request<v1::LeaseRequest>) -> Reply<v1::LeaseResponse> {
        let request = request.into_inner();
        check_worker_id(&request.worker)?;
        Ok(Response::new(v1::LeaseResponse {
            task: lease(&self.0, &request).await?,
        }))
    }

    async fn heartbeat(
        &self,
        request: Request<v1::HeartbeatRequest>,
    ) -> Reply<v1::HeartbeatResponse> {
        let (store, mut request) = (&self.0.store, request.into_inner());
        check_worker_id(&request.worker)?;
        if request.tasks.len() > MAX_TASKS_HELD {
            return Err(tonic::Status::resource_exhausted(
                "the worker holds too many tasks",
            ));
        }
        if request.leaving {
            store.dismiss_worker(&request.worker).await?;
            self.0.announce();
        } else {
            let renewed = store.heartbeat(&request).await?;
            request.tasks.retain(|task| !renewed.contains(task));
        }
        let interval_milliseconds = store.renewal_interval().as_millis() as u32;
        Ok(Response::new(v1::HeartbeatResponse {
            stop: request.tasks,
            interval_milliseconds,
        }))
    }

    async fn fetch_equations(
        &self,
        request: Request<v1::EquationsName>,
    ) -> Reply<Self::FetchEquationsStream> {
        let sha256 = request.into_inner().sha256;
        self.stream(|shared, sink| async move {
            let mut reader = shared.store.read_equations(&sha256).await?;
            while let Some(data) = reader.next_chunk().await? {
                sink.send(v1::Chunk { data }).await;
            }
            if reader.is_intact() {
                return Ok(());
            }
            tracing::warn!("stored equations are damaged, and will be evaluated again");
            reader.discard().await?;
            shared.level_wanted.send_replace(());
            Err(Error::EquationsLost)
        })
    }

    async fn report(&self, request: Request<v1::ReportRequest>) -> Reply<v1::Empty> {
        let outcome = report(&self.0, request.into_inner()).await;
        self.0.announce();
        outcome?;
        Ok(Response::new(v1::Empty {}))
    }
}

fn check_worker_id(id: &str) -> Result<()> {
    if (1..=MAX_WORKER_ID_BYTES).contains(&id.len()) && id.bytes().all(|b| b.is_ascii_graphic()) {
        return Ok(());
    }
    Err(Error::BadInput(format!(
        "a worker's id is 1 to {MAX_WORKER_ID_BYTES} ASCII characters"
    )))
}

async fn lease(shared: &Shared, request: &v1::LeaseRequest) -> Result<Option<v1::Task>> {
    let try_lease = || {
        shared
            .store
            .lease(&request.worker, request.free_memory_bytes)
    };
    let mut leased = try_lease().await?;
    if leased.is_none() {
        let wait = Duration::from_millis(request.wait_milliseconds.into()).min(MAX_WAIT);
        let woken = timeout(wait, shared.task_ready.notified());
        if shared
            .stopping
            .run_until_cancelled(woken)
            .await
            .ok_or(Error::Stopping)?
            .is_ok()
        {
            leased = try_lease().await?;
        }
    }
    let Some(leased) = leased else {
        return Ok(None);
    };
    shared.announce();
    let job = shared.job(leased.job_id).await?;
    if let Err(error) = job.planning() {
        shared
            .store
            .end_job(job.id, Some(&error.to_string()))
            .await?;
        return Ok(None);
    }
    Ok(Some(v1::Task {
        id: leased.id,
        surface_key: job.surface_key.clone(),
        options: job.options_json.clone(),
        primes: label::split(&leased.primes),
        equations: leased
            .hashes
            .into_iter()
            .map(|sha256| v1::EquationsName { sha256 })
            .collect(),
        memory_bytes: leased.memory_bytes as u64,
        step: leased.step,
    }))
}

async fn report(shared: &Shared, request: v1::ReportRequest) -> Result<()> {
    let v1::ReportRequest {
        worker,
        task,
        outcome,
    } = request;
    check_worker_id(&worker)?;
    match outcome.ok_or_else(|| Error::BadInput("the report has no outcome".into()))? {
        Outcome::Factors(report) => store_factors(shared, &worker, task, report.factors).await,
        Outcome::StepOutput(output) => shared.store.finish_step(task, &output).await,
        Outcome::Failure(reason) => shared.store.fail_task(task, &worker, &reason).await,
        Outcome::Released(_) => shared.store.release_task(task, &worker).await,
    }
}

/// Takes the first good report of a task, even from a worker whose lease has expired.
async fn store_factors(
    shared: &Shared,
    worker: &str,
    task: i64,
    factors: Vec<v1::Factor>,
) -> Result<()> {
    let _permit = shared
        .reporting
        .acquire()
        .await
        .map_err(|_| Error::Stopping)?;
    let Some(open) = shared.store.task(task).await? else {
        return Ok(());
    };
    if open.kind != TaskKind::Batch {
        return Err(Error::BadInput(
            "the task is a step, and has no factors".into(),
        ));
    }
    let job = shared.job(open.job_id).await?;
    let checked = blocking({
        let (job, order_tests) = (job.clone(), shared.order_tests);
        move || {
            checks::check_report(
                &job.surface,
                &label::split(&open.primes),
                &factors,
                order_tests,
            )
            .map_err(Error::BadInput)?;
            Ok(factors)
        }
    });
    match checked.await {
        Ok(factors) => {
            if shared.store.finish_batch(&job, task, &factors).await? {
                shared.counters.add_factors(factors.len());
            }
            Ok(())
        }
        Err(fault) => {
            shared.counters.add_rejected_report();
            let reason = format!("its report was rejected: {fault}");
            shared.store.fail_task(task, worker, &reason).await?;
            Err(fault)
        }
    }
}
