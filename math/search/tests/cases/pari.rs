//! Curves of every kind, over fields of every type.

use super::common::from_pari;

/// Curves with many automorphisms, CM, or quaternionic multiplication.
const SPECIAL: &str = "special = [x^5 - x, x^6 + 1, x^5 + 1, x^5 + 3*x, x^6 + x^3 + 2, x^5 + 5*x^3 + x,
    x^6 - 5*x^4 - 5*x^2 + 1, x^6 + 4*x^5 + 6*x^4 + 2*x^3 + x^2 + 2*x + 1, -x^5 + 3*x^4 + 2*x^3 - 6*x^2 - 3*x + 1,
    6*x^5 + 9*x^4 - x^3 - 3*x^2];";

fn check_all(script: &str, least: usize, steps: u32) {
    let cases = from_pari(script);
    assert!(cases.len() >= least, "only {} cases", cases.len());
    for case in cases {
        case.check(&case.congruences_leaving(steps));
    }
}

#[test]
fn random_curves_over_small_fields() {
    let script = "foreach([3, 5, 7, 9, 25, 27, 81, 121, 125, 131, 137, 139, 169, 243, 251, 343, 729], q,
        t = ffgen(q, 't);
        for(k = 1, 6, f = sum(i = 0, 5 + k % 2, random(t)*x^i); if(smooth(f), emit(f, t, hyperellcharpoly(f)))))";
    check_all(script, 80, 30);
}

#[test]
fn special_curves_over_small_fields_and_their_extensions() {
    let script = "forprime(p = 3, 170, foreach(special, f, if(smooth(f*Mod(1, p)),
        chi = hyperellcharpoly(f*Mod(1, p));
        for(r = 1, logint(30000, p), emit(f, ffgen(p^r, 't), extend(chi, r))))))";
    check_all(&format!("{SPECIAL}{script}"), 800, 30);
}

#[test]
#[ignore = "takes minutes"]
fn slow_special_curves_over_larger_fields() {
    let script = "forprime(p = 3, 700, foreach(special, f, if(smooth(f*Mod(1, p)),
        chi = hyperellcharpoly(f*Mod(1, p));
        for(r = 1, logint(2^30, p), emit(f, ffgen(p^r, 't), extend(chi, r))))))";
    check_all(&format!("{SPECIAL}{script}"), 3000, 16);
}

/// y² = g(x²) covers y² = g(x) and y² = x³·g(1/x). Where g is a palindrome, they are the same.
#[test]
fn products_and_squares_of_elliptic_curves() {
    let script = "(factorof(g, t) = my(c = Vec(g), q = t.p^t.f);
            x^2 - (q + 1 - ellcard(ellinit([0, c[2], 0, c[3]*c[1], c[4]*c[1]^2], t)))*x + q);
        foreach([[12, 1], [20, 1], [28, 1], [36, 1], [10, 2], [16, 2], [8, 3]], size, p = 2^size[1];
        for(k = 1, 6, p = nextprime(p + 1); t = ffgen(p^size[2], 't);
            foreach([x^3 + 1, x^3 - 5*x^2 - 5*x + 1, x^3 + 7*x^2 + 7*x + 1, x^3 + 2*x^2 + 5*x + 3], g,
                emit(subst(g, x, x^2), t, factorof(g, t)*factorof(polrecip(g), t)))))";
    check_all(script, 168, 16);
}

#[test]
fn extensions_of_every_type_of_field() {
    let script = "foreach([[101, 4], [211, 6], [509, 5], [3, 20], [7, 30]], size, [p, r] = size;
        until(smooth(f), f = sum(i = 0, 6, random(p)*x^i)*Mod(1, p));
        emit(lift(f), ffgen(p^r, 't), extend(hyperellcharpoly(f), r)))";
    check_all(script, 5, 11);
}
