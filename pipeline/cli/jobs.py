"""The commands that take a job: `run`, `estimate` and `check`."""

import json
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Annotated, Any

import typer

from pipeline.cli import console

JobFile = Annotated[
    Path,
    typer.Argument(metavar="JOB", help="The job file, or the report.json of an order to repeat.", show_default=False),
]
Out = Annotated[Path | None, typer.Option(metavar="DIR", help="Where the files go. Default: out/NAME.")]
AsJson = Annotated[bool, typer.Option("--json", help="Print the report as JSON.")]
Assignments = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="KEY=VALUE", help="Change a value of the job, such as pattern.width=20cm."),
]


def run(job: JobFile, out: Out = None, assignments: Assignments = None) -> None:
    """Write the machine files, previews and job sheet."""
    with console.progress() as progress:
        from pipeline import runner
        from pipeline.job import load_job

        loaded = load_job(job, assignments or ())
        folder = out or runner.default_folder(loaded)
        results = runner.plan(loaded, progress)
        with console.stopping_tidily():
            report = runner.write(loaded, results, folder, progress)
    show_written(report, folder)


def estimate(job: JobFile, as_json: AsJson = False, assignments: Assignments = None) -> None:
    """Check the job and work out its time and cost, without writing files."""
    with console.progress() as progress:
        from pipeline import runner
        from pipeline.job import load_job

        report = runner.estimate(load_job(job, assignments or ()), progress)
    if as_json:
        print(json.dumps(report, indent=2))
        return
    from pipeline.base.units import show_time

    for output in showing(report["outputs"]):
        for activity, seconds in output["times_s"].items():
            print(f"  {activity.capitalize():<32}{show_time(seconds):>16}")
        for item in output["cost"]["items"]:
            print(f"  {item['name']:<32}{item['total']:>12,.2f} {output['cost']['currency']}")
        if margin := output["quote"]["price"] - output["cost"]["total"]:
            print(f"  {'Margin':<32}{margin:>12,.2f} {output['cost']['currency']}")


def check(job: JobFile, assignments: Assignments = None) -> None:
    """Check quickly that the job is valid and fits its machines."""
    with console.progress():
        from pipeline import runner
        from pipeline.job import load_job

        loaded = load_job(job, assignments or ())
        notices = runner.check(loaded)
    for notice in notices:
        console.warn(str(notice))
    print(f"{job} is valid and fits {', '.join(output.name for output in loaded.outputs)}.")


def show_written(report: dict[str, Any], folder: Path) -> None:
    """Print each output's headline and files, and where the job sheet and any quote are."""
    for output in showing(report["outputs"]):
        for name in output["files"]:
            print(f"  {folder / name}")
    print(f"Job sheet: {folder / 'report.html'}")
    if report.get("quote"):
        print(f"Quote: {folder / report['quote']['file']}")


def showing(outputs: list[dict[str, Any]]) -> Iterator[dict[str, Any]]:
    """Print each output's headline, and yield it for its details. A warning that several share comes once, last."""
    warned: dict[str, list[str]] = {}
    for output in outputs:
        for warning in dict.fromkeys(output["warnings"]):
            warned.setdefault(warning, []).append(output["name"])
    for output in outputs:
        show_output(output | {"warnings": [warning for warning, names in warned.items() if names == [output["name"]]]})
        yield output
    sys.stdout.flush()
    for warning, names in warned.items():
        if len(names) > 1:
            console.warn(warning if len(names) == len(outputs) else f"{', '.join(names)}: {warning}")


def show_output(output: dict[str, Any]) -> None:
    """Print the size, time, price and warnings of one output of a report."""
    from pipeline.base.units import show_size, show_time

    quote, size = output["quote"], show_size(*output["size_mm"])
    line = (
        f"{output['name']}: {size}, {show_time(output['time_s'])}, {quote['price']:,.2f} {output['cost']['currency']}"
    )
    if output["quantity"] > 1:
        line += f" for {output['quantity']:,} ({quote['price_each']:,.2f} each)"
    print(line, flush=True)
    for warning in output["warnings"]:
        console.warn(warning)
