"""The shop's daily commands: `batch`, `inspect`, `calibrate` and `swatch`."""

import json
import sys
from collections import Counter
from collections.abc import Sequence
from pathlib import Path
from typing import Annotated, Any

import typer

from pipeline.cli import console
from pipeline.cli.jobs import AsJson, Assignments, JobFile, show_output, show_written

MachineName = Annotated[
    str, typer.Argument(metavar="MACHINE", help="A shipped machine, or the path of a profile.", show_default=False)
]
MaterialName = Annotated[str | None, typer.Option(metavar="NAME", help="A shipped material, or the path of one.")]
Folder = Annotated[Path | None, typer.Option(metavar="DIR", help="Where the files go. Default: under out/.")]


def batch(
    job: JobFile,
    orders: Annotated[
        Path | None,
        typer.Argument(
            metavar="ORDERS",
            help="CSV or a workbook. Columns are --set keys, {Column} texts or notes. Default: the job's order-list.",
        ),
    ] = None,
    out: Folder = None,
    assignments: Assignments = None,
    workers: Annotated[int | None, typer.Option(min=1, help="Orders made at once. Default: one a core.")] = None,
    together: Annotated[
        bool, typer.Option("--together", help="Lay all orders of one material on shared sheets.")
    ] = False,
    sheet: Annotated[
        str | None, typer.Option(metavar="NAME", help="The sheet of a workbook. Default: the first with orders.")
    ] = None,
) -> None:
    """Make the job once for each order, redoing only what changed or did not finish."""
    with console.progress() as progress:
        from pipeline.base.units import show_time
        from pipeline.shop.batch.run import run_batch
        from pipeline.shop.batch.summary import totals

        folder, outcomes, quote, warnings = run_batch(
            job, orders, out, assignments or (), workers, progress, together, sheet
        )
    for outcome in outcomes:
        if outcome.error:
            print(
                f"Error: {orders or 'the order list'}, row {outcome.order.row.number}: {outcome.error}", file=sys.stderr
            )
    counts = Counter(outcome.status for outcome in outcomes)
    print(f"{counts['made']} made, {counts['unchanged']} unchanged, {counts['failed']} failed.")
    for total in totals(outcomes):
        print(f"Total: {show_time(total['time_s'])}, {total['price']:,.2f} {total['currency']}")
    if warned := sum(any(output["warnings"] for output in outcome.outputs) for outcome in outcomes):
        console.warn(f"{warned} of the orders have warnings, which the summary lists.")
    for warning in warnings:
        console.warn(warning)
    print(f"Summary: {folder / 'summary.html'}")
    if quote:
        print(f"Quote: {quote}")
    if counts["failed"]:
        raise typer.Exit(2)


def inspect(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="A drawing, stitch file, draft, lift plan or picture.")],
    machine: Annotated[str | None, typer.Option(metavar="NAME", help="Also check, time and cost it here.")] = None,
    material: MaterialName = None,
    out: Folder = None,
    assignments: Assignments = None,
    as_json: AsJson = False,
) -> None:
    """Show a file's size, content, pieces and preview and, with --machine, its checks, time and cost."""
    with console.progress():
        from pipeline.base.errors import JobError
        from pipeline.base.files import find_file, safe_name
        from pipeline.base.units import show_size
        from pipeline.shop import inspection

        path = find_file(str(file), Path())
        folder = out or Path("out") / safe_name(f"inspect-{path.name}")
        if machine:
            report = inspection.inspect_on(path, machine, material, assignments or (), folder)
        elif material or assignments:
            raise JobError("--material and --set need a machine.", "Add --machine.")
        else:
            report = inspection.inspect_file(path, folder)
    if as_json:
        print(json.dumps(report, indent=2))
        return
    print(f"{path.name}: {show_size(*report['size_mm'])}" if report["size_mm"] else path.name)
    for label, value in report["content"]:
        if label != "Pieces":
            print(f"  {label}: {value}")
    if report["pieces"]:
        _show_pieces(report["pieces"], report["starter_job"])
    for warning in report.get("warnings", ()):
        console.warn(warning)
    for output in report["outputs"]:
        show_output(output)
    print(f"Preview: {folder / 'report.html'}")


def _show_pieces(pieces: list[dict[str, Any]], job: str) -> None:
    from pipeline.shop.piece_list import COLUMNS, piece_row

    columns = [column for column in zip(COLUMNS, *map(piece_row, pieces), strict=True) if any(column[1:])]
    padded = ([cell.ljust(max(map(len, column))) for cell in column] for column in columns)
    print()
    for row in zip(*padded, strict=True):
        print(f"  {'  '.join(row).rstrip()}")
    print(f"\nA job to start from:\n\n{job}")


