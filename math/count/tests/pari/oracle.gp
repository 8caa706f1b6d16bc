\\ Euler factors that owe nothing to this project. A row is `field|curve|label|factor`.
[x, T, a] = ['x, 'T, varlower("a")];

show(v[..]) = print(strjoin(apply(e -> Str(liftall(e)), v), "|"));

\\ The label and the image of a, for each prime above a p that does not divide the discriminant of K.
places(K, p) =
{
  my(factors = vecsort(liftall(factormod(K, p)[,1]), g -> concat(poldegree(g), Vecrev(g))));
  my(index = i -> #select(g -> poldegree(g) == poldegree(factors[i]), factors[1..i]));
  my(root = g -> if (poldegree(g) > 1, ffgen(Mod(1, p) * g), -polcoef(g, 0) * ffgen(p)^0));
  vector(#factors, i, [Str(p^poldegree(factors[i]), ".", index(i)), root(factors[i])]);
}

reduced(F, root) = Pol(apply(c -> subst(c, a, root) * root^0, Vec(liftall(F), -7)));
is_smooth(G) = poldegree(G) >= 5 && poldisc(G) != 0;

\\ Prints the rows at the good primes above each p of the list.
counted(K, F, list) =
{
  foreach(list, p, if (poldisc(K) % p, foreach(places(K, p), place,
    my(G = reduced(F, place[2]));
    if (is_smooth(G), show(K, F, place[1], Vec(hyperellcharpoly(G)))))));
}

\\ The same for a curve over Q, from its factor at p alone.
base_changed(K, F, list) =
{
  foreach(list, p, if (poldisc(K) % p && is_smooth(F * Mod(1, p)),
    my(chi = hyperellcharpoly(F * Mod(1, p)));
    foreach(places(K, p), place, show(K, F, place[1], Vec(charpoly(Mod(x, chi)^place[2].f))))));
}

\\ y^2 = g(x^2), whose Jacobian is isogenous to the product of two elliptic curves.
bielliptic(g, list) =
{
  my(part = (h, p) -> my([c3, c2, c1, c0] = Vec(h));
    1 - ellap(ellinit([0, c2, 0, c1 * c3, c0 * c3^2], p)) * T + p * T^2);
  foreach(list, p, show(a - 1, subst(g, x, x^2), p, Vecrev(part(g, p) * part(polrecip(g), p))));
}

\\ y^2 + y = x^5. Frobenius generates the type norm of a prime of Q(zeta_5), and is 1 mod (1 - zeta)^2.
cyclotomic(list) =
{
  my(K = polcyclo(5, a), bnf = bnfinit(K, 1), zeta = Mod(a, K), above_five = idealprimedec(bnf, 5)[1]);
  foreach(list, p, my(factor = if (p % 5 == 4, (x^2 + p)^2, x^4 + p^2));
    if (p % 5 == 1,
      my(alpha = nfbasistoalg(bnf, bnfisprincipal(bnf, idealprimedec(bnf, p)[1], 3)[2]));
      my(associates = vector(10, k, (-zeta)^k * alpha * subst(lift(alpha), a, zeta^2)));
      factor = charpoly(select(pi -> nfeltval(bnf, pi - 1, above_five) >= 2, associates)[1]));
    show(a - 1, 4 * x^5 + 1, p, Vec(factor)));
}

\\ h^2 + 4f for small random f and h, of degree 5 or 6.
random_sextic(K) =
{
  my(F = 0, small = n -> Pol(vector(n, i, Mod(Pol(vector(poldegree(K), j, random(3) - 1), a), K))));
  while (!is_smooth(F), my(n = random(2)); F = small(3 + n)^2 + 4 * small(6 + n));
  simplify(liftall(F));
}

some_primes(count, low, high) = Set(vector(count, i, randomprime([low, high])));

\\ Cantor's law on y^2 = G, whose leading coefficient is not a square.
compose(G, D, E) =
{
  my([e1, e2, d1] = gcdext(D[1], E[1]), [c1, c2, d] = gcdext(d1, D[2] + E[2]), u = D[1] * E[1] \ d^2);
  my(v = (c1 * (e1 * D[1] * E[2] + e2 * E[1] * D[2]) + c2 * (D[2] * E[2] + G)) \ d % u);
  if (poldegree(u) > 2, u = (G - v^2) \ u; v = -v % u);
  [u / pollead(u), v];
}

\\ Whether n kills a random class on y^2 = G over the field of `one`.
kills(G, one, n) =
{
  my(generator = ffgen(one), x0, points = vector(2));
  until (!issquare(subst(G, x, x0)), x0 = random(generator));
  G = sum(i = 0, 6, polcoef(G, i) * (x0 * x + 1)^i * x^(6 - i));
  for (i = 1, 2, until (issquare(subst(G, x, x0)), x0 = random(generator)); points[i] = [x0, sqrt(subst(G, x, x0))]);
  my([P, Q] = points, D = [(x - P[1]) * (x - Q[1]), P[2] + (x - P[1]) * (Q[2] - P[2]) / (Q[1] - P[1])], S = D);
  foreach(binary(n)[^1], bit, S = compose(G, S, S); if (bit, S = compose(G, S, D)));
  poldegree(S[1]) == 0;
}

\\ Whether L(1) kills a class on the curve, and L(-1) one on its twist, at the prime with this label.
has_orders(K, F, p, label, L) =
{
  my(root = select(place -> place[1] == label, places(K, p))[1][2], G = reduced(F, root), d);
  until (!issquare(d), d = random(root));
  kills(G, root^0, vecsum(L)) && kills(d * G, root^0, subst(Polrev(L), x, -1));
}
