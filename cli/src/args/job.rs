//! The flags that describe a job, and the jobs made from them.

use std::path::{Path, PathBuf};

use clap::{ArgGroup, Args, ValueEnum};
use g2euler_genus2::{
    BadFactors, Entry, NumberField, PrimeSet, Subject, Surface, SurfaceSpec, decode_text,
};
use g2euler_library::Options;
use g2euler_library::questions::{JobInput, check_name, names_bad_primes, parse_primes};

use super::read_file;
use crate::failure::{Failure, Result};
use crate::terminal;

/// No discriminant within the limits has more prime factors.
const MAX_KNOWN_PRIMES: usize = 100_000;

#[derive(Args)]
#[command(next_help_heading = "Surface", group(ArgGroup::new("surface").required(true)))]
pub(crate) struct SurfaceArgs {
    /// y^2 + h*y = f, such as '[[0,1,1],[1,0,0,1]]' (f first) or 'y^2 = x^5 - x + 1'
    #[arg(long, value_name = "C", group = "surface", allow_hyphen_values = true)]
    curve: Option<String>,
    /// Igusa invariants J1,J2,J3, or Igusa-Clebsch invariants I2,I4,I6,I10
    #[arg(
        long,
        value_name = "J1,J2,J3",
        group = "surface",
        allow_hyphen_values = true
    )]
    igusa: Option<String>,
    /// Gundlach invariants, of a surface with real multiplication of discriminant 5
    #[arg(
        long,
        value_name = "G1,G2",
        group = "surface",
        allow_hyphen_values = true
    )]
    gundlach: Option<String>,
    /// Two elliptic curves, such as '[1,0,1,4,-6],[0,0,0,-7,6]'; either may be an equation
    #[arg(
        long,
        value_name = "E1,E2",
        group = "surface",
        allow_hyphen_values = true
    )]
    product: Option<String>,
    /// The Weil restriction of an elliptic curve over the extension, such as '[0,b,1,b+1,2]'
    #[arg(
        long,
        value_name = "E",
        group = "surface",
        requires = "extension",
        allow_hyphen_values = true
    )]
    restriction: Option<String>,
    /// The quadratic polynomial of the restriction over the field, such as 'b^2-b-3'
    #[arg(long, value_name = "POLY", allow_hyphen_values = true)]
    extension: Option<String>,
    /// The polynomial of the number field, such as 'a^2 - 5' [default: Q]; or of a finite field
    /// [default: Conway's]
    #[arg(long, value_name = "POLY", allow_hyphen_values = true)]
    field: Option<String>,
    /// Use the curve's model as it is, and do not minimize it
    #[arg(long)]
    keep_model: bool,
}

impl SurfaceArgs {
    pub(crate) fn parse(&self) -> Result<Surface> {
        Ok(Surface::parse(&self.spec()?)?)
    }

    fn spec(&self) -> Result<SurfaceSpec> {
        let elliptic = match (&self.product, &self.restriction, &self.extension) {
            (Some(curves), None, None) => SurfaceSpec::product(curves),
            (None, Some(curve), Some(extension)) => SurfaceSpec::restriction(curve, extension),
            (_, _, None) => SurfaceSpec::default(),
            _ => return Err(Failure::BadInput("--extension needs --restriction".into())),
        };
        Ok(SurfaceSpec {
            field: self.field.clone(),
            curve: self.curve.clone().or(elliptic.curve),
            igusa: self.igusa.clone(),
            gundlach: self.gundlach.clone(),
            keep_model: self.keep_model,
        })
    }
}

#[derive(Args)]
pub(crate) struct SurfacesArgs {
    #[command(flatten)]
    surface: SurfaceArgs,
    /// One job for each curve of a file: a list, a table, or a download from the LMFDB
    #[arg(long, value_name = "FILE", group = "surface", conflicts_with = "label")]
    curves: Option<PathBuf>,
    /// A name for the surface, to show in results and listings
    #[arg(long)]
    label: Option<String>,
}

impl SurfacesArgs {
    pub(crate) fn are_many(&self) -> bool {
        self.curves.is_some()
    }

    /// Each with its label. None may be over a finite field.
    pub(crate) fn read(&self) -> Result<Vec<(String, Surface)>> {
        let surface = |Given { label, subject, .. }| match subject.into_surface() {
            Ok(surface) => Ok((label, surface)),
            Err(error) => Err(Failure::from(error).about(&label)),
        };
        self.read_over(None)?.into_iter().map(surface).collect()
    }

