import numpy as np
import pytest
from scipy import stats

from analysis.agreement import compare, friedman, icc_2_1, measure_agreement, read_counts
from analysis.errors import BadInput
from tests.support import SAVED_AS, as_saved

# Shrout and Fleiss 1979, table 2: six targets and four judges.
JUDGES = np.array(
    [[9, 2, 5, 8], [6, 1, 3, 2], [8, 4, 6, 8], [7, 1, 2, 6], [10, 5, 6, 9], [6, 2, 4, 7]], float
)
TABLE = "tester,camera,watch,speed\n80,81,70,walk\n95.5,95,90,walk\n60,58,61,run\n110,110,99,run\n"


def test_shrout_and_fleiss_example():
    icc, interval = icc_2_1(JUDGES)
    assert icc == pytest.approx(0.29, abs=0.005)
    assert interval == pytest.approx((0.019, 0.761), abs=0.001)


@pytest.mark.parametrize("seed", range(4))
def test_icc_matches_pingouin(seed):
    import pandas
    import pingouin

    random = np.random.default_rng(seed)
    ratings = random.normal(90, 20, (15, 1)) + random.normal(range(2 + seed), 6, (15, 2 + seed))
    long = pandas.DataFrame(ratings).reset_index().melt("index")
    theirs = pingouin.intraclass_corr(long, "index", "variable", "value").iloc[1]
    icc, interval = icc_2_1(ratings)
    assert icc == pytest.approx(theirs["ICC"])
    assert interval == pytest.approx(theirs.iloc[-1], abs=0.0051)


def test_bland_altman_by_hand():
    result = measure_agreement(
        np.array([100.0, 50, 80, 0, np.nan]), np.array([102.0, 49, 83, 0, 7])
    )
    assert (result.pairs, result.bias) == (4, 1)
    assert result.limits_of_agreement == pytest.approx(
        1 + 1.96 * np.sqrt(10 / 3) * np.array([-1, 1])
    )
    assert result.limits_of_agreement_percentile == pytest.approx((-0.925, 2.925))
    assert (result.relative_error_percent.median, result.relative_error_percent.max) == (2, 3.75)
    assert "left out" in result.warnings[0]


def test_the_bootstrap_interval_is_near_students():
    differences = np.random.default_rng(1).normal(2, 3, 200)
    result = measure_agreement(np.arange(200.0), np.arange(200) + differences)
    student = stats.ttest_1samp(differences, 0).confidence_interval()
    assert result.bias_interval == pytest.approx(student, abs=0.03)


def test_edge_cases_are_named():
    assert measure_agreement(np.arange(5.0), np.arange(5.0)).icc_2_1 == 1
    assert measure_agreement(np.ones(5), np.ones(5)).icc_2_1 is None
    assert measure_agreement(np.ones(2), np.ones(2)).status == "unscorable"


def test_friedman_matches_scipy_with_ties():
    errors = np.random.default_rng(2).integers(0, 4, (12, 3)).astype(float)
    ours, theirs = friedman(errors), stats.friedmanchisquare(*errors.T)
    assert (ours.chi_squared, ours.p_value) == pytest.approx((theirs.statistic, theirs.pvalue))


def test_friedman_with_one_block_of_replicates_is_kruskal_wallis():
    errors = np.random.default_rng(3).integers(0, 9, (10, 3)).astype(float)
    assert friedman(errors, ["walk"] * 10).chi_squared == pytest.approx(stats.kruskal(*errors.T)[0])


@pytest.mark.parametrize("form", SAVED_AS)
def test_a_table_as_saved(tmp_path, form):
    (tmp_path / "a.csv").write_bytes(as_saved(TABLE)[form])
    result = compare(read_counts(tmp_path / "a.csv", "Tester", ["camera", "watch"], "speed"))
    assert (result.pairs, result.bias, result.other_devices[0].bias) == (4, -0.375, -6.375)
    assert result.friedman.blocks == 2


@pytest.mark.parametrize(
    ("row", "cause"), [("eighty,80,1,walk", "line 6: 'eighty'"), ('80,"1,234",1,walk', "thousands")]
)
def test_a_bad_cell_is_named(tmp_path, row, cause):
    (tmp_path / "a.csv").write_text(TABLE + row)
    with pytest.raises(BadInput, match=cause):
        read_counts(tmp_path / "a.csv", "tester", ["camera"])


def blocks(tmp_path, conditions):
    rows = "".join(f"80,{81 + n},70,{text}\n" for n, text in enumerate(conditions))
    (tmp_path / "a.csv").write_text(f"tester,camera,watch,speed\n{rows}", "utf-8")
    return compare(
        read_counts(tmp_path / "a.csv", "tester", ["camera", "watch"], "speed")
    ).friedman.blocks


@pytest.mark.parametrize(
    ("conditions", "count"),
    [
        (["slow walk", "slow  walk", "slow-walk", "Slow_Walk", "slow – walk", "slowwalk."], 1),
        (["1.2 m/s", "1.2m/s", '"1,2 m/s"', "1.2\u00a0M/S"], 1),
        (["slope 5", "slope -5", "slope 0.5", "slope 05", "none"], 5),
    ],
)
def test_spellings_of_a_condition_are_joined_but_never_different_ones(tmp_path, conditions, count):
    assert blocks(tmp_path, conditions) == count


@pytest.mark.parametrize("empty", ["", " ", "-", "n/a"])
def test_an_empty_condition_is_named(tmp_path, empty):
    with pytest.raises(BadInput, match="line 4: column 'speed' is empty"):
        blocks(tmp_path, ["walk", "walk", empty, "run"])


@pytest.mark.parametrize(
    ("closing", "pairs"),
    [
        ("Total,60,60\nFlo,12,12\n", 6),
        ("Total,60,60\nFlo,14,14\n", 6),
        ("Mean,12.0,12.0\nSD,1.6,1.6\nCV %,13.2,13.2\n95% CI,1.4,1.4\n", 5),
    ],
)
def test_what_follows_a_summary_is_judged_by_its_own_looks(tmp_path, stepwell, closing, pairs):
    rows = "".join(
        f"{name},{n},{n}\n" for name, n in zip("ABCDE", (12, 10, 14, 11, 13), strict=True)
    )
    (path := tmp_path / "counts.csv").write_text(f"name,manual,device\n{rows}{closing}")
    said = stepwell("agreement", path, "--reference", "manual", "--device", "device")[1]
    assert f"{pairs} pairs" in said