def calibrate(
    machine: MachineName,
    times: Annotated[Path | None, typer.Option(metavar="CSV", help="Fit the times measured in this sheet.")] = None,
    save: Annotated[Path | None, typer.Option(metavar="FILE", help="The profile or material to write.")] = None,
    material: MaterialName = None,
    out: Folder = None,
    colours: Annotated[
        Path | None, typer.Option(metavar="CSV", help="Instead, fit a loom's colours to its sample blanket's table.")
    ] = None,
    scan: Annotated[Path | None, typer.Option(metavar="FILE", help="A scan to read those colours from.")] = None,
    assignments: Assignments = None,
) -> None:
    """Write test jobs to time; then, with --times, fit the time model and save a shop profile."""
    if colours or scan:
        return _calibrate_colours(machine, material, assignments or (), colours, scan, save, times)
    from pipeline.base.units import show_time
    from pipeline.job.load import load_machine
    from pipeline.shop.calibration import files

    (output,) = load_machine(machine, material, "calibration", assignments or ()).outputs
    if times is None:
        folder = out or Path("out") / f"calibrate-{output.name}"
        with console.progress() as progress:
            reports = files.write_trials(output, machine, material, folder, progress)
        for report in reports:
            made = report["outputs"][0]
            print(f"{folder / report['name'] / made['files'][0]}  (about {show_time(made['time_s'])})")
        sheet = folder / files.TIMES_FILE
        print(f"Run each with the settings on its job sheet, and enter the times in {sheet}.")
        print(f'Then: fabricate calibrate "{machine}" --times "{sheet}"')
        return

    from pipeline.base.errors import JobError
    from pipeline.base.files import find_file
    from pipeline.shop.calibration.fit import fit, typical_ratio
    from pipeline.shop.calibration.times import read_times

    with console.progress() as progress:
        measurements = read_times(find_file(str(times), Path()), output, progress)
        progress("Fitting")
        result = fit(output.machine.profile.timing, measurements)
    if not 1 / 5 < (ratio := typical_ratio(output.machine.profile.timing, measurements)) < 5:
        console.warn(
            f"The times are about {ratio:.2g} times the estimates. Are minutes and seconds in their own columns?"
        )
    if result.conflicting:
        labels = ", ".join(each.label for each in result.conflicting)
        console.warn(f"These times conflict with the others, and were left out. Measure them again: {labels}.")
    unknown = f"These figures could not be found: {', '.join(result.not_found)}."
    if not result.doubts:
        raise JobError(unknown, "Time more of the test jobs. No profile was saved.", file=times)
    for key, doubt in result.doubts.items():
        print(f"  {key:<32}{result.figures[key]:>10.5g}  ± {2 * doubt:.0%}")
    if result.not_found:
        console.warn(f"{unknown} Time more of the test jobs; until then, ranges on job sheets are wider.")
    save = save or Path(f"{output.name.removesuffix('-calibrated')}-calibrated.yaml")
    files.save_profile(result, machine, save)
    print(f"Fitted to {len(result.used)} times. In a job, write: machine: {save.as_posix()}")


def _calibrate_colours(
    machine: str,
    material: str | None,
    assignments: Sequence[str],
    colours: Path | None,
    scan: Path | None,
    save: Path | None,
    times: Path | None,
) -> None:
    from pipeline.base.errors import JobError
    from pipeline.base.files import find_file
    from pipeline.context import Context
    from pipeline.job.load import load_machine
    from pipeline.shop.calibration.files import save_material

    if times or not colours:
        remedy = "Give --colours the table that `fabricate swatch` wrote, and fit --times in a run of its own."
        raise JobError("Colours are fitted from a sample blanket's table.", remedy)
    (output,), context = load_machine(machine, material, "calibration", assignments).outputs, Context()
    with console.progress() as progress:
        progress("Fitting")
        keys = output.machine.fit_colours(
            find_file(str(colours), Path()), scan and find_file(str(scan), Path()), context
        )
    for label, value in (row for table in context.tables for row in table.rows):
        print(f"  {label}: {value}")
    for warning in context.warnings:
        console.warn(warning)
    save = save or Path(
        f"{(output.material.name if output.material else 'yarns').removesuffix('-measured')}-measured.yaml"
    )
    save_material(keys, output, material, save)
    print(f"In a job's output, write: material: {save.as_posix()}")


def swatch(
    machine: MachineName,
    operation: Annotated[str | None, typer.Option(metavar="NAME", help="cut (the default), score or engrave.")] = None,
    power: Annotated[str | None, typer.Option(metavar="LIST", help='Per cent, such as "20 40 60 80 100".')] = None,
    speed: Annotated[str | None, typer.Option(metavar="LIST", help='Per cent, such as "2 5 10".')] = None,
    material: MaterialName = None,
    out: Folder = None,
    wefts: Annotated[str | None, typer.Option(metavar="LIST", help='For a loom, such as "ivory navy C81E1E".')] = None,
    assignments: Assignments = None,
) -> None:
    """Write a test piece: a laser's labelled grid of powers and speeds, or a loom's sample blanket of colours."""
    from pipeline import runner
    from pipeline.context import Context
    from pipeline.job.load import load_machine
    from pipeline.report.result import Result

    job = load_machine(machine, material, "swatch", assignments or ())
    options = {"operation": operation, "power": power, "speed": speed, "wefts": wefts}
    context = Context()
    plan = job.outputs[0].machine.swatch({key: value for key, value in options.items() if value}, context)
    folder = out or runner.default_folder(job)
    show_written(runner.write(job, [Result(job.outputs[0], plan, context)], folder), folder)
