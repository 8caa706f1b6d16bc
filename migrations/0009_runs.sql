-- Proven factors at neighbouring small primes. library/src/rows/run.rs has the format. A prime is
-- in one run or in store.factors, never in two places: writers hold the lock on its surface.
CREATE TABLE store.runs (
    surface_id  bigint NOT NULL,
    -- Both have the same quotient by 65536.
    first_norm  bigint NOT NULL,
    last_norm   bigint NOT NULL,
    count       smallint NOT NULL,
    norm_bits   smallint NOT NULL,
    kind_bits   smallint NOT NULL,
    a1_bits     smallint NOT NULL,
    a2_bits     smallint NOT NULL,
    up_to_twist boolean NOT NULL,
    kinds       text NOT NULL,
    data        bytea NOT NULL
);
-- A run fits a page, and does not compress.
ALTER TABLE store.runs ALTER data SET STORAGE PLAIN, ALTER kinds SET STORAGE PLAIN;
CREATE INDEX runs_of_surface ON store.runs (surface_id, first_norm);

-- Every stored factor. A bound on run_start lets a query skip whole runs.
CREATE VIEW store.all_factors AS
SELECT surface_id, NULL::bigint AS run_start, norm, index, p, reduction, a1, a2, coefficients,
       proven, up_to_twist, levels, reason, conductor_exponent, root_number
FROM store.factors
UNION ALL
SELECT surface_id, first_norm, f.norm::numeric, split_part(f.kind, ';', 1)::integer, f.norm::numeric,
       1::smallint, f.a1::numeric, f.a2::numeric, NULL, true, up_to_twist,
       split_part(f.kind, ';', 2), NULL, NULL, NULL
FROM store.runs,
     -- OFFSET 0 makes Postgres convert the bytes once for each run, and not for each field.
     LATERAL (SELECT ('x' || encode(data, 'hex'))::bit varying AS bits,
                     norm_bits + kind_bits + a1_bits + a2_bits AS width OFFSET 0) run,
     LATERAL (SELECT generate_series(1, count * width, width) AS start) record,
     LATERAL (SELECT
         first_norm + substring(bits FROM start FOR norm_bits)::bigint AS norm,
         split_part(kinds, ' ', 1 + substring(bits FROM start + norm_bits FOR kind_bits)::integer) AS kind,
         substring(bits FROM start + norm_bits + kind_bits FOR a1_bits)::bigint
             - (1::bigint << (a1_bits - 1)) AS a1,
         substring(bits FROM start + width - a2_bits FOR a2_bits)::bigint
             - (1::bigint << (a2_bits - 1)) AS a2) f;

CREATE VIEW store.shown_factors AS
SELECT surface_id, norm || '.' || index AS label, p, norm, index,
       (ARRAY['unknown', 'good', 'bad'])[reduction + 1] AS reduction,
       a1, a2,
       CASE WHEN a1 IS NOT NULL
            THEN coalesce(coefficients, ARRAY[1, a1, a2, norm * a1, norm * norm]) END AS coefficients,
       proven, up_to_twist, reason, conductor_exponent, root_number, run_start
FROM store.all_factors;

CREATE OR REPLACE VIEW public.euler_factors AS
SELECT surface_id, label, p, norm, index, reduction, a1, a2, coefficients, proven, up_to_twist,
       reason, conductor_exponent, root_number
FROM store.shown_factors;

CREATE FUNCTION public.euler_factors_between(surface_id bigint, first_norm numeric, last_norm numeric)
RETURNS SETOF public.euler_factors
LANGUAGE sql STABLE SECURITY DEFINER SET search_path = pg_catalog, pg_temp SET jit = off AS $$
    WITH near AS NOT MATERIALIZED (
        SELECT * FROM store.shown_factors f WHERE f.surface_id = $1 AND norm BETWEEN $2 AND $3)
    SELECT surface_id, label, p, norm, index, reduction, a1, a2, coefficients, proven, up_to_twist,
           reason, conductor_exponent, root_number
    FROM (SELECT * FROM near WHERE run_start IS NULL
          UNION ALL
          SELECT * FROM near WHERE run_start BETWEEN (least(greatest($2, 0), 1e18) - 65536)::bigint
                                                 AND least(greatest($3, 0), 1e18)::bigint) f
    ORDER BY norm, index