    fn read_over(&self, over: Option<&str>) -> Result<Vec<Given>> {
        let spec = self.surface.spec()?;
        let all = match &self.curves {
            None => vec![Given {
                label: self.label.clone().unwrap_or_default(),
                subject: Subject::parse(&spec, over)?,
                primes: None,
            }],
            Some(path) => read_curves(path, &spec, over)?,
        };
        (all.iter()).try_for_each(|given| check_name("label", &given.label))?;
        Ok(all)
    }
}

struct Given {
    label: String,
    subject: Subject,
    /// Those that its table gives it.
    primes: Option<String>,
}

#[derive(Args)]
pub(crate) struct Hints {
    /// Factors of the discriminant that are too hard to find
    #[arg(long, value_name = "P,...")]
    known_primes: Option<String>,
}

impl Hints {
    pub(crate) fn options(&self) -> Result<Options> {
        let (mut options, rationals) = (Options::default(), NumberField::rationals());
        if let Some(text) = &self.known_primes {
            let about = |error| Failure::from(error).about("--known-primes");
            let primes = PrimeSet::parse(text, None, &rationals).map_err(about)?;
            let primes = primes.iter(&rationals).take(MAX_KNOWN_PRIMES);
            options.known_primes = primes.map(|prime| prime.p().clone()).collect();
        }
        Ok(options)
    }
}

#[derive(Args)]
pub(crate) struct BadFactorsArg {
    /// Factors of your own, for primes where none is found
    #[arg(long, value_name = "FACTORS|@FILE", conflicts_with = "curves")]
    bad_factors: Option<String>,
}

impl BadFactorsArg {
    pub(crate) fn add_to(&self, input: &mut JobInput) -> Result<()> {
        let Some(given) = &self.bad_factors else {
            return Ok(());
        };
        input.bad_factors = match given.strip_prefix('@') {
            Some(path) => decode_text(&read_file(Path::new(path))?)
                .map_err(|error| Failure::from(error).about(path))?,
            None => given.clone(),
        };
        let parsed = BadFactors::parse(&input.bad_factors, input.surface.field());
        let about = |error| Failure::from(error).about("--bad-factors");
        input.options.bad_factors = Some(parsed.map_err(about)?);
        Ok(())
    }
}

#[derive(Args)]
pub(crate) struct JobArgs {
    #[command(flatten)]
    surfaces: SurfacesArgs,
    /// The reduction at each prime has real multiplication of this discriminant: 5, 8, 12, 13, 17
    /// or another fundamental one below 100
    #[arg(long, value_name = "D")]
    rm: Option<u64>,
    #[command(flatten)]
    hints: Hints,
    #[command(flatten)]
    bad_factors: BadFactorsArg,

    /// A comma-separated mix of 1009, 2^61-1, 2..1000, 2^40.. (with --count) and bad; or @FILE
    #[arg(
        long,
        value_name = "P",
        allow_hyphen_values = true,
        help_heading = "Job"
    )]
    primes: Option<String>,
    /// In place of --primes: count over the finite field of this size, such as 4099, 2^113 or GF(5^3)
    #[arg(
        long,
        value_name = "Q",
        allow_hyphen_values = true,
        conflicts_with_all = ["primes", "count", "bad_factors", "known_primes"],
        help_heading = "Job"
    )]
    over: Option<String>,
    /// How many primes to take from an open range
    #[arg(long, value_name = "N", help_heading = "Job")]
    count: Option<u64>,
    #[arg(long, value_enum, default_value_t, help_heading = "Job")]
    method: Method,
    /// The levels to use, such as 3,5,7 [default: the planner's choice]
    #[arg(
        long,
        value_name = "L,...",
        value_delimiter = ',',
        help_heading = "Job"
    )]
    levels: Vec<u32>,
    /// The most that one thread's search may take, such as 512M
    #[arg(long, value_name = "SIZE", value_parser = parse_size, help_heading = "Job")]
    search_memory: Option<u64>,
    /// Refuse a job that is estimated to take longer [default: 365]
    #[arg(long, value_name = "DAYS", help_heading = "Job")]
    max_cpu_days: Option<f64>,
    /// Print the plan, with its time and memory, and compute nothing
    #[arg(long, help_heading = "Job")]
    pub(crate) dry_run: bool,
}

#[derive(Clone, Copy, Default, ValueEnum)]
enum Method {
    /// The quickest way
    #[default]
    Auto,
    /// Try every level at every prime where it is valid
    Elkies,
}

impl JobArgs {
    pub(crate) fn has_many_curves(&self) -> bool {
        self.surfaces.are_many()
    }

