\\ Random curves with every kind of reduction, and Euler factors that owe nothing to this project.
[x, T, a] = ['x, 'T, varlower("a")];

\\ A small integer of the field, times a power of u.
small(K, u, most) = (u^random(most + 1) * Mod(Pol(vector(poldegree(K), i, random(9) - 4), a), K));

\\ A monic polynomial in x whose roots cluster at depths that need not be integers.
clustered(K, u, degree) =
{
  my(depth = random(7) / (1 + random(3)));
  my(terms = vector(degree, i, u^ceil(i * depth) * small(K, u, random(2))));
  subst(Pol(concat(1, terms)), x, x - small(K, u, 2));
}

\\ A squarefree sextic or quintic with nested clusters at the primes that divide u.
sextic(K, u) =
{
  while (1,
    my(kind = random(8), F, q = clustered(K, u, 2));
    F = if (kind == 0, subst(clustered(K, u, 3), x, q),
            kind == 1, subst(q, x, clustered(K, u, 3)),
            kind == 2, my(s = small(K, u, 1)); polresultant(subst(clustered(K, u, 3), x, x - T) + u^random(9) * T, T^2 - s, T),
            my(shapes = [[1,1,1,1,1,1], [2,2,2], [3,3], [1,2,3], [2,4], [1,1,4], [1,5], [6], [2,3], [1,2,2], [1,1,3]]);
            vecprod(apply(n -> clustered(K, u, n), shapes[1 + random(#shapes)])));
    F *= small(K, u, 1);
    if (poldegree(F, x) >= 5 && poldisc(F, x) != 0, return(F)));
}

\\ The Euler factor of an elliptic curve at a prime of norm q, in the variable T.
elliptic(E, P, q) =
{
  my(good = elllocalred(E, P)[1] == 0);
  1 - ellap(E, P) * T + good * q * T^2;
}

\\ The sorted factors above p of y^2 = g(x^2), whose Jacobian is isogenous to a product.
bielliptic(nf, g, p) =
{
  my(curve = h -> my([c3, c2, c1, c0] = Vec(h)); ellinit([0, c2, 0, c1 * c3, c0 * c3^2], nf));
  my(E1 = curve(g), E2 = curve(polrecip(g)));
  my(at = P -> my(q = idealnorm(nf, P)); Vecrev(elliptic(E1, P, q) * elliptic(E2, P, q)));
  vecsort(apply(at, idealprimedec(nf, p)), lex);
}

\\ The curve that a Richelot isogeny takes y^2 = g1*g2*g3 to, or 0.
richelot(g) =
{
  my(delta = matdet(matrix(3, 3, i, j, polcoef(g[i], j - 1, x))));
  my(F = delta * prod(i = 1, 3, my(u = g[i % 3 + 1], v = g[(i + 1) % 3 + 1]); deriv(u, x) * v - u * deriv(v, x)));
  if (poldegree(F, x) >= 5 && poldisc(F, x) != 0, F, 0);
}

\\ A model of y^2 = F in which x is changed by a random matrix.
moved(F, K, u) =
{
  my(m = 0);
  until (matdet(m) != 0, m = matrix(2, 2, i, j, small(K, u, 1)));
  sum(i = 0, 6, polcoef(F, i, x) * (m[1,1] * x + m[1,2])^i * (m[2,1] * x + m[2,2])^(6 - i));
}

\\ Prints a curve over Q, p, the degree that the conductor gives the factor, the kind, and the factor.
odd_case(p) =
{
  my(F = simplify(liftall(sextic(a - 1, p))), D = poldisc(F));
  if (abs(D) > 2^90 * p^valuation(D, p), return);
  iferr(my(data = genus2red(F, p), kind = data[4][3][1], L = lfungenus2(F));
    my(tame = p > 5 || #strsplit(kind, "(tame)") > 1);
    my(degree = if (tame, 4 - valuation(data[1], p), "wild"));
    show(F, p, degree, kind, [Vecrev(1 / lfuneuler(L, p))]), failure, );
}

\\ Prints a curve over a field in which 2 is inert, and its factor there from the point counts.
binary_case(K) =
{
  my([f, h] = apply(d -> liftall(Pol(vector(d, j, small(K, 1, 0)))), [7, 4]));
  my(F = Mod(1, K) * (h^2 + 4 * f), n = poldegree(K), t = ffgen([2, 2 * n]), q = 2^n);
  if (poldegree(F, x) < 6, return);
  my(root = polrootsmod(subst(K, a, x) * t^0)[1], g = ffprimroot(t));
  if (subst(liftall(poldisc(F, x)) / 2^12, a, root) * t^0 == 0, return);
  my([u, v] = [Pol(apply(c -> subst(c, a, root) * t^0, Vec(w, -7))) | w <- [h, f]]);
  \\ The number of y in the field of 2^m elements with y^2 + b*y = c, less 1.
  my(excess = (b, c, m) -> if (b == 0, 0, if (sum(i = 0, m - 1, (c / b^2)^2^i) == 0, 1, -1)));
  my(S = vector(2, j, my(m = j * n, e = g^((q^2 - 1) / (2^m - 1)));
    excess(polcoef(u, 3), polcoef(v, 6), m) + excess(polcoef(u, 0), polcoef(v, 0), m)
      + sum(i = 1, 2^m - 1, excess(subst(u, x, e^i), subst(v, x, e^i), m))));
  show(K, [f, h], 2, [[1, S[1], (S[1]^2 + S[2]) / 2, q * S[1], q^2]]);
}

\\ Whether the L-function of y^2 = F, with these bad factors, has a functional equation for some
\\ sign and some power of 2 in the conductor.
has_equation(F, odd_conductor, most, bad) =
{
  localbitprec(44);
  my(terms = 40 + 16 * sqrtint(odd_conductor << most), found = Map(Mat(bad~)));
  my(at = (p, d) -> 1 / if (mapisdefined(found, [p]), Polrev(mapget(found, [p]), 'X),
    if (d > 2, subst(polrecip(hyperellcharpoly(Mod(1, p) * F)), x, 'X),
      1 + (sum(t = 0, p - 1, kronecker(subst(F, x, t), p)) + kronecker(polcoef(F, 6), p)) * 'X)));
  my(coefficients = direuler(p = 2, terms, at(p, logint(terms, p) + 1)));
  for (k = 0, most, foreach([1, -1], sign,
    if (lfuncheckfeq(lfuncreate([coefficients, 0, [0, 0, 1, 1], 2, odd_conductor << k, sign])) < -24,
      return(1))));
  0;
}

show(v[..]) = print(strjoin(apply(e -> Str(liftall(e)), v), "|"));
