\\ Random elliptic curves for products.rs, and what PARI knows of their surfaces. The generator of the
\\ base field is y, and that of the extension is x.
written(c) = Str(substvec(lift(lift(c)), [y, x], ['a, 'b]));
element(T, bound) = Mod(Pol(vector(poldegree(T), i, random([-bound, bound])), y), T);

\\ Multiples of powers of the small primes, and of other elements, reach every Kodaira type.
small_factor(T, R) = {
  my(c = element(T, 2) + if (R && random(2), Mod(x, R) * element(T, 1)));
  if (random(2) || !c, [2, 2, 3, 3, 5, 7][random(6) + 1], c);
}
model(T, R, is_deep) = {
  my(weights = [1, 2, 3, 4, 6], u = small_factor(T, R), depth = random(13), c);
  my(one() = element(T, 2) + if (R, Mod(x, R) * element(T, 1)));
  if (!is_deep, return(vector(5, i, one())));
  c = vector(5, i, one() * u^(ceil(weights[i] * depth / 12) + (random(4) == 0)));
  if (random(4) == 0, c = [u, u, u^(2 + random(4)), u^(3 + random(3)), u^(4 + random(7))];
    c = vector(5, i, c[i] * one()));
  my(r = one(), s = one(), t = one(), v = small_factor(T, R)^random([-1, 1]));
  [(c[1] + 2*s) * v, (c[2] - s*c[1] + 3*r - s^2) * v^2, (c[3] + r*c[1] + 2*t) * v^3,
   (c[4] - s*c[3] + 2*r*c[2] - (t + r*s)*c[1] + 3*r^2 - 2*s*t) * v^4,
   (c[5] + r*c[4] + r^2*c[2] + r^3 - t*c[3] - t^2 - r*t*c[1]) * v^6];
}
extension(K, is_deep) = {
  while (1,
    my(T = K.pol, u = if (is_deep, small_factor(T, 0)^random([-1, 3]), 1));
    my(R = x^2 + element(T, 2) * u * x + element(T, 5) * u^random([1, 2]));
    if (#nfroots(K, lift(R)) == 0, return(R)));
}

\\ A curve is [its field, the image of y there, the curve]. A surface is [its texts, its curves, the
\\ discriminant of the extension].
surface(K, is_product, is_deep) = {
  my(T = K.pol, R = 0, L = K, image = Mod(y, T), root = 0, curves = List(), texts = List());
  my(relative = 1);
  if (!is_product,
    R = extension(K, is_deep);
    my(d = denominator(liftall(R), 1), integral = lift(subst(R, x, x / d) * d^2));
    my([S, A, k] = rnfequation(K, integral, 1));
    [S, A] = [subst(S, x, y), subst(lift(A), x, y)];
    [L, image, relative] = [nfinit(S), Mod(A, S), rnfdisc(K, integral)[1]];
    root = (Mod(y, S) - k * image) / d);
  while (#curves < 1 + is_product,
    my(c = model(T, R, is_deep));
    my(E = ellinit([substvec(liftall(e), [y, x], [image, root]) | e <- c], L));
    if (#E, listput(curves, [L, image, ellintegralmodel(E)]); listput(texts, written(c))));
  [Str(strjoin(Vec(texts), ","), "|", if (R, written(R), "")), Vec(curves), relative];
}

\\ The factor and the conductor exponent at P. It notes each Kodaira type in `types`.
types = Map();
at_prime(K, S, P) = {
  my(factor = 1, exponent = 2 * idealval(K, S[3], P), second = lift(nfbasistoalg(K, P.gen[2])));
  foreach (S[2], curve,
    my([L, image, E] = curve);
    foreach (idealprimedec(L, P.p), Q,
      if (nfeltval(L, subst(second, y, image), Q) > 0,
        my([f, type] = elllocalred(E, Q), degree = Q.f / P.f, U = 'T^degree);
        mapput(types, [min(P.p, 5), max(min(type, 5), -7)], 1);
        exponent += f * degree;
        factor *= 1 - ellap(E, Q) * U + (f == 0) * Q.p^Q.f * U^2)));
  Str(P.p^P.f, " ", Vecrev(factor), " ", exponent);
}
rows(K, S, primes) = {
  my(above = concat([idealprimedec(K, p) | p <- primes]));
  strjoin([at_prime(K, S, P) | P <- above], ";");
}
conductor(K, S) = {
  idealnorm(K, S[3])^2 * vecprod([idealnorm(c[1], ellglobalred(c[3])[1]) | c <- S[2]]);
}
\\ Whether the root number is one that we know. PARI takes seconds for additive reduction above 2.
is_tame(K, S) = {
  my(is_mild(c, p) = vecmax([elllocalred(c[3], Q)[1] | Q <- idealprimedec(c[1], p)]) < p);
  idealnorm(K, S[3]) % 2 && vecmin([is_mild(c, 2) && is_mild(c, 3) | c <- S[2]]);
}
root_number(S) = vecprod([ellrootno(c[3]) | c <- S[2]]);

\\ The texts and the factor of a surface over GF(p^n), with coefficients in its subfield of degree m.
over_finite_field(p, n, m, is_product) = {
  my(g = ffgen(ffinit(p, n, y), y), q = p^n, factor = 1, texts = List(), R = 0, root, up);
  my(one() = if (m == n, random(g), my(c = random(g)); sum(i = 1, n / m, c^(p^(m * i)))));
  my(text(c) = if (type(c) == "t_FFELT", Str("(", written(c.pol), ")"), Str(c)));
  if (!is_product,
    until (polisirreducible(R), R = x^2 + one() * x + one());
    [root, up] = ffextend(g, R, 'z));
  while (#texts < 1 + is_product,
    my(c = vector(5, i, one()), d = vector(5, i, if (R, one(), 0)));
    my(E = ellinit(if (R, ffmap(up, c) + root * ffmap(up, d), c)));
    if (#E,
      my(items = vector(5, i, Str(text(c[i]), if (R, Str("+b*", text(d[i])), ""))));
      listput(texts, Str("[", strjoin(items, ","), "]"));
      factor *= if (R, 1 - ellap(E) * 'T^2 + q^2 * 'T^4, 1 - ellap(E) * 'T + q * 'T^2)));
  R = if (R, Str("b^2+b*", text(polcoef(R, 1)), "+", text(polcoef(R, 0))), "");
  Str(strjoin(Vec(texts), ","), "|", R, "|", written(g.mod), "|", q, "|", Vecrev(factor));
}