    /// One for each surface. All of the input is read before any work starts.
    pub(crate) fn inputs(&self) -> Result<Vec<JobInput>> {
        let (all, options) = (
            self.surfaces.read_over(self.over.as_deref())?,
            self.options()?,
        );
        let path = self.primes.as_ref().and_then(|text| text.strip_prefix('@'));
        let file = path.map(|path| read_file(Path::new(path))).transpose()?;
        let is_shared =
            file.is_some() || self.primes.as_ref().is_some_and(|p| !names_bad_primes(p));
        let mut inputs: Vec<JobInput> = Vec::new();
        for Given {
            label,
            subject,
            primes,
        } in all
        {
            let refuse = |cause: &str| Err(Failure::BadInput(cause.into()).about(&label));
            let (surface, text) = match (subject, self.primes.as_ref().or(primes.as_ref())) {
                (Subject::Surface(surface), Some(text)) => (surface, text),
                (Subject::Surface(_), None) => {
                    return refuse("give the primes with --primes, or a finite field with --over");
                }
                (Subject::Finite(_), _) if self.has_flags_of_primes() => {
                    return refuse(
                        "the curve is over a finite field, so it takes no --primes, --count or \
                         --bad-factors",
                    );
                }
                (Subject::Finite(curve), _) => {
                    inputs.push(JobInput::finite(label, curve, options.clone()));
                    continue;
                }
            };
            let field = surface.field();
            let (primes, doubt) = match (inputs.last(), &file) {
                (Some(last), _) if is_shared && last.surface.field() == field => {
                    (last.primes.clone(), None)
                }
                (_, Some(bytes)) => {
                    let primes = PrimeSet::from_file(bytes, self.count, field);
                    let about = |error| Failure::from(error).about(&text[1..]);
                    (primes.map_err(about)?, None)
                }
                (_, None) => {
                    let owner = if self.primes.is_none() { &label } else { "" };
                    let about = |error| Failure::from(error).about(owner);
                    parse_primes(text, self.count, &surface, &options).map_err(about)?
                }
            };
            let mut input = JobInput::new(label, surface, primes, options.clone());
            input.doubt = doubt;
            self.bad_factors.add_to(&mut input)?;
            inputs.push(input);
        }
        Ok(inputs)
    }

    fn has_flags_of_primes(&self) -> bool {
        self.primes.is_some() || self.count.is_some() || self.bad_factors.bad_factors.is_some()
    }

    fn options(&self) -> Result<Options> {
        let mut options = self.hints.options()?;
        options.method = match self.method {
            Method::Auto => g2euler_library::Method::Auto,
            Method::Elkies => g2euler_library::Method::Elkies,
        };
        options.levels.clone_from(&self.levels);
        options.search_memory_bytes = self.search_memory;
        options.real_multiplication = self.rm;
        options.max_cpu_days = self.max_cpu_days.unwrap_or(options.max_cpu_days);
        Ok(options)
    }
}

/// A curve with no label gets its number in the file.
fn read_curves(path: &Path, spec: &SurfaceSpec, over: Option<&str>) -> Result<Vec<Given>> {
    let bytes = read_file(path)?;
    let entries = Entry::from_file(&bytes, spec, over)
        .map_err(|error| Failure::from(error).about(&path.display().to_string()))?;
    let mut labels = entries.iter().flat_map(|entry| &entry.label);
    if str::from_utf8(&bytes).is_err()
        && !bytes.contains(&0)
        && let Some(label) = labels.find(|label| !label.is_ascii())
    {
        let path = path.display();
        terminal::note(&format!(
            "{path} is not UTF-8, so labels such as {label} are read as Windows-1252"
        ));
    }
    let given = |(entry, number): (Entry, u32)| Given {
        label: entry.label.unwrap_or_else(|| number.to_string()),
        subject: entry.subject,
        primes: entry.primes,
    };
    Ok(entries.into_iter().zip(1..).map(given).collect())
}

/// Bytes, or a number with K, M, G or T, which are powers of 1024.
pub(crate) fn parse_size(text: &str) -> std::result::Result<u64, String> {
    let upper = text.trim().to_ascii_uppercase();
    let number = upper.trim_end_matches('B').trim_end_matches('I');
    let scaled = ["K", "M", "G", "T"]
        .into_iter()
        .zip(1..)
        .find_map(|(unit, power)| Some((number.strip_suffix(unit)?, power)));
    let (number, power) = scaled.unwrap_or((number, 0));
    match number
        .trim()
        .parse::<f64>()
        .map(|amount| amount * 1024f64.powi(power))
    {
        Ok(bytes) if (1048576.0..1e18).contains(&bytes) => Ok(bytes as u64),
        _ => Err("a size is at least 1M, and is written like 512M or 1.5G".into()),
    }
}
