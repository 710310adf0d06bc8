from pathlib import Path

from tests.support import fabricate

JOB = "pattern: {type: text, text: '{Name}'}\noutputs: trotec-speedy-300\n"


def test_a_batch_takes_the_jobs_own_list_when_it_is_given_none():
    Path("jobs").mkdir()
    Path("jobs/crew.csv").write_text("Name\nAnn\n")
    Path("jobs/tag.yaml").write_text(JOB)
    assert "There is no order list" in fabricate("batch", "jobs/tag.yaml").stderr
    Path("jobs/tag.yaml").write_text(f"{JOB}order-list: crew.csv\n")
    assert "1 made" in fabricate("batch", "jobs/tag.yaml", "--workers", 1).stdout
