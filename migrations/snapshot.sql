-- Written by `make generate` from the migrations. Do not edit.
create schema if not exists audit;
CREATE TABLE audit.alembic_version (
    version_num VARCHAR(32) NOT NULL
);
-- Running upgrade  -> 0001
create schema input;
create schema estimate;
create schema history;
CREATE TABLE input.numbers (
    dataset_id INTEGER NOT NULL,
    class_id INTEGER NOT NULL,
    line INTEGER,
    area VARCHAR,
    value DOUBLE PRECISION NOT NULL,
    checksum INTEGER NOT NULL
);
CREATE TABLE input.classes (
    dataset_id INTEGER NOT NULL,
    class_id INTEGER NOT NULL,
    file_number SMALLINT NOT NULL,
    first_line INTEGER,
    heading VARCHAR,
    birthplace VARCHAR NOT NULL,
    sex VARCHAR NOT NULL,
    subgroup VARCHAR NOT NULL,
    age_start SMALLINT,
    age_end SMALLINT,
    period_start DATE,
    period_end DATE,
    measure VARCHAR NOT NULL,
    flag VARCHAR,
    checksum INTEGER NOT NULL
);
CREATE TABLE input.areas (
    dataset_id INTEGER NOT NULL,
    file_number SMALLINT NOT NULL,
    line INTEGER,
    area VARCHAR NOT NULL,
    area_name VARCHAR,
    checksum INTEGER NOT NULL
);
CREATE TABLE input.regions (
    dataset_id INTEGER NOT NULL,
    file_number SMALLINT NOT NULL,
    line INTEGER,
    scheme VARCHAR NOT NULL,
    area VARCHAR NOT NULL,
    region VARCHAR NOT NULL,
    region_name VARCHAR,
    checksum INTEGER NOT NULL
);
CREATE TABLE input.area_changes (
    dataset_id INTEGER NOT NULL,
    file_number SMALLINT NOT NULL,
    line INTEGER,
    from_area VARCHAR NOT NULL,
    to_area VARCHAR NOT NULL,
    date DATE,
    weight DOUBLE PRECISION,
    checksum INTEGER NOT NULL
);
CREATE TABLE audit.runs (
    run_id INTEGER NOT NULL,
    study VARCHAR NOT NULL,
    title VARCHAR,
    status VARCHAR NOT NULL,
    census_start DATE NOT NULL,
    census_end DATE NOT NULL,
    started_at TIMESTAMP WITHOUT TIME ZONE NOT NULL,
    finished_at TIMESTAMP WITHOUT TIME ZONE NOT NULL,
    run_by VARCHAR NOT NULL,
    note VARCHAR,
    fingerprint VARCHAR,
    survival VARCHAR NOT NULL,
    rate_base VARCHAR NOT NULL,
    rate_per DOUBLE PRECISION NOT NULL,
    study_path VARCHAR NOT NULL,
    study_text VARCHAR NOT NULL,
    settings VARCHAR NOT NULL,
    plan VARCHAR,
    code_sha256 VARCHAR NOT NULL,
    versions VARCHAR NOT NULL,
    prefect_run_id VARCHAR,
    error VARCHAR,
    pruned_at TIMESTAMP WITHOUT TIME ZONE
);
CREATE TABLE audit.publications (
    publication_id INTEGER NOT NULL,
    study VARCHAR NOT NULL,
    run_id INTEGER NOT NULL,
    published_at TIMESTAMP WITHOUT TIME ZONE NOT NULL,
    run_by VARCHAR NOT NULL,
    note VARCHAR
);
CREATE TABLE audit.datasets (
    dataset_id INTEGER NOT NULL,
    dataset_key VARCHAR NOT NULL,
    reading VARCHAR NOT NULL,
    checksums VARCHAR NOT NULL
);
CREATE TABLE audit.run_files (
    run_id INTEGER NOT NULL,
    role VARCHAR NOT NULL,
    file_number SMALLINT NOT NULL,
    dataset_id INTEGER,
    file_name VARCHAR NOT NULL,
    path VARCHAR NOT NULL,
    url VARCHAR,
    sha256 VARCHAR NOT NULL,
    size_bytes BIGINT NOT NULL,
    layout VARCHAR,
    options VARCHAR NOT NULL
);
CREATE TABLE audit.statements (
    sql_sha256 VARCHAR NOT NULL,
    sql VARCHAR NOT NULL
);
CREATE TABLE audit.steps (
    run_id INTEGER NOT NULL,
    position INTEGER NOT NULL,
    name VARCHAR NOT NULL,
    kind VARCHAR NOT NULL,
    sql_file VARCHAR,
    sql_sha256 VARCHAR,
    row_count BIGINT,
    seconds DOUBLE PRECISION NOT NULL
);
CREATE TABLE audit.checks (
    run_id INTEGER NOT NULL,
    name VARCHAR NOT NULL,
    severity VARCHAR NOT NULL,
    description VARCHAR NOT NULL,
    sql_sha256 VARCHAR NOT NULL,
    row_count BIGINT NOT NULL,
    seconds DOUBLE PRECISION NOT NULL
);
CREATE TABLE audit.offending_rows (
    run_id INTEGER NOT NULL,
    name VARCHAR NOT NULL,
    position INTEGER NOT NULL,
    offending_row VARCHAR NOT NULL
);
CREATE TABLE audit.messages (
    run_id INTEGER NOT NULL,
    position INTEGER NOT NULL,
    level VARCHAR NOT NULL,
    message VARCHAR NOT NULL
);
CREATE TABLE estimate.area_members (
    run_id INTEGER NOT NULL,
    member VARCHAR NOT NULL,
    area VARCHAR NOT NULL,
    member_name VARCHAR,
    weight DOUBLE PRECISION NOT NULL
);
CREATE TABLE estimate.areas (
    run_id INTEGER NOT NULL,
    area VARCHAR NOT NULL,
    area_name VARCHAR NOT NULL,
    life_table VARCHAR NOT NULL,
    flags VARCHAR
);
CREATE TABLE estimate.area_regions (
    run_id INTEGER NOT NULL,
    scheme VARCHAR NOT NULL,
    area VARCHAR NOT NULL,
    region VARCHAR NOT NULL,
    region_name VARCHAR NOT NULL,
    straddles BOOLEAN NOT NULL
);
CREATE TABLE estimate.age_groups (
    run_id INTEGER NOT NULL,
    age_start SMALLINT NOT NULL,
    age_end SMALLINT,
    age VARCHAR NOT NULL,
    base_from VARCHAR NOT NULL,
    flags VARCHAR
);
CREATE TABLE estimate.cohort_immigration (
    run_id INTEGER NOT NULL,
    sex VARCHAR NOT NULL,
    subgroup VARCHAR NOT NULL,
    age_start SMALLINT NOT NULL,
    net_immigration DOUBLE PRECISION,
    flags VARCHAR
);
CREATE TABLE estimate.life_table_years (
    run_id INTEGER NOT NULL,
    life_table VARCHAR NOT NULL,
    sex VARCHAR NOT NULL,
    subgroup VARCHAR NOT NULL,
    exact_age DOUBLE PRECISION NOT NULL,
    years_above DOUBLE PRECISION,
    has_radix BOOLEAN NOT NULL,
    has_last_ages BOOLEAN NOT NULL
);
CREATE TABLE estimate.life_table_rates (
    run_id INTEGER NOT NULL,
    life_table VARCHAR NOT NULL,
    sex VARCHAR NOT NULL,
    subgroup VARCHAR NOT NULL,
    age_start SMALLINT NOT NULL,
    survival_from_birth DOUBLE PRECISION,
    survival_from_census DOUBLE PRECISION
);
CREATE TABLE estimate.consistency_factors (
    run_id INTEGER NOT NULL,
    sex VARCHAR NOT NULL,
    subgroup VARCHAR NOT NULL,
    age_start SMALLINT NOT NULL,
    age_end SMALLINT,
    population_start DOUBLE PRECISION NOT NULL,
    population_end DOUBLE PRECISION NOT NULL,
    observed_ratio DOUBLE PRECISION,
    life_table_ratio DOUBLE PRECISION,
    initial_factor DOUBLE PRECISION,
    final_factor DOUBLE PRECISION
);
CREATE TABLE estimate.revised_counts (
    run_id INTEGER NOT NULL,
    census VARCHAR NOT NULL,
    is_national BOOLEAN NOT NULL,
    area VARCHAR NOT NULL,
    birthplace VARCHAR NOT NULL,
    sex VARCHAR NOT NULL,
    subgroup VARCHAR NOT NULL,
    age_start SMALLINT,
    age_end SMALLINT,
    population DOUBLE PRECISION,
    flags VARCHAR
);
CREATE TABLE estimate.control_totals (
    run_id INTEGER NOT NULL,
    area VARCHAR NOT NULL,
    sex VARCHAR NOT NULL,
    subgroup VARCHAR NOT NULL,
    population_start DOUBLE PRECISION,
    population_end DOUBLE PRECISION,
    births DOUBLE PRECISION,
    deaths DOUBLE PRECISION,
    natural_increase DOUBLE PRECISION,
    vital_net_migration DOUBLE PRECISION,
    flags VARCHAR
);
CREATE TABLE estimate.cohorts (
    run_id INTEGER NOT NULL,
    area VARCHAR NOT NULL,
    sex VARCHAR NOT NULL,
    subgroup VARCHAR NOT NULL,
    age_start SMALLINT NOT NULL,
    births DOUBLE PRECISION,
    base_population DOUBLE PRECISION,
    enumerated_population DOUBLE PRECISION,
    flags VARCHAR,
    cell_id INTEGER NOT NULL
);
CREATE TABLE estimate.national_survival_rates (
    run_id INTEGER NOT NULL,
    birthplace VARCHAR NOT NULL,
    sex VARCHAR NOT NULL,
    subgroup VARCHAR NOT NULL,
    age_start SMALLINT NOT NULL,
    base_population DOUBLE PRECISION,
    enumerated_population DOUBLE PRECISION,
    net_immigration DOUBLE PRECISION,
    survival_rate DOUBLE PRECISION,
    flags VARCHAR
);
CREATE TABLE estimate.area_survival_rates (
    run_id INTEGER NOT NULL,
    area VARCHAR NOT NULL,
    sex VARCHAR NOT NULL,
    subgroup VARCHAR NOT NULL,
    age_start SMALLINT NOT NULL,
    life_table_rate DOUBLE PRECISION,
    national_life_table_rate DOUBLE PRECISION,
    survival_rate DOUBLE PRECISION,
    cell_id INTEGER NOT NULL
);
CREATE TABLE estimate.area_compositions (
    run_id INTEGER NOT NULL,
    area VARCHAR NOT NULL,
    dissimilarity DOUBLE PRECISION
);
CREATE TABLE estimate.birthplace_migration (
    run_id INTEGER NOT NULL,
    area VARCHAR NOT NULL,
    birthplace VARCHAR NOT NULL,
    sex VARCHAR NOT NULL,
    subgroup VARCHAR NOT NULL,
    age_start SMALLINT NOT NULL,
    base_population DOUBLE PRECISION,
    enumerated_population DOUBLE PRECISION,
    survival_rate DOUBLE PRECISION,
    expected_population DOUBLE PRECISION,
    forward_net_migration DOUBLE PRECISION,
    reverse_net_migration DOUBLE PRECISION
);
CREATE TABLE estimate.birthplace_balances (
    run_id INTEGER NOT NULL,
    area VARCHAR NOT NULL,
    sex VARCHAR NOT NULL,
    subgroup VARCHAR NOT NULL,
    age_start SMALLINT NOT NULL,
    expected_population DOUBLE PRECISION,
    net_in_migration DOUBLE PRECISION,
    net_out_migration DOUBLE PRECISION,
    forward_net_migration DOUBLE PRECISION,
    reverse_net_migration DOUBLE PRECISION,
    flags VARCHAR,
    cell_id INTEGER NOT NULL
);
CREATE TABLE estimate.child_woman_migration (
    run_id INTEGER NOT NULL,
    area VARCHAR NOT NULL,
    sex VARCHAR NOT NULL,
    subgroup VARCHAR NOT NULL,
    age_start SMALLINT NOT NULL,
    child_share DOUBLE PRECISION NOT NULL,
    women DOUBLE PRECISION,
    women_net_migration DOUBLE PRECISION,
    forward_net_migration DOUBLE PRECISION,
    reverse_net_migration DOUBLE PRECISION,
    cell_id INTEGER NOT NULL
);
CREATE TABLE estimate.expected_population (
    run_id INTEGER NOT NULL,
    cell_id INTEGER NOT NULL,
    expected_population DOUBLE PRECISION
);
CREATE TABLE estimate.preliminary_migration (
    run_id INTEGER NOT NULL,
    cell_id INTEGER NOT NULL,
    preliminary_net_migration DOUBLE PRECISION
);
CREATE TABLE estimate.adjustment_factors (
    run_id INTEGER NOT NULL,
    area VARCHAR NOT NULL,
    sex VARCHAR NOT NULL,
    subgroup VARCHAR NOT NULL,
    preliminary_net_migration DOUBLE PRECISION,
    gap DOUBLE PRECISION,
    shared_by VARCHAR NOT NULL,
    weight_sum DOUBLE PRECISION,
    factor DOUBLE PRECISION,
    flags VARCHAR
);
CREATE TABLE estimate.adjusted_migration (
    run_id INTEGER NOT NULL,
    cell_id INTEGER NOT NULL,
    adjusted_net_migration DOUBLE PRECISION
);
CREATE TABLE estimate.migration_rates (
    run_id INTEGER NOT NULL,
    cell_id INTEGER NOT NULL,
    net_migration_rate DOUBLE PRECISION,
    flags VARCHAR
);
INSERT INTO audit.alembic_version (version_num) VALUES ('0001');
-- Running upgrade 0001 -> 0002
CREATE TABLE estimate.immigration_shares (
    run_id INTEGER NOT NULL,
    given_sex VARCHAR NOT NULL,
    given_subgroup VARCHAR NOT NULL,
    period_start DATE,
    period_end DATE,
    sex VARCHAR NOT NULL,
    subgroup VARCHAR NOT NULL,
    age_start SMALLINT NOT NULL,
    net_immigration DOUBLE PRECISION,
    share DOUBLE PRECISION,
    flags VARCHAR
);
CREATE TABLE estimate.regrouping_shares (
    run_id INTEGER NOT NULL,
    census VARCHAR NOT NULL,
    is_national BOOLEAN NOT NULL,
    area VARCHAR NOT NULL,
    birthplace VARCHAR NOT NULL,
    sex VARCHAR NOT NULL,
    subgroup VARCHAR NOT NULL,
    age_start SMALLINT NOT NULL,
    cohort SMALLINT NOT NULL,
    population DOUBLE PRECISION,
    share DOUBLE PRECISION,
    share_rule VARCHAR NOT NULL,
    flags VARCHAR
);
CREATE TABLE estimate.birth_shares (
    run_id INTEGER NOT NULL,
    is_national BOOLEAN NOT NULL,
    area VARCHAR NOT NULL,
    subgroup VARCHAR NOT NULL,
    share DOUBLE PRECISION,
    share_rule VARCHAR NOT NULL
);
ALTER TABLE estimate.adjusted_migration ADD COLUMN adjustment_weight DOUBLE PRECISION;
UPDATE audit.alembic_version SET version_num='0002' WHERE audit.alembic_version.version_num = '0001';
-- Running upgrade 0002 -> 0003
CREATE TABLE estimate.projection_ages (
    run_id INTEGER NOT NULL,
    age_start SMALLINT NOT NULL,
    age_end SMALLINT,
    age VARCHAR NOT NULL,
    life_stage VARCHAR NOT NULL,
    source_from SMALLINT NOT NULL,
    source_to SMALLINT NOT NULL,
    persistence DOUBLE PRECISION NOT NULL
);
CREATE TABLE estimate.projection_cohorts (
    run_id INTEGER NOT NULL,
    area VARCHAR NOT NULL,
    sex VARCHAR NOT NULL,
    subgroup VARCHAR NOT NULL,
    age_start SMALLINT NOT NULL,
    base_population DOUBLE PRECISION,
    enumerated_population DOUBLE PRECISION,
    pooled_ratio DOUBLE PRECISION
);
CREATE TABLE estimate.change_ratios (
    run_id INTEGER NOT NULL,
    area VARCHAR NOT NULL,
    sex VARCHAR NOT NULL,
    subgroup VARCHAR NOT NULL,
    age_start SMALLINT NOT NULL,
    typical_ratio DOUBLE PRECISION,
    area_level DOUBLE PRECISION,
    turnover DOUBLE PRECISION,
    lasting_ratio DOUBLE PRECISION,
    passing_ratio DOUBLE PRECISION,
    flags VARCHAR
);
CREATE TABLE estimate.projected_population (
    run_id INTEGER NOT NULL,
    year SMALLINT NOT NULL,
    area VARCHAR NOT NULL,
    sex VARCHAR NOT NULL,
    subgroup VARCHAR NOT NULL,
    age_start SMALLINT NOT NULL,
    source_population DOUBLE PRECISION,
    steady_population DOUBLE PRECISION,
    pooling_factor DOUBLE PRECISION,
    population DOUBLE PRECISION,
    population_low DOUBLE PRECISION,
    population_high DOUBLE PRECISION
);
CREATE TABLE estimate.projected_totals (
    run_id INTEGER NOT NULL,
    year SMALLINT NOT NULL,
    area VARCHAR NOT NULL,
    age_start SMALLINT NOT NULL,
    age_end SMALLINT,
    age VARCHAR NOT NULL,
    enumerated_population DOUBLE PRECISION,
    population DOUBLE PRECISION,
    population_low DOUBLE PRECISION,
    population_high DOUBLE PRECISION
);
UPDATE audit.alembic_version SET version_num='0003' WHERE audit.alembic_version.version_num = '0002';
-- Running upgrade 0003 -> 0004
CREATE TABLE estimate.cell_margins (
    run_id INTEGER NOT NULL,
    cell_id INTEGER NOT NULL,
    margin DOUBLE PRECISION,
    chance_margin DOUBLE PRECISION
);
CREATE TABLE estimate.area_margins (
    run_id INTEGER NOT NULL,
    area VARCHAR NOT NULL,
    margin DOUBLE PRECISION
);
CREATE TABLE estimate.death_totals (
    run_id INTEGER NOT NULL,
    area VARCHAR NOT NULL,
    sex VARCHAR NOT NULL,
    subgroup VARCHAR NOT NULL,
    deaths DOUBLE PRECISION,
    expected_deaths DOUBLE PRECISION,
    national_scale DOUBLE PRECISION,
    tilted_deaths DOUBLE PRECISION,
    excess DOUBLE PRECISION
);
CREATE TABLE estimate.cohort_deaths (
    run_id INTEGER NOT NULL,
    cell_id INTEGER NOT NULL,
    expected_deaths DOUBLE PRECISION,
    deaths DOUBLE PRECISION,
    unplaced_deaths DOUBLE PRECISION
);
CREATE TABLE estimate.coverage_changes (
    run_id INTEGER NOT NULL,
    sex VARCHAR NOT NULL,
    subgroup VARCHAR NOT NULL,
    age_start SMALLINT NOT NULL,
    base_population DOUBLE PRECISION,
    enumerated_population DOUBLE PRECISION,
    deaths DOUBLE PRECISION,
    net_immigration DOUBLE PRECISION,
    coverage_change DOUBLE PRECISION,
    coverage_rate DOUBLE PRECISION
);
UPDATE audit.alembic_version SET version_num='0004' WHERE audit.alembic_version.version_num = '0003';
-- Running upgrade 0004 -> 0005
CREATE TABLE audit.seals (
    run_id INTEGER NOT NULL,
    sealed VARCHAR NOT NULL,
    seal VARCHAR NOT NULL
);
CREATE TABLE estimate.immigration_subgroups (
    run_id INTEGER NOT NULL,
    sex VARCHAR NOT NULL,
    subgroup VARCHAR NOT NULL,
    age_start SMALLINT NOT NULL,
    share DOUBLE PRECISION
);
CREATE TABLE estimate.judged_rates (
    run_id INTEGER NOT NULL,
    birthplace VARCHAR NOT NULL,
    sex VARCHAR NOT NULL,
    subgroup VARCHAR NOT NULL,
    age_start SMALLINT NOT NULL,
    survival_rate DOUBLE PRECISION,
    flags VARCHAR
);
ALTER TABLE estimate.adjustment_factors ADD COLUMN translation DOUBLE PRECISION;
ALTER TABLE estimate.adjustment_factors ADD COLUMN translated_cells INTEGER;
UPDATE audit.alembic_version SET version_num='0005' WHERE audit.alembic_version.version_num = '0004';
-- Running upgrade 0005 -> 0006
ALTER TABLE estimate.birth_shares ADD COLUMN age_start SMALLINT;
ALTER TABLE estimate.birth_shares ADD COLUMN born_children DOUBLE PRECISION;
ALTER TABLE estimate.birth_shares ADD COLUMN survival_rate DOUBLE PRECISION;
ALTER TABLE estimate.birth_shares ADD COLUMN migration_ratio DOUBLE PRECISION;
ALTER TABLE estimate.birth_shares ADD COLUMN exposure DOUBLE PRECISION;
ALTER TABLE estimate.birth_shares ADD COLUMN revived_births DOUBLE PRECISION;
ALTER TABLE estimate.migration_rates ADD COLUMN base_survivors DOUBLE PRECISION;
UPDATE audit.alembic_version SET version_num='0006' WHERE audit.alembic_version.version_num = '0005';
-- Running upgrade 0006 -> 0007
CREATE TABLE input.margins (
    dataset_id INTEGER NOT NULL,
    checksum INTEGER NOT NULL,
    file_number SMALLINT NOT NULL,
    line INTEGER,
    heading VARCHAR,
    area VARCHAR NOT NULL,
    sex VARCHAR NOT NULL,
    subgroup VARCHAR NOT NULL,
    age_start SMALLINT,
    age_end SMALLINT,
    period_start DATE,
    period_end DATE,
    lowest DOUBLE PRECISION,
    highest DOUBLE PRECISION
);
CREATE TABLE estimate.fitted_deaths (
    run_id INTEGER NOT NULL,
    member VARCHAR NOT NULL,
    sex VARCHAR NOT NULL,
    subgroup VARCHAR NOT NULL,
    age_start SMALLINT,
    age_end SMALLINT,
    period_start DATE NOT NULL,
    period_end DATE NOT NULL,
    expected_deaths DOUBLE PRECISION,
    deaths DOUBLE PRECISION,
    margin_id INTEGER
);
ALTER TABLE estimate.coverage_changes ADD COLUMN level_error DOUBLE PRECISION;
UPDATE audit.alembic_version SET version_num='0007' WHERE audit.alembic_version.version_num = '0006';
-- Running upgrade 0007 -> 0008
ALTER TABLE estimate.cell_margins ADD COLUMN local_margin DOUBLE PRECISION;
ALTER TABLE estimate.cell_margins ADD COLUMN bias_margin DOUBLE PRECISION;
ALTER TABLE estimate.cell_margins ADD COLUMN level_margin DOUBLE PRECISION;
ALTER TABLE estimate.cell_margins ADD COLUMN end_effect DOUBLE PRECISION;
ALTER TABLE estimate.area_margins ADD COLUMN local_margin DOUBLE PRECISION;
ALTER TABLE estimate.area_margins ADD COLUMN bias_margin DOUBLE PRECISION;
ALTER TABLE estimate.area_margins ADD COLUMN level_margin DOUBLE PRECISION;
ALTER TABLE estimate.area_margins ADD COLUMN end_effect DOUBLE PRECISION;
CREATE TABLE estimate.shared_margins (
    run_id INTEGER NOT NULL,
    scheme VARCHAR NOT NULL,
    margin_rate DOUBLE PRECISION
);
UPDATE audit.alembic_version SET version_num='0008' WHERE audit.alembic_version.version_num = '0007';
-- Running upgrade 0008 -> 0009
CREATE TABLE estimate.apportioning_errors (
    run_id INTEGER NOT NULL,
    area VARCHAR NOT NULL,
    population DOUBLE PRECISION NOT NULL,
    apportioned_share DOUBLE PRECISION NOT NULL,
    unsure_share DOUBLE PRECISION NOT NULL,
    cluster_size DOUBLE PRECISION NOT NULL,
    weight_variance DOUBLE PRECISION NOT NULL,
    total_variance DOUBLE PRECISION NOT NULL
);
UPDATE audit.alembic_version SET version_num='0009' WHERE audit.alembic_version.version_num = '0008';
-- Running upgrade 0009 -> 0010
ALTER TABLE estimate.projection_cohorts ADD COLUMN survival_rate DOUBLE PRECISION;
ALTER TABLE estimate.projected_population ADD COLUMN range_years DOUBLE PRECISION;
ALTER TABLE estimate.projected_population ADD COLUMN growth_gap DOUBLE PRECISION;
ALTER TABLE estimate.projected_totals ADD COLUMN latest_year SMALLINT;
ALTER TABLE estimate.projected_totals ADD COLUMN latest_population DOUBLE PRECISION;
CREATE TABLE estimate.given_populations (
    run_id INTEGER NOT NULL,
    figure_id INTEGER NOT NULL,
    role VARCHAR NOT NULL,
    kind_id SMALLINT NOT NULL,
    year SMALLINT NOT NULL,
    scheme VARCHAR NOT NULL,
    place VARCHAR NOT NULL,
    age_start SMALLINT NOT NULL,
    age_end SMALLINT,
    population DOUBLE PRECISION,
    sex VARCHAR NOT NULL,
    subgroup VARCHAR NOT NULL
);
CREATE TABLE estimate.group_quarters (
    run_id INTEGER NOT NULL,
    area VARCHAR NOT NULL,
    sex VARCHAR NOT NULL,
    subgroup VARCHAR NOT NULL,
    age_start SMALLINT NOT NULL,
    group_quarters DOUBLE PRECISION,
    base_group_quarters DOUBLE PRECISION
);
CREATE TABLE estimate.reclassified_subgroups (
    run_id INTEGER NOT NULL,
    subgroup VARCHAR NOT NULL,
    enumerated_population DOUBLE PRECISION,
    expected_population DOUBLE PRECISION
);
CREATE TABLE estimate.area_growth (
    run_id INTEGER NOT NULL,
    area VARCHAR NOT NULL,
    subgroup VARCHAR NOT NULL,
    size_class SMALLINT NOT NULL,
    base_population DOUBLE PRECISION,
    enumerated_population DOUBLE PRECISION,
    census_growth DOUBLE PRECISION,
    trend DOUBLE PRECISION,
    peer_trend DOUBLE PRECISION
);
CREATE TABLE estimate.latest_population (
    run_id INTEGER NOT NULL,
    area VARCHAR NOT NULL,
    sex VARCHAR NOT NULL,
    subgroup VARCHAR NOT NULL,
    age_start SMALLINT NOT NULL,
    is_given BOOLEAN,
    projected_population DOUBLE PRECISION,
    area_factor DOUBLE PRECISION,
    age_factor DOUBLE PRECISION,
    household_population DOUBLE PRECISION,
    population DOUBLE PRECISION,
    next_population DOUBLE PRECISION
);
CREATE TABLE estimate.carried_population (
    run_id INTEGER NOT NULL,
    year SMALLINT NOT NULL,
    area VARCHAR NOT NULL,
    sex VARCHAR NOT NULL,
    subgroup VARCHAR NOT NULL,
    age_start SMALLINT NOT NULL,
    source_population DOUBLE PRECISION,
    steady_population DOUBLE PRECISION,
    subgroup_share DOUBLE PRECISION,
    carried_population DOUBLE PRECISION,
    control_factor DOUBLE PRECISION,
    household_population DOUBLE PRECISION
);
CREATE TABLE estimate.interpolated_population (
    run_id INTEGER NOT NULL,
    year SMALLINT NOT NULL,
    area VARCHAR NOT NULL,
    sex VARCHAR NOT NULL,
    subgroup VARCHAR NOT NULL,
    age_start SMALLINT NOT NULL,
    linear_population DOUBLE PRECISION,
    cohort_factor DOUBLE PRECISION,
    sum_factor DOUBLE PRECISION,
    control_factor DOUBLE PRECISION,
    household_population DOUBLE PRECISION
);
UPDATE audit.alembic_version SET version_num='0010' WHERE audit.alembic_version.version_num = '0009';
