import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import pytest

from pipeline.artwork import Bounds, View
from pipeline.base.errors import FabricateError
from pipeline.studio import workers as crews
from pipeline.studio.planned import JobText
from pipeline.studio.tasks import Tasks
from pipeline.studio.workers import Superseded, WorkerPool
from tests.studio import stuck


@pytest.fixture(scope="module")
def pool():
    with closing(WorkerPool()) as pool:
        yield pool


def supersede_once_started(lane, task, started):
    with ThreadPoolExecutor() as threads:
        call = threads.submit(lane.call, task, started)
        while not (started.exists() or call.done()):
            time.sleep(0.01)
        lane.supersede()
        assert isinstance(call.exception(), Superseded)


def test_a_task_that_stops_when_asked_keeps_its_worker(pool, tmp_path, monkeypatch):
    monkeypatch.setattr(crews, "GRACE_S", 3600)
    before = pool.previews.call(stuck.process_id)
    supersede_once_started(pool.previews, stuck.between_steps, tmp_path / "started")
    assert pool.previews.call(stuck.process_id) == before


def test_a_task_that_cannot_be_interrupted_is_ended_and_the_spare_paints_the_last_good_job(pool, tmp_path):
    source = JobText(tmp_path / "job.yaml", "pattern: pied-de-poule\noutputs: image")
    window = (source, "pattern", View.of(Bounds(0, 0, 9, 9), 40), 1.0)
    before, worker = pool.previews.call(Tasks.paint, *window), pool.previews.worker
    supersede_once_started(pool.previews, stuck.in_a_kernel, tmp_path / "started")
    assert not worker.process.is_alive()
    assert pool.previews.call(Tasks.paint, *window) == before


def test_a_worker_that_dies_is_reported_and_replaced(pool):
    with pytest.raises(FabricateError, match="died"):
        pool.previews.call(stuck.dying)
    assert pool.previews.call(stuck.process_id)


def test_a_task_in_a_lent_worker_outlives_an_edit_and_is_stopped_by_its_own_queue(pool, tmp_path):
    started = tmp_path / "started"
    assert pool.errands.call(stuck.process_id, lender=pool.previews) == pool.previews.call(stuck.process_id)
    with ThreadPoolExecutor() as threads:
        call = threads.submit(pool.errands.call, stuck.between_steps, started, lender=pool.previews)
        while not (started.exists() or call.done()):
            time.sleep(0.01)
        pool.previews.supersede()
        time.sleep(0.1)
        assert not call.done()
        pool.errands.supersede()
        assert isinstance(call.exception(), Superseded)
