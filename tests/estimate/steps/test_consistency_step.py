"""The Demeny-Shorter check, on its SQL file alone."""

from step_fixture import expect, run_step

# Japan's females in thousands and their life table, as printed in the note "Census Survival Ratio
# Consistency Check" (about 1992). The last group stands for an open one.
AGES = (0, 5, 10, 15, 20)
COUNTS = {"start": (4343, 4041, 3911, 4544, 5383), "end": (4873, 4354, 4045, 3908, 4508)}
PERSON_YEARS = (493587, 492001, 491314, 490526, 489126)


def test_the_initial_factors_are_the_published_ones():
    females = {"sex": "female", "subgroup": "all"}
    found = run_step(
        "censuses/consistency_factors",
        {
            "nation": "areas",
            "years": 5,
            "exact_years": 5,
            "consistency_width": 5,
            "consistency_open_age": 20,
        },
        prorated_counts=[
            {**females, "census": census, "age_start": age, "population": n, "is_national": False}
            for census, counts in COUNTS.items()
            for age, n in zip(AGES, counts, strict=True)
        ],
        life_table_years=[
            {
                **females,
                "life_table": "nation",
                "exact_age": age,
                "years_above": sum(PERSON_YEARS[index:]),
            }
            for index, age in enumerate(AGES)
        ],
        plan_classes=[females],
    )
    printed = """
    age_start observed_ratio life_table_ratio initial_factor
    0         1.0025         0.9968           1.0000
    5         1.0010         0.9986           0.9943
    10        0.9992         0.9984           0.9919
    15        0.9921         0.9971           0.9911
    """
    # The note rounds to four places.
    expect([row for row in found if row["age_start"] < 20], printed, tolerance=1e-4)