$$;
REVOKE ALL ON FUNCTION public.euler_factors_between FROM PUBLIC;

-- Postgres raises an error where a double would overflow or underflow, and one such row fails the
-- whole query. So a large norm is divided as a numeric, and what is below 1e-300 becomes 0.
CREATE OR REPLACE VIEW public.normalized_traces AS
SELECT surface_id, norm || '.' || index AS label, norm, index,
       CASE WHEN norm < 1e300 THEN a1::double precision / sqrt(norm::double precision)
            ELSE round(round(a1, 300) / sqrt(norm), 300)::double precision END AS a1,
       CASE WHEN norm < 1e300 THEN a2::double precision / norm::double precision
            ELSE round(round(a2, 300) / norm, 300)::double precision END AS a2
FROM store.all_factors
WHERE reduction = 1 AND a1 IS NOT NULL;

CREATE OR REPLACE VIEW public.level_use AS
SELECT surface_id, split_part(used, ':', 1)::integer AS ell, split_part(used, ':', 2) AS source,
       count(*) AS primes
FROM store.all_factors, unnest(string_to_array(levels, ',')) AS used
GROUP BY surface_id, used;

-- The sums s of the powers of Frobenius's eigenvalues follow Newton's identities. Over the
-- extension of degree n, a1 is -s(n) and a2 is (s(n)^2 - s(2n)) / 2.
CREATE OR REPLACE VIEW public.point_counts AS
SELECT j.id AS job_id, j.label, b.description AS curve, f.p, b.degree, c.q, b.modulus, c.a1, c.a2,
       1 + c.a1 + c.a2 + c.q * c.a1 + c.q * c.q AS jacobian_order,
       CASE WHEN b.has_no_curve IS NOT TRUE THEN c.q + 1 + c.a1 END AS points,
       f.proven, f.up_to_twist OR coalesce(b.up_to_twist, false) AS up_to_twist
FROM store.jobs j
CROSS JOIN jsonb_to_record(j.base_change)
    AS b (description text, degree integer, modulus text, counted_degree integer, twisted boolean,
          up_to_twist boolean, has_no_curve boolean)
LEFT JOIN store.jobs lift ON lift.parent_id = j.id
CROSS JOIN LATERAL (
    SELECT * FROM store.all_factors
    WHERE surface_id = coalesce(lift.surface_id, j.surface_id) AND reduction = 1 AND a1 IS NOT NULL
      AND norm = substring(j.primes FROM '^[0-9]+')::numeric OFFSET 0) f
CROSS JOIN LATERAL (
    WITH RECURSIVE sums (k, s, s1, s2, s3, power) AS (
        SELECT 0, 0::numeric, 0::numeric, 0::numeric, 0::numeric, 1::numeric
        UNION ALL
        SELECT k + 1,
               -(f.a1 * s + f.a2 * s1 + f.norm * f.a1 * s2 + f.norm * f.norm * s3
                 + (k + 1) * coalesce((ARRAY[f.a1, f.a2, f.norm * f.a1, f.norm * f.norm])[k + 1], 0)),
               s, s1, s2, power * f.norm
        FROM sums WHERE k < 2 * b.degree / b.counted_degree)
    SELECT once.power AS q, CASE WHEN b.twisted THEN once.s ELSE -once.s END AS a1,
           div(once.s * once.s - twice.s, 2) AS a2
    FROM sums once, sums twice
    WHERE once.k = b.degree / b.counted_degree AND twice.k = 2 * b.degree / b.counted_degree) c
WHERE j.base_change IS NOT NULL;

DO $$
BEGIN
    IF EXISTS (SELECT FROM pg_roles WHERE rolname = 'g2euler_reader') THEN
        GRANT EXECUTE ON FUNCTION public.euler_factors_between TO g2euler_reader;
    END IF;
END
$$;
