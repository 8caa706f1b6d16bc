//! Starts and stops a coordinator.

use std::net::SocketAddr;
use std::sync::Arc;
use std::time::Duration;

use g2euler_proto::v1::{jobs_server::JobsServer, work_server::WorkServer};
use g2euler_proto::{MAX_MESSAGE_BYTES, Token};
use rayon::{ThreadPool, ThreadPoolBuilder};
use sqlx::postgres::PgConnectOptions;
use tokio::net::TcpListener;
use tokio::sync::{Notify, Semaphore, watch};
use tokio::task::{JoinHandle, JoinSet};
use tokio_util::sync::CancellationToken;
use tonic::service::interceptor::InterceptedService;
use tonic::transport::{Identity, Server, ServerTlsConfig, server::TcpIncoming};

use crate::access::Gate;
use crate::error::{Error, Result};
use crate::evaluation::Lane;
use crate::rpc::Service;
use crate::shared::Shared;
use crate::store::Store;
use crate::{cutter, metrics, upkeep};

/// Levels estimated below this have a lane of their own, and never wait for a large one.
const QUICK_LEVEL_SECONDS: f64 = 60.0;

/// How to reach Postgres. It has no `Debug`, since it may hold a password.
#[derive(Clone)]
pub struct Database {
    pub(crate) options: PgConnectOptions,
    /// No other coordinator can be using it.
    pub(crate) is_exclusive: bool,
}

impl Database {
    pub fn from_url(url: &str) -> Result<Self> {
        let is_postgres = url.starts_with("postgres://") || url.starts_with("postgresql://");
        match url.parse() {
            Ok(options) if is_postgres => Ok(Self {
                options,
                is_exclusive: false,
            }),
            // The parser's message may quote the password.
            _ => Err(Error::BadInput(
                "the database URL is not of the form postgres://USER:PASSWORD@HOST/NAME".into(),
            )),
        }
    }
}

/// Which jobs a coordinator works on.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Role {
    /// Those submitted to any coordinator of the store that has this role.
    Service,
    /// Only those submitted to itself, which are cancelled when it stops.
    OneRun,
}

pub struct Config {
    pub database: Database,
    pub role: Role,
    pub listen: SocketAddr,
    pub metrics: Option<SocketAddr>,
    pub client_token: Option<Token>,
    pub worker_token: Option<Token>,
    /// The certificate chain and its key, in PEM.
    pub tls: Option<(Vec<u8>, Vec<u8>)>,
    /// Evaluates modular equations.
    pub pool: Arc<ThreadPool>,
    /// A level that is estimated to need more is dropped.
    pub memory_bytes: u64,
    pub lease: Duration,
    pub max_jobs: u32,
    /// Off only in the load benchmark, whose workers compute nothing.
    pub order_tests: bool,
}

pub struct Coordinator {
    address: SocketAddr,
    metrics_address: Option<SocketAddr>,
    shared: Arc<Shared>,
    server: JoinHandle<()>,
    loops: JoinSet<()>,
}

impl Coordinator {
    /// Brings the schema up to date, and serves until `stop`.
    pub async fn start(config: Config) -> Result<Self> {
        let (listener, address) = bind(config.listen).await?;
        let shared = Arc::new(Shared {
            store: Store::open(&config.database, config.role, config.lease).await?,
            jobs: Default::default(),
            max_jobs: config.max_jobs,
            order_tests: config.order_tests,
            counters: Default::default(),
            planning: Semaphore::new(4),
            reporting: Semaphore::new(4),
            task_ready: Notify::new(),
            queue_changed: Notify::new(),
            level_wanted: watch::Sender::new(()),
            progress: watch::Sender::new(()),
            stopping: CancellationToken::new(),
        });

        let mut loops = JoinSet::new();
        let mut metrics_address = None;
        if let Some(address) = config.metrics {
            let (listener, address) = bind(address).await?;
            metrics_address = Some(address);
            loops.spawn(metrics::serve(shared.clone(), listener));
        }
        for lane in lanes(&config)? {
            loops.spawn(lane.run(shared.clone()));
        }
        loops.spawn(cutter::run(shared.clone()));
        let server = serve(config, &shared, listener, &mut loops)?;
        Ok(Self {
            address,
            metrics_address,
            shared,
            server,
            loops,
        })
    }

