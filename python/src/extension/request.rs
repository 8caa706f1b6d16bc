//! `g2euler._request.Request`, whose values Python has checked, and what its texts name.

use g2euler_library::{
    BadFactors, Error, Integer, Method, Options, Subject, Surface, SurfaceSpec, Wanted,
};
use pyo3::FromPyObject;

#[derive(FromPyObject)]
pub(super) struct Request {
    pub(super) question: String,
    curve: Option<String>,
    igusa: Option<String>,
    gundlach: Option<String>,
    product: Option<String>,
    /// The curve and the extension.
    restriction: Option<(String, String)>,
    field: Option<String>,
    over: Option<String>,
    /// What `field=` and `over=` say, where the two above come from the objects themselves.
    stated_field: Option<String>,
    stated_over: Option<String>,
    keep_model: bool,
    pub(super) primes: String,
    pub(super) count: Option<u64>,
    elkies: bool,
    levels: Vec<u32>,
    rm: Option<u64>,
    search_memory: Option<u64>,
    known_primes: Vec<String>,
    pub(super) bad_factors: Option<String>,
    max_cpu_days: Option<f64>,
    digits: u32,
    height: Option<f64>,
    coefficients: u64,
    pub(super) threads: Option<usize>,
    pub(super) coordinator: Option<Address>,
}

#[derive(FromPyObject)]
pub(super) struct Address {
    pub(super) url: String,
    pub(super) token: Option<String>,
    /// In PEM.
    pub(super) authority: Option<String>,
}

impl Request {
    pub(super) fn subject(&self) -> Result<Subject, Error> {
        let curve = match (&self.product, &self.restriction) {
            (Some(curves), _) => SurfaceSpec::product(curves).curve,
            (_, Some((curve, extension))) => SurfaceSpec::restriction(curve, extension).curve,
            _ => self.curve.clone(),
        };
        let spec = SurfaceSpec {
            field: self.field.clone(),
            curve,
            igusa: self.igusa.clone(),
            gundlach: self.gundlach.clone(),
            keep_model: self.keep_model,
        };
        let subject = Subject::parse(&spec, self.over.as_deref())?;
        let own = (&self.field, &self.over);
        if self.stated_over.is_some() && !are_one_field(own, (&self.field, &self.stated_over)) {
            return Err(Error::BadInput(
                "the objects are over another finite field: drop `over`".into(),
            ));
        }
        if self.stated_field.is_some() && !are_one_field(own, (&self.stated_field, &self.over)) {
            return Err(Error::BadInput(
                "the objects have another generator: leave out field=".into(),
            ));
        }
        Ok(subject)
    }

    /// All but the user's own factors, which can be read only over a field.
    pub(super) fn options(&self) -> Result<Options, Error> {
        let mut options = Options::default();
        if self.elkies {
            options.method = Method::Elkies;
        }
        options.levels.clone_from(&self.levels);
        options.real_multiplication = self.rm;
        options.search_memory_bytes = self.search_memory;
        options.max_cpu_days = self.max_cpu_days.unwrap_or(options.max_cpu_days);
        for text in &self.known_primes {
            let factor = text.parse::<Integer>().ok().filter(|factor| *factor > 1);
            let fault = || Error::BadInput("known_primes= takes integers above 1".into());
            options.known_primes.push(factor.ok_or_else(fault)?);
        }
        Ok(options)
    }

    pub(super) fn surface(&self, subject: Subject) -> Result<(Surface, Options), Error> {
        let Subject::Surface(surface) = subject else {
            return Err(Error::BadInput(
                "this curve is over a finite field: count_points() takes it, with no primes".into(),
            ));
        };
        let mut options = self.options()?;
        let parse = |text| BadFactors::parse(text, surface.field());
        options.bad_factors = self.bad_factors.as_deref().map(parse).transpose()?;
        Ok((surface, options))
    }

    pub(super) fn wanted(&self) -> Wanted {
        let mut wanted = Wanted::default();
        (wanted.digits, wanted.height) = (self.digits, self.height);
        wanted.coefficients = self.coefficients;
        wanted
    }
}

/// The polynomial of a field, and its size if it is finite.
type FieldTexts<'a> = (&'a Option<String>, &'a Option<String>);

/// The library reads a field only with a curve. One of y² + y = x⁵ and y² = x⁵ − x is smooth in any
/// characteristic. As lists they have no names, so the generator may have any.
fn are_one_field(first: FieldTexts, second: FieldTexts) -> bool {
    let curves = ["[[0,0,0,0,0,1],[1]]", "[[0,-1,0,0,0,1],[]]"];
    curves.into_iter().any(|curve| {
        let read = |(field, over): FieldTexts| {
            let spec = SurfaceSpec {
                field: field.clone(),
                curve: Some(curve.into()),
                ..SurfaceSpec::default()
            };
            Subject::parse(&spec, over.as_deref())
        };
        match (read(first), read(second)) {
            // These also keep the texts that they were read from, which may differ.
            (Ok(Subject::Finite(first)), Ok(Subject::Finite(second))) => {
                first.lift() == second.lift()
            }
            (Ok(first), Ok(second)) => first == second,
            _ => false,
        }
    })
}
