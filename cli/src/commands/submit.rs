//! `submit`.

use std::io::{self, Write};

use g2euler_proto::v1;

use crate::args::SubmitArgs;
use crate::client::Client;
use crate::failure::{Failure, Result};
use crate::listing::Part;

pub(crate) async fn submit(args: &SubmitArgs) -> Result<()> {
    let listings = args.job.listings(None)?;
    let mut requests = Vec::new();
    for part in listings.into_iter().flat_map(|listing| listing.parts) {
        match part {
            Part::Job(request) => requests.push(request),
            // No job would hold its row.
            Part::Refuted(row) => return Err(Failure::BadInput(row.reason)),
        }
    }
    let is_many = args.job.has_many_curves() || requests.len() > 1;
    let client = Client(
        args.remote
            .credentials
            .connect(&args.remote.coordinator)?
            .jobs(),
    );
    for (mut request, number) in requests.into_iter().zip(1..) {
        request.idempotency_key = match &args.key {
            Some(key) if is_many => format!("{key}/{number}"),
            key => key.clone().unwrap_or_default(),
        };
        let label = request.label.clone();
        let response = client.submit(request).await?;
        if args.job.dry_run {
            print_plan(&label, &response)?;
        } else {
            writeln!(io::stdout(), "{}", response.job)?;
        }
    }
    Ok(())
}

pub(super) fn print_plan(label: &str, response: &v1::SubmitResponse) -> Result<()> {
    if !label.is_empty() {
        writeln!(io::stdout(), "# {label}")?;
    }
    Ok(writeln!(io::stdout(), "{}", response.plan.trim_end())?)
}