    pub fn address(&self) -> SocketAddr {
        self.address
    }

    pub fn metrics_address(&self) -> Option<SocketAddr> {
        self.metrics_address
    }

    /// Ends the calls in progress, and frees what this coordinator holds for others to take.
    pub async fn stop(mut self) {
        self.shared.stopping.cancel();
        self.loops.shutdown().await;
        let farewell = async {
            let _ = self.server.await;
            self.shared.store.close().await;
        };
        // A silent peer or a database that is away must not hold up the exit.
        let _ = tokio::time::timeout(Duration::from_secs(3), farewell).await;
    }
}

async fn bind(address: SocketAddr) -> Result<(TcpListener, SocketAddr)> {
    let bound = TcpListener::bind(address)
        .await
        .and_then(|l| l.local_addr().map(|a| (l, a)));
    bound.map_err(|error| Error::Start(format!("cannot listen on {address}: {error}")))
}

fn lanes(config: &Config) -> Result<Vec<Lane>> {
    let memory_bytes = config.memory_bytes;
    let mut lanes = vec![Lane {
        pool: config.pool.clone(),
        max_cpu_seconds: f64::MAX,
        memory_bytes,
        works_ahead: config.role == Role::Service,
    }];
    if config.role == Role::Service {
        let pool = ThreadPoolBuilder::new()
            .num_threads(config.pool.current_num_threads())
            .stack_size(16 << 20)
            .build()
            .map_err(|error| Error::Start(format!("cannot start threads: {error}")))?;
        lanes.push(Lane {
            pool: Arc::new(pool),
            max_cpu_seconds: QUICK_LEVEL_SECONDS,
            memory_bytes,
            works_ahead: false,
        });
    }
    Ok(lanes)
}

fn serve(
    config: Config,
    shared: &Arc<Shared>,
    listener: TcpListener,
    loops: &mut JoinSet<()>,
) -> Result<JoinHandle<()>> {
    let mut server = Server::builder()
        .max_concurrent_streams(256)
        .http2_keepalive_interval(Some(Duration::from_secs(60)))
        .http2_keepalive_timeout(Some(Duration::from_secs(60)));
    if let Some((chain, key)) = config.tls {
        let tls = ServerTlsConfig::new().identity(Identity::from_pem(chain, key));
        server = server
            .tls_config(tls.timeout(Duration::from_secs(10)))
            .map_err(|error| {
                let cause = std::error::Error::source(&error).map(ToString::to_string);
                Error::BadInput(format!(
                    "bad TLS certificate or key: {}",
                    cause.unwrap_or_default()
                ))
            })?;
    }
    let (reporter, health) = tonic_health::server::health_reporter();
    loops.spawn(upkeep::run(shared.clone(), reporter));
    let reflection = || {
        tonic_reflection::server::Builder::configure()
            .register_encoded_file_descriptor_set(g2euler_proto::DESCRIPTORS)
            .register_encoded_file_descriptor_set(tonic_health::pb::FILE_DESCRIPTOR_SET)
    };
    let no_reflection = |error| Error::Start(format!("cannot serve reflection: {error}"));
    let router = server
        .add_service(health)
        .add_service(reflection().build_v1().map_err(no_reflection)?)
        .add_service(reflection().build_v1alpha().map_err(no_reflection)?)
        .add_service(InterceptedService::new(
            JobsServer::new(Service(shared.clone())).max_decoding_message_size(MAX_MESSAGE_BYTES),
            Gate {
                token: config.client_token,
                is_for_workers: false,
            },
        ))
        .add_service(InterceptedService::new(
            WorkServer::new(Service(shared.clone())).max_decoding_message_size(MAX_MESSAGE_BYTES),
            Gate {
                token: config.worker_token,
                is_for_workers: true,
            },
        ));
    let incoming = TcpIncoming::from(listener).with_nodelay(Some(true));
    let stopping = shared.stopping.clone().cancelled_owned();
    Ok(tokio::spawn(async move {
        if let Err(error) = router
            .serve_with_incoming_shutdown(incoming, stopping)
            .await
        {
            tracing::error!("cannot serve: {error}");
        }
    }))
}
