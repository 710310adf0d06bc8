"""What the studio does for its page. Each public method is a request, named `/api/METHOD`."""

from __future__ import annotations

from typing import Any

from pipeline.base.errors import JobError, suggest
from pipeline.shop import samples
from pipeline.studio import changes, messages
from pipeline.studio.folder import Folder
from pipeline.studio.form import catalogue_of_parts, first_family, form
from pipeline.studio.planned import JobText
from pipeline.studio.setting_up import SettingUp
from pipeline.studio.starters import first_text
from pipeline.studio.tasks import Tasks
from pipeline.studio.workers import TaskQueue, WorkerPool


class Api:
    """What the page may ask. Each public method is a route."""

    def __init__(self, folder: Folder, pool: WorkerPool) -> None:
        self.folder = folder
        self.pool = pool
        self.offered: set[str] = set()
        """The files that runs have written, which alone may be downloaded."""
        self._sample_pictures: dict[str, bytes] = {}

    def _source(self, draft: messages.UnsavedJob) -> JobText:
        return JobText(self.folder.job(draft.job), draft.text, isinstance(draft, messages.ToPlan) and draft.final)

    def _lane(self, request: messages.ToPlan) -> TaskQueue:
        """A final marker is painted by the worker that searched for it, which alone has it."""
        return self.pool.markers if request.final else self.pool.previews

    def _offer(self, written: dict[str, Any]) -> dict[str, Any]:
        files = [written["sheet"], written["quote"], *(file for each in written["outputs"] for file in each["files"])]
        self.offered.update(file["path"] for file in files if file)
        return written

    def start(self, _: messages.Message) -> dict[str, Any]:
        return {"job": self.folder.first_job}

    def gallery(self, _: messages.Message) -> dict[str, Any]:
        shipped = [
            {"name": name, "description": samples.purpose_of(path), "job": path.name, "family": first_family(path)}
            for name, path in samples.paths().items()
        ]
        return {"folder": str(self.folder.path), "jobs": self.folder.jobs(), "samples": shipped}

    def sample_picture(self, request: messages.Sample) -> bytes:
        name, known = request.sample, samples.paths()
        if name not in known:
            raise JobError(f"There is no sample called '{name}'.", suggest(name, known))
        if name not in self._sample_pictures:
            source = JobText(known[name], known[name].read_text(encoding="utf-8"))
            self._sample_pictures[name] = self.pool.previews.call(Tasks.thumbnail, source)
        return self._sample_pictures[name]

    def job_picture(self, request: messages.Named) -> bytes:
        source = JobText(self.folder.job(request.job), self.folder.read(request.job).text)
        return self.pool.previews.call(Tasks.thumbnail, source)

    def take_sample(self, request: messages.Sample) -> dict[str, Any]:
        return {"job": self.folder.take_sample(request.sample)}

    def new_job(self, request: messages.NewJob) -> dict[str, Any]:
        """Write a job to cut, embroider or weave, from a file of the folder if one is named."""
        stem = self.folder.file(request.file).stem if request.file else request.purpose
        return {"job": self.folder.add_job(stem, first_text(request.purpose, request.file, self.folder.path))}

    def parts(self, _: messages.Message) -> dict[str, Any]:
        """The patterns, stages and machines that can be added to a job."""
        return catalogue_of_parts()

    def own_fields(self, request: messages.OwnEntry) -> dict[str, Any]:
        """The dialog for the shop's rates, or for its own machine or material."""
        dialog = SettingUp(self.folder, request)
        return {"file": dialog.file, "fields": dialog.fields()}

    def keep_own(self, request: messages.OwnValues) -> dict[str, Any]:
        """Write what was entered in that dialog."""
        return {"file": SettingUp(self.folder, request).keep(request)}

    def open(self, request: messages.Named) -> dict[str, Any]:
        return self.folder.read(request.job)._asdict()

    def watch(self, request: messages.Watch) -> dict[str, Any]:
        """Asked twice a second: whether files have changed, and what the workers are doing."""
        return {
            "revision": self.folder.revision(request.job),
            "stamp": self.folder.stamp(request.inputs),
            "previewing": self.pool.previews.activity,
            "running": self.pool.errands.activity or self.pool.markers.activity,
        }

    def tightening(self, request: messages.Tightening) -> dict[str, Any]:
        """How far the search for this job's marker has got, and the best layouts of its fabrics, if they are new."""
        lane = self.pool.markers
        subject, found = lane.found
        found = found if subject == self._source(request)._replace(is_final=True) else []
        fabrics = {each["key"]: each for each in found[request.seen :]}
        return {"activity": lane.activity, "seen": len(found), "fabrics": list(fabrics.values())}

    def save(self, request: messages.Save) -> dict[str, Any]:
        return self.folder.save(request.job, request.text, request.revision)._asdict()

    def save_copy(self, request: messages.UnsavedJob) -> dict[str, Any]:
        return self.folder.save_copy(request.job, request.text)._asdict()

    def form(self, request: messages.UnsavedJob) -> list[dict[str, Any]]:
        return form(request.text, self.folder.path)

    def edit(self, request: messages.Edit) -> dict[str, Any]:
        return {"text": changes.apply_changes(request.text, request.changes, self.folder.path)}

    def preview(self, request: messages.PreviewRequest) -> dict[str, Any]:
        source = self._source(request)
        if request.supersedes:
            self.pool.markers.supersede()
            self._lane(request).supersede()
        summary = self._lane(request).call(Tasks.preview, source, request.view)
        return summary | {"stamp": self.folder.stamp(summary["inputs"])}

    def view(self, request: messages.ViewRequest) -> dict[str, Any]:
        return self._lane(request).call(Tasks.view, self._source(request), request.view)

    def paint(self, request: messages.PaintRequest) -> bytes:
        source = self._source(request)
        return self._lane(request).call(Tasks.paint, source, request.view, request.window, request.hairline)

    def route(self, request: messages.ViewRequest) -> bytes:
        return self._lane(request).call(Tasks.route, self._source(request), request.view)

    def window(self, request: messages.Framed) -> list[float]:
        return self._lane(request).call(Tasks.window, self._source(request), request.bounds)

    def variation(self, request: messages.Variation) -> bytes:
        """Drawn from the very text that adopting it would give."""
        source = self._source(request)._replace(text=changes.apply_changes(request.text, request.changes))
        return self.pool.previews.call(Tasks.variation, source, request.layer)

    def export(self, request: messages.Export) -> bytes:
        source = self._source(request)
        return self.pool.errands.call(Tasks.export, source, request.view, request.bounds, request.longest)

    def run(self, request: messages.ToPlan) -> dict[str, Any]:
        """Make the job, or each row of its order list.

        With `final`, in the worker that searched for its marker. All is read and planned again, but the same shapes
        on the same cloth are not searched for twice.
        """
        lender = self.pool.markers if request.final else None
        return self._offer(self.pool.errands.call(Tasks.run, self._source(request), lender=lender))

    def stop(self, _: messages.Message) -> dict[str, Any]:
        """Cancel a run or an export."""
        self.pool.errands.supersede()
        return {}
