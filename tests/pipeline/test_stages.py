import pytest

from rnapipe import Settings
from rnapipe.pipeline import stages
from rnapipe.pipeline.ranking import q_values
from rnapipe.pipeline.shards import Refusal, read_shards
from rnapipe.pipeline.splitting import split_input
from tests.support import EXAMPLE


def test_shards_hold_about_equal_work_in_the_order_of_the_input(tmp_path):
    inputs = [EXAMPLE / "simulated_knot_1.fa"] * 12
    shards = [tmp_path / f"{number}.shard" for number in range(4)]
    split_input(inputs, shards, Settings())
    assert [len(list(read_shards([shard]))) for shard in shards] == [3, 3, 3, 3]
    assert [entry.name for entry in read_shards(shards)][1:] == [
        f"simulated_knot_1_{n}" for n in range(2, 13)
    ]


@pytest.mark.parametrize("workers", [1, 2])
def test_a_set_that_raises_fails_alone(tmp_path, monkeypatch, workers):
    def fold(homologs, settings):
        return 1 / (homologs.name != "Ciona")

    monkeypatch.setitem(stages.STAGES, "fold", fold)
    split_input([EXAMPLE / "samples.tsv"], [tmp_path / "read"], Settings())
    stages.run_stage(
        "fold", [tmp_path / "read"], tmp_path / "fold", Settings(), stages.Limits(workers, 1)
    )
    failure = Refusal("failed", "in the fold stage: ZeroDivisionError('division by zero')")
    assert list(read_shards([tmp_path / "fold"])) == [1, failure, 1, 1, 1, 1]


def test_q_values_follow_benjamini_and_hochberg():
    q_value = q_values([0.04, 0.001, 0.03, 0.8], tests=4)
    assert [q_value(p) for p in (0.001, 0.03, 0.04, 0.8)] == pytest.approx(
        [0.004, 0.05333, 0.05333, 0.8]
    )
    assert (q_value(0.5), q_value(0.9)) == (0.8, 1)
