//! True guesses are proven, and false ones are not.

use std::sync::Arc;

use g2euler_genus2::{NumberField, SurfaceSpec, surface_on_chart};

use super::*;
use crate::lattice::Basis;
use crate::multiplication::signatures::{Candidate, Definition, Matching};
use crate::multiplication::{negated, root_matrix};
use crate::surface::model::Model;

/// Its multiplication by Q(√5) is defined over Q(√5).
const TAUTZ_TOP_VERBERKMOES: &str = "x^5-5*x^3+5*x+3";
/// This curve over Q(√−19) has quaternionic multiplication, with four roots of 5.
const QUATERNIONIC: &str =
    "[[[-20,-12],[116,-60],[240,64],[-224,136],[-148,-56],[68,-24],[3,5]],[]]";

fn places(surface: &Surface) -> Vec<Place> {
    Place::all(&Arc::new(Model::new(surface)), &Cancel::default()).unwrap()
}

fn guess(curve: &str, field: Option<&str>) -> (Vec<Place>, Endomorphism) {
    let spec = SurfaceSpec {
        curve: Some(curve.into()),
        field: field.map(String::from),
        ..Default::default()
    };
    let places = places(&Surface::parse(&spec).unwrap());
    let found = Endomorphism::find(&places, &Cancel::default());
    (places, found.unwrap().unwrap())
}

fn roots(place: &Place, discriminant: u32) -> Vec<Basis> {
    let listed = listing::possible_roots(place, discriminant, &Cancel::default());
    listed.unwrap().unwrap()
}

fn is_proven(places: &[Place], found: &Endomorphism) -> bool {
    prove(places, found, &Cancel::default()).unwrap()
}

/// Each formula against the periods. The curves that the first chart misses have more relations.
#[test]
fn a_point_of_every_chart_has_a_relation_of_its_discriminant() {
    let (field, mut count) = (NumberField::rationals(), 0);
    let point = [vec![11.into()], vec![(-7).into()]];
    for discriminant in 0..100 {
        let surface = |place| surface_on_chart(&field, discriminant.into(), place, &point);
        for (place, surface) in (0..).map_while(surface).enumerate() {
            let roots = roots(&places(&surface)[0], discriminant);
            assert!(
                roots.len() == 2 || place > 0 && roots.len() > 2,
                "chart {place} of {discriminant}: {roots:?}"
            );
            count += 1;
        }
    }
    assert_eq!(count, 85);
}

#[test]
fn only_the_true_root_is_proven() {
    let (places, mut found) = guess("[[2,22,89,160,121,32],[0,-1,-1]]", None);
    assert!(is_proven(&places, &found));
    assert!(roots(&places[0], 29).is_empty());
    let true_roots = roots(&places[0], 21);
    let others = [[5, 1, -1, 0, 0], [1, 1, -5, 0, 0], [0, 1, 0, 1, -5]].map(root_matrix);
    let other = others.into_iter().find(|root| !true_roots.contains(root));
    found.matching.chosen[0].root = other.unwrap();
    assert_eq!(prove(&places, &found, &Cancel::default()), Ok(false));
}

/// The form is x² + 4y² in a skew basis, and 65 = 1 + 4·4² = 7² + 4·2².
#[test]
fn the_relations_of_a_discriminant_are_enumerated_exactly() {
    let basis = vec![[100, 1, -100, 0, 0], [101, 1, -101, 0, 0]];
    let mut relations = listing::of_discriminant(basis, 65).unwrap();
    relations.sort();
    let expected =
        [(-4, 1), (-2, 7), (2, 7), (4, 1)].map(|(y, x)| [[y, -x, -y, 0, 0], [y, x, -y, 0, 0]]);
    assert_eq!(relations, expected.concat());
    let indefinite = vec![[1, 0, 0, 0, 0], [0, 0, 1, 0, 0]];
    assert_eq!(listing::of_discriminant(indefinite, 8), None);
}

#[test]
fn a_false_radicand_is_not_proven() {
    let (places, mut found) = guess(TAUTZ_TOP_VERBERKMOES, None);
    assert!(is_proven(&places, &found));
    let Definition::OverExtension { square, .. } = &mut found.matching.definition else {
        panic!("the multiplication is not defined over Q");
    };
    square[0] *= 2;
    assert!(!is_proven(&places, &found));
}

#[test]
fn a_false_sign_at_another_place_is_not_proven() {
    let (places, mut found) = guess("x^5-5*x^3+5*x+a+3", Some("a^2-5"));
    assert!(is_proven(&places, &found));
    let opposite = negated(&found.matching.chosen[1].root);
    let mut candidates = found.choices[1].all.iter();
    found.matching.chosen[1] = candidates.find(|c| c.root == opposite).unwrap().clone();
    assert!(!is_proven(&places, &found));
}

/// Makes the known signatures at the first place so rough that each holds an integer.
fn blur(found: &mut Endomorphism) {
    for candidate in found.choices[0]
        .all
        .iter_mut()
        .chain(&mut found.matching.chosen[..1])
    {
        candidate.signature = candidate.signature.clone().widened(0.0);
    }
}

#[test]
fn a_signature_that_only_looks_rational_is_not_proven() {
    let (places, mut found) = guess(TAUTZ_TOP_VERBERKMOES, None);
    blur(&mut found);
    assert!(is_proven(&places, &found));
    let signature = vec![
        found.matching.chosen[0]
            .signature
            .floor_of_centre()
            .unwrap(),
    ];
    found.matching.definition = Definition::OverField { signature };
    assert!(!is_proven(&places, &found));
}

/// Leaves only `root` and its negative among the candidates at the first place.
fn forget_rivals(found: &mut Endomorphism, root: Basis) {
    (found.choices[0].all).retain(|c| c.root == root || c.root == negated(&root));
}

#[test]
fn an_incomplete_list_does_not_spoil_a_true_guess() {
    let (places, mut found) = guess(QUATERNIONIC, Some("a^2-a+5"));
    assert_eq!(roots(&places[0], 5).len(), 4);
    let root = found.matching.chosen[0].root;
    forget_rivals(&mut found, root);
    assert!(is_proven(&places, &found));
}

/// If ±α were the only roots, the sum and the squared difference of their signatures would be integers.
/// Rounding them would prove that α is defined over a quadratic field, and so that a₁ = 0 at half of
/// the primes. Here Galois takes α to another root.
#[test]
fn an_incomplete_list_does_not_prove_a_false_quadratic_field() {
    let (places, mut found) = guess("x^5-2*x", None);
    let lists = [roots(&places[0], found.multiplication.discriminant)];
    let is_defined =
        |found: &Endomorphism| definition::prove(&places, found, &lists, &Cancel::default());
    assert_eq!(is_defined(&found), Ok(true));
    let values = |c: &Candidate| {
        [
            c.signature.shifted(1) - &c.difference,
            c.difference.square(),
        ]
    };
    let is_irrational = |c: &&Candidate| values(c).iter().any(|z| z.unique_integer().is_none());
    let own = found.choices[0]
        .all
        .iter()
        .find(is_irrational)
        .unwrap()
        .clone();
    let [sum, square] = values(&own).map(|z| vec![z.floor_of_centre().unwrap()]);
    forget_rivals(&mut found, own.root);
    found.matching = Matching {
        definition: Definition::OverExtension { sum, square },
        chosen: vec![own],
    };
    blur(&mut found);
    assert_eq!(is_defined(&found), Ok(false));
}
