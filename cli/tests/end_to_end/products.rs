//! `--product` and `--restriction`, on every route. `library/tests/products.rs` has the mathematics.

use g2euler_proto::v1::{self, surface::GivenBy};

use crate::support::puppet::Puppet;
use crate::support::*;

const PRODUCT: [&str; 2] = ["--product", "[1,0,1,4,-6],[0,0,0,-7,6]"];
const RESTRICTION: [&str; 4] = ["--restriction", "[0,b,1,b+1,2]", "--extension", "b^2-b-3"];
const RELATIVE: [&str; 6] = [
    "--restriction",
    "[0,b,1,a,0]",
    "--extension",
    "b^2-a",
    "--field",
    "a^2-2",
];

fn direct(command: &str, flags: &[&[&str]]) -> Finished {
    g2euler(&[&[command, "--no-store"], &flags.concat()])
}

#[test]
fn a_cluster_gives_the_same_rows_in_batches_and_in_steps() {
    let cluster = Cluster::start(&[]);
    let submit = |flags: &[&[&str]]| {
        cluster
            .client(&[&["submit"], &flags.concat()[..]].concat())
            .ok()
    };
    let jsonl = |flags: &[&[&str]]| direct("run", &[&flags.concat(), &["--format", "jsonl"]]).ok();
    let hard = [&RESTRICTION[..], &["--primes", "2^40+15"]];
    let in_steps = submit(&hard);
    cluster.cut_into_steps(in_steps.trim());
    let worker = cluster.worker(&[]);
    assert_eq!(
        factors(&cluster.results(in_steps.trim()).ok()),
        factors(&jsonl(&hard))
    );
    assert!(worker.log().contains("step=true"));

    let primes = ["--primes", "2..300,bad,2^32+15"];
    for job in [
        [&PRODUCT[..], &primes],
        [&RESTRICTION, &primes],
        [&RELATIVE, &primes],
        [&PRODUCT, &["--over", "101^2"]],
        [&RESTRICTION, &["--over", "2^7"]],
    ] {
        assert_eq!(cluster.results(submit(&job).trim()).ok(), jsonl(&job));
    }
    // The product over GF(101^2) is counted on the one over Q.
    let described = "SELECT count(*) FROM surfaces WHERE description LIKE '% of [%'";
    assert_eq!(cluster.sql(described), "4");
    let order = gp(
        "print(ellcard(ellinit([1,0,1,4,-6], ffgen(101^2))) * ellcard(ellinit([-7,6], ffgen(101^2))))",
    );
    assert_eq!(
        cluster.sql("SELECT jacobian_order FROM point_counts WHERE p = 101 AND points IS NULL"),
        order
    );
}

#[test]
fn the_conductor_and_the_script_are_those_of_pari() {
    let in_pari = "E = ellinit([0,b,1,b+1,2], nfinit(b^2-b-3));";
    let printed = direct("conductor", &[&RESTRICTION, &["--format", "jsonl"]]).ok();
    let conductor = gp(&format!("{in_pari} print(lfunparams(lfuncreate(E))[1])"));
    assert_eq!(parse_rows(&printed)[0]["conductor"], conductor);

    let script = direct(
        "run",
        &[&RESTRICTION, &["--primes", "2..100", "--format", "pari"]],
    )
    .ok();
    let check = "print([euler_conductor, lfunan(euler_lfun(), 100) == lfunan(E, 100)])";
    assert_eq!(
        gp(&format!("{script}{in_pari}{check}")),
        format!("[{conductor}, 1]")
    );
}

#[test]
fn what_needs_a_curve_of_genus_two_is_refused() {
    let run = |flags: &[&str]| direct("run", &[&PRODUCT, &["--primes", "101"], flags]);
    run(&["--levels", "3"]).fails(2, "takes no method or levels");
    run(&["--method", "elkies"]).fails(2, "takes no method or levels");
    run(&["--rm", "5"]).fails(2, "only for the Jacobian of a curve");
    run(&["--extension", "b^2-2"]).fails(2, "--extension needs --restriction");
    g2euler(&[&["equations", "--level", "3"], &PRODUCT]).fails(2, "only for the Jacobian");
}

#[test]
fn a_request_names_them_as_the_flags_do() {
    let cluster = Cluster::start(&[]);
    let (_worker, client) = (cluster.worker(&[]), Puppet::new(&cluster));
    let restriction = v1::Restriction {
        curve: RESTRICTION[1].into(),
        extension: RESTRICTION[3].into(),
    };
    for (given_by, flags) in [
        (GivenBy::Product(PRODUCT[1].into()), &PRODUCT[..]),
        (GivenBy::Restriction(restriction), &RESTRICTION),
    ] {
        let request = v1::SubmitRequest {
            surface: Some(v1::Surface {
                given_by: Some(given_by),
                ..Default::default()
            }),
            primes: "2..20".into(),
            ..Default::default()
        };
        let reply = client
            .runtime
            .block_on(client.connection.jobs().submit(request));
        let job = reply.unwrap().into_inner().job.to_string();
        let expected = direct("run", &[flags, &["--primes", "2..20", "--format", "jsonl"]]);
        assert_eq!(cluster.results(&job).ok(), expected.ok());
    }
}
