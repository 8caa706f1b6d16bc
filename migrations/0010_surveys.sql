-- A survey is a job that asks one question of many curves. It has no surface of its own. Each curve
-- and twist has a place, from 0 on, and the job's primes_cut counts the places that were queued.
ALTER TABLE store.jobs
    ALTER surface_id DROP NOT NULL,
    -- Set for a job that counts the primes of one curve of a survey, and for its lifts.
    ADD survey_id bigint REFERENCES store.jobs ON DELETE CASCADE,
    -- The rows of such a job are its curve's answer. Otherwise the curve only waits for them.
    ADD is_answer boolean NOT NULL DEFAULT false;
CREATE INDEX jobs_of_survey ON store.jobs (survey_id, state) WHERE survey_id IS NOT NULL;
CREATE INDEX jobs_listed ON store.jobs (id) WHERE survey_id IS NULL AND parent_id IS NULL;

CREATE TABLE store.surveys (
    job_id          bigint PRIMARY KEY REFERENCES store.jobs ON DELETE CASCADE,
    -- JSON.
    question        text NOT NULL,
    notes           text NOT NULL,
    -- Answers with one recipe and one surface are equal. Null where they are not reused.
    recipe          text,
    -- One null where no twists are asked for.
    twists          bigint[] NOT NULL,
    twist_count     integer NOT NULL,
    curves          bigint NOT NULL DEFAULT 0,
    expects_more    boolean NOT NULL DEFAULT true,
    answered        bigint NOT NULL DEFAULT 0,
    reused          bigint NOT NULL DEFAULT 0,
    failed          bigint NOT NULL DEFAULT 0,
    -- Workers have spent task_seconds on so many places, which also asked for long_seconds of jobs
    -- and pieces.
    timed           bigint NOT NULL DEFAULT 0,
    task_seconds    double precision NOT NULL DEFAULT 0,
    long_seconds    double precision NOT NULL DEFAULT 0
) WITH (fillfactor = 20);

-- The next two have no foreign keys, which would cost a query for each row of a bulk write.
CREATE TABLE store.curves (
    job_id bigint NOT NULL,
    number bigint NOT NULL,
    label  text NOT NULL,
    -- The protocol's message Curve.
    given  bytea NOT NULL,
    PRIMARY KEY (job_id, number)
);

CREATE TABLE store.answers (
    job_id      bigint NOT NULL,
    place       bigint NOT NULL,
    -- Null for a curve that could not be read.
    surface_id  bigint,
    -- For a twist, the curve from whose factors its own follow.
    base_id     bigint,
    -- The job whose rows are the answer.
    child_id    bigint,
    -- Otherwise the answer has so many stored rows, at these primes. Null means the question's.
    row_count   bigint NOT NULL DEFAULT 0,
    primes      text,
    is_over_q   boolean NOT NULL DEFAULT true,
    is_refusal  boolean NOT NULL DEFAULT false,
    -- Whether a later survey of the same recipe may take the record.
    is_reusable boolean NOT NULL DEFAULT false,
    twist       bigint,
    record      jsonb,
    reason      text,
    PRIMARY KEY (job_id, place)
);
CREATE INDEX answers_reusable ON store.answers (surface_id) WHERE is_reusable;

-- A place that is queued again once its job has ended, or its pieces have.
CREATE TABLE store.waits (
    job_id   bigint NOT NULL REFERENCES store.jobs ON DELETE CASCADE,
    place    bigint NOT NULL,
    child_id bigint,
    -- What the next worker should know.
    memo     text NOT NULL,
    PRIMARY KEY (job_id, place)
);

-- The outputs of a place's finished pieces, until it has its answer.
CREATE TABLE store.outputs (
    job_id  bigint NOT NULL REFERENCES store.jobs ON DELETE CASCADE,
    place   bigint NOT NULL,
    number  integer NOT NULL,
    output  bytea NOT NULL,
    PRIMARY KEY (job_id, place, number)
);

-- A task of 'curves' has prime_count places from first_norm on, and its memo in step. A 'piece' has
-- its place in first_norm, its number in first_index, and its text in step.
ALTER TABLE store.tasks
    DROP CONSTRAINT tasks_kind_check,
    ADD CONSTRAINT tasks_kind_check CHECK (kind IN ('batch', 'hard', 'step', 'curves', 'piece'));

ALTER TABLE store.workers ADD revision integer NOT NULL DEFAULT 0;

-- Surveys fill these in. The conductor is its norm over a number field; the others are for Q.
ALTER TABLE store.surfaces ADD discriminant numeric, ADD conductor numeric, ADD trace_hash bigint;

-- False for the rows that clients of version 2 saved, which nobody checked.
ALTER TABLE store.lfunctions ADD is_computed boolean NOT NULL DEFAULT false;

-- With no join, this view and that of the jobs stay ones through which their owner can relabel.
CREATE OR REPLACE VIEW public.surfaces AS
SELECT id AS surface_id, label, description,
       translate(substring(key FROM '^1:curve:([^:]*)$')::jsonb ->> 0, '[]', '{}')::numeric[] AS f,
       translate(substring(key FROM '^1:curve:([^:]*)$')::jsonb ->> 1, '[]', '{}')::numeric[] AS h,
       discriminant, conductor, trace_hash,
       (SELECT min(analytic_rank) FROM store.lfunctions WHERE surface_id = s.id) AS analytic_rank
FROM store.surfaces s;

CREATE VIEW public.answers AS
SELECT a.job_id, a.place, c.label, a.twist, a.surface_id, s.f, s.h, s.discriminant,
       coalesce((record ->> 'conductor')::numeric, s.conductor) AS conductor,
       (record ->> 'root_number')::smallint AS root_number,
       coalesce((record ->> 'analytic_rank')::integer, s.analytic_rank) AS analytic_rank,
       (record ->> 'leading_coefficient')::numeric AS leading_coefficient, s.trace_hash,
       coalesce(a.reason, child.error,
                CASE WHEN child.state <> 'done' THEN 'its job is ' || child.state END) AS reason,
       a.record
FROM store.answers a
JOIN store.surveys v USING (job_id)
JOIN store.curves c ON c.job_id = a.job_id AND c.number = a.place / v.twist_count
LEFT JOIN public.surfaces s USING (surface_id)
LEFT JOIN store.jobs child ON child.id = a.child_id;

CREATE OR REPLACE VIEW public.jobs AS
SELECT id AS job_id, surface_id, label, primes, state, error, submitted_at, ended_at,
       coalesce(parent_id, survey_id) AS parent_job_id,
       (SELECT question::jsonb FROM store.surveys WHERE job_id = id) AS question,
       (SELECT curves FROM store.surveys WHERE job_id = id) AS curves
FROM store.jobs;

DO $$
BEGIN
    IF EXISTS (SELECT FROM pg_roles WHERE rolname = 'g2euler_reader') THEN
        GRANT SELECT ON public.answers TO g2euler_reader;
    END IF;
END
$$;
